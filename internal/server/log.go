package server

import (
	"log/slog"
	"net/http"
	"strings"
	"time"
)

// maxLoggedText is how many bytes of a query or update go into the log.
const maxLoggedText = 4 << 10

// record counts a finished request, and logs it as loudly as it deserves.
func (s *Server) record(x *exchange, m *meter, status int, err error) {
	elapsed := time.Since(x.started)
	m.observe(status, elapsed)

	level, message := slog.LevelDebug, "request"
	switch slow := s.options.SlowQuery; {
	case status == http.StatusInternalServerError || status == http.StatusInsufficientStorage:
		level, message = slog.LevelError, "request failed"
	case x.text != "" && slow > 0 && elapsed >= slow:
		level, message = slog.LevelWarn, "slow query"
	}
	ctx := x.Request.Context()
	if !s.log.Enabled(ctx, level) {
		return
	}
	attributes := []slog.Attr{
		slog.String("method", x.Request.Method), slog.String("path", x.Request.URL.Path), slog.Int("status", status),
		slog.Float64("ms", float64(elapsed.Microseconds())/1000), slog.Int("bytes", max(x.Writer.Size(), 0)),
		slog.String("client", x.Request.RemoteAddr),
	}
	if text := x.text; len(text) > maxLoggedText {
		attributes = append(attributes, slog.String("query", strings.ToValidUTF8(text[:maxLoggedText], "")+"…"))
	} else if text != "" {
		attributes = append(attributes, slog.String("query", text))
	}
	if err != nil {
		attributes = append(attributes, slog.String("error", err.Error()))
	}
	s.log.LogAttrs(ctx, level, message, attributes...)
}
