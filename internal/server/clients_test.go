package server

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

const clientToken = "sesame"

// clientSite starts a server for another project's client.
func clientSite(t *testing.T) *site {
	s := newSite(t).writable()
	s.options.Token = clientToken
	return s.serve(people)
}

// lacks skips a test for want of a program, unless all of them must be there.
func lacks(t *testing.T, what string) {
	t.Helper()
	if os.Getenv("STRATA_REQUIRE_TOOLS") != "" {
		t.Fatalf("%s is not installed", what)
	}
	t.Skipf("%s is not installed", what)
}

func findProgram(t *testing.T, name string) string {
	t.Helper()
	path, err := exec.LookPath(name)
	if err != nil {
		lacks(t, name)
	}
	return path
}

// findPython also tries Debian's own, whose packages another Python on the path does not see.
func findPython(t *testing.T, module string) string {
	t.Helper()
	for _, python := range []string{"/usr/bin/python3", "python3"} {
		if exec.Command(python, "-c", "import "+module).Run() == nil {
			return python
		}
	}
	lacks(t, "Python's "+module)
	return ""
}

func wantOutput(t *testing.T, want, program string, arguments ...string) {
	t.Helper()
	command := exec.CommandContext(t.Context(), program, arguments...)
	command.Env = append(os.Environ(), "no_proxy=127.0.0.1", "SPARQL_USERNAME=anyone", "SPARQL_PASSWORD="+clientToken)
	if output, err := command.CombinedOutput(); err != nil || !strings.Contains(string(output), want) {
		t.Errorf("%s %q: %v, want %q in:\n%s", program, arguments, err, want, output)
	}
}

func TestCurl(t *testing.T) {
	t.Parallel()
	curl, s := findProgram(t, "curl"), clientSite(t)
	file := filepath.Join(t.TempDir(), "numbers.ttl")
	if err := os.WriteFile(file, []byte(numbers(100)), 0o600); err != nil {
		t.Fatal(err)
	}
	run := func(want, path string, arguments ...string) {
		t.Helper()
		wantOutput(t, want, curl, append(arguments, "--silent", "--show-error", "--fail", "--write-out", "%{http_code}", s.url+path)...)
	}
	run(namesCSV, "/sparql", "-H", "Accept: text/csv", "--data-urlencode", "query="+namesQuery)
	run("Zoë 😀", "/sparql", "--get", "--data-urlencode", "query="+namesQuery)
	run("204", "/update", "-H", "Authorization: Bearer "+clientToken, "--data-urlencode", "update="+insertion)
	run("201", "/store?graph=a:put", "-u", ":"+clientToken, "-H", "Content-Type: text/turtle", "-T", file)
	run("201", "/store?graph=a:form", "-u", ":"+clientToken, "-F", "file=@"+file)
	run(":n99 :value 99", "/store?graph=a:form", "--compressed")
}

func TestSPARQLWrapper(t *testing.T) {
	t.Parallel()
	wantOutput(t, "done", findPython(t, "SPARQLWrapper"), "testdata/sparqlwrapper_client.py", clientSite(t).url+"/sparql", clientToken)
}

func TestRDFLib(t *testing.T) {
	t.Parallel()
	wantOutput(t, "done", findPython(t, "rdflib"), "testdata/rdflib_client.py", clientSite(t).url+"/sparql", clientToken)
}

func TestFetchSPARQLEndpoint(t *testing.T) {
	t.Parallel()
	fetch, s := findProgram(t, "fetch-sparql-endpoint"), clientSite(t)
	run := func(want, query string, arguments ...string) {
		t.Helper()
		wantOutput(t, want, fetch, append(arguments, "--endpoint", s.url+"/sparql", "--query", query)...)
	}
	run(`Zoë 😀\"@fr`, namesQuery)
	run("<http://example.org/knows>", graphQuery, "--get")
	run("OK", insertion, "--auth", "basic")
	run("true", `ASK { ?s ?p "New" }`)
}
