package workbench

import (
	"bytes"
	"crypto/sha256"
	"embed"
	"fmt"
	"net/http"
	"path"
	"strings"
	"time"
)

// FilesPath is the path below which the page asks for its scripts and styles.
const FilesPath = "/workbench/"

//go:embed static
var static embed.FS

// policy allows the page its own files and routes, and nothing else. The one
// trusted type is for reading the server's plots.
const policy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
	"base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'; trusted-types plot"

// contentTypes stands in for the system's table, which may call a script text/plain.
var contentTypes = map[string]string{
	".html": "text/html; charset=utf-8",
	".css":  "text/css; charset=utf-8",
	".js":   "text/javascript; charset=utf-8",
	".svg":  "image/svg+xml",
}

// Serve answers a request for the page, at "/", or for a file below FilesPath.
// If there is no such file it writes nothing, and reports false.
func Serve(w http.ResponseWriter, r *http.Request) (found bool) {
	name, isFile := strings.CutPrefix(r.URL.Path, FilesPath)
	switch {
	case r.URL.Path == "/":
		name = "index.html"
	case !isFile || name == "index.html": // its relative URLs hold only at the root
		return false
	}
	content, err := static.ReadFile("static/" + name)
	if err != nil {
		return false
	}
	header := w.Header()
	header.Set("Content-Type", contentTypes[path.Ext(name)])
	header.Set("Content-Security-Policy", policy)
	header.Set("Referrer-Policy", "no-referrer") // the page's address holds the query
	header.Set("Cache-Control", "no-cache")      // so that modules of two versions never mix
	header.Set("Etag", fmt.Sprintf(`"%.8x"`, sha256.Sum256(content)))
	http.ServeContent(w, r, name, time.Time{}, bytes.NewReader(content))
	return true
}
