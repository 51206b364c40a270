package workbench

import (
	"io/fs"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
)

func fetch(path, etag string) (*httptest.ResponseRecorder, bool) {
	r, w := httptest.NewRequest(http.MethodGet, path, nil), httptest.NewRecorder()
	r.Header.Set("If-None-Match", etag)
	return w, Serve(w, r)
}

func TestEveryFileIsServedWithItsTypeAndThePolicy(t *testing.T) {
	err := fs.WalkDir(static, "static", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		path := FilesPath + strings.TrimPrefix(name, "static/")
		if entry.Name() == "index.html" {
			path = "/"
		}
		w, found := fetch(path, "")
		if !found || w.Body.Len() == 0 || w.Header().Get("Content-Type") == "" {
			t.Errorf("%s: found %t, %d bytes, headers %v", path, found, w.Body.Len(), w.Header())
		}
		if got := w.Header().Get("Content-Security-Policy"); !strings.HasPrefix(got, "default-src 'none'") || strings.Contains(got, "unsafe") {
			t.Errorf("%s has the policy %q", path, got)
		}
		if again, _ := fetch(path, w.Header().Get("Etag")); again.Code != http.StatusNotModified {
			t.Errorf("%s, asked for again, has status %d", path, again.Code)
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
}

func TestNothingElseIsServed(t *testing.T) {
	for _, path := range []string{"/icon.svg", "/workbench/", "/workbench/js", "/workbench/index.html", "/workbench/../handler.go"} {
		if w, found := fetch(path, ""); found || len(w.Header()) > 0 {
			t.Errorf("%s: found %t, headers %v", path, found, w.Header())
		}
	}
}
