package server

import (
	"crypto/sha256"
	"crypto/subtle"
	"errors"
	"fmt"
	"net/http"
	"net/netip"
	"net/url"
	"slices"
	"strings"
)

const anyOrigin = "*"

// Header values that every answer shares.
var (
	noSniff    = []string{"nosniff"}
	allOrigins = []string{anyOrigin}
	varies     = []string{"Accept, Accept-Encoding, Origin"}
)

// access decides who may read and who may write.
type access struct {
	writable bool
	// token is a digest, so that comparing takes the same time for any length.
	// It is nil when no token is asked for.
	token                     *[sha256.Size]byte
	readOrigins, writeOrigins []string
	crossOrigin               *http.CrossOriginProtection
}

func newAccess(o Options) (*access, error) {
	a := &access{writable: o.Writable, readOrigins: o.ReadOrigins, writeOrigins: o.WriteOrigins,
		crossOrigin: http.NewCrossOriginProtection()}
	if o.Token != "" {
		a.token = new(sha256.Sum256([]byte(o.Token)))
	} else if o.AuthReads {
		return nil, errors.New("--auth-reads needs a token; give --token-file or set STRATA_TOKEN")
	}
	for _, origin := range o.WriteOrigins {
		if err := a.crossOrigin.AddTrustedOrigin(origin); err != nil {
			return nil, fmt.Errorf("--write-origin: %w", err)
		}
	}
	return a, nil
}

// addHeaders tells a browser which pages may see the answer.
func (a *access) addHeaders(x *exchange) {
	header := x.Writer.Header()
	header["X-Content-Type-Options"] = noSniff
	header["Vary"] = varies
	origin := x.header("Origin")
	switch {
	case slices.Contains(a.readOrigins, anyOrigin):
		header["Access-Control-Allow-Origin"] = allOrigins
	case origin != "" && (slices.Contains(a.readOrigins, origin) || slices.Contains(a.writeOrigins, origin)):
		header["Access-Control-Allow-Origin"] = []string{origin}
	}
}

// answerPreflight tells a browser what another site's page may send. Reads
// are posted too, so this cannot keep writes out; permitWrite does.
func (a *access) answerPreflight(x *exchange, methods string) {
	if !slices.Contains(a.writeOrigins, x.header("Origin")) {
		methods = strings.NewReplacer("PUT, ", "", "DELETE, ", "").Replace(methods)
	}
	x.Header("Access-Control-Allow-Methods", methods)
	x.Header("Access-Control-Allow-Headers", "Accept, Authorization, Content-Encoding, Content-Type, X-Requested-With")
	x.Header("Access-Control-Max-Age", "3600")
}

// authenticate accepts the token as a bearer token, or as the Basic password of any user.
func (a *access) authenticate(x *exchange) error {
	if a.token == nil {
		return nil
	}
	_, given, _ := x.Request.BasicAuth()
	if scheme, token, _ := strings.Cut(x.header("Authorization"), " "); strings.EqualFold(scheme, "Bearer") {
		given = strings.TrimSpace(token)
	}
	if digest := sha256.Sum256([]byte(given)); subtle.ConstantTimeCompare(digest[:], a.token[:]) == 1 {
		return nil
	}
	x.Writer.Header()["Www-Authenticate"] = []string{`Basic realm="Strata", charset="UTF-8"`, `Bearer realm="Strata"`}
	return refuse(http.StatusUnauthorized, "this request needs the server's token, as a bearer token or a Basic password")
}

func (a *access) permitWrite(x *exchange) error {
	if !a.writable {
		return refuse(http.StatusForbidden, "this server is read-only; start it with --writable to change the data")
	}
	if a.crossOrigin.Check(x.Request) != nil || a.token == nil && a.mayBeRebound(x) {
		return refuse(http.StatusForbidden, "a page at %q may not write here; --write-origin names the sites that may", x.header("Origin"))
	}
	return a.authenticate(x)
}

// mayBeRebound reports whether a page reaches this server under a name that
// its author could have pointed here (DNS rebinding), which makes the request
// look as if it came from our own page. A token settles that by itself.
func (a *access) mayBeRebound(x *exchange) bool {
	origin := x.header("Origin")
	if origin == "" || slices.Contains(a.writeOrigins, origin) {
		return false
	}
	host := (&url.URL{Host: x.Request.Host}).Hostname()
	_, err := netip.ParseAddr(host)
	return err != nil && host != "localhost"
}
