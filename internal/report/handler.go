package report

import (
	"embed"
	"io/fs"
	"net"
	"net/http"
	"sync"
	"time"

	"github.com/cwtune/cwtune/internal/text"
	"golang.org/x/net/netutil"
)

// LuCI's view draws with the same scripts and styles.
//
//go:embed page/index.html page/page.css page/*.js
var pageFiles embed.FS

// A Source is a running daemon.
type Source struct {
	Status func() Status
	Report func(Query) Report
}

// handler only reads: it has no route that changes anything. whyHidden is empty
// for a request that may have names and addresses.
func (s Source) handler(whyHidden func(*http.Request) string) http.Handler {
	mux := http.NewServeMux()
	mux.HandleFunc("GET /metrics", func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "text/plain; version=0.0.4; charset=utf-8")
		writeMetrics(w, s.Status())
	})
	mux.HandleFunc("GET /status.json", func(w http.ResponseWriter, r *http.Request) {
		status := s.Status()
		if status.Hidden = whyHidden(r); status.Hidden != "" {
			status.HideNames()
		}
		beginJSON(w, http.StatusOK)
		_ = text.WriteJSON(w, status) // a client that has gone needs no answer
	})
	mux.HandleFunc("GET /report.json", func(w http.ResponseWriter, r *http.Request) {
		q, err := questionIn(r.URL.Query()).Read(time.Now())
		if err != nil {
			beginJSON(w, http.StatusBadRequest)
			_ = Report{Error: err.Error()}.stream(w)
			return
		}
		asking.Lock()
		defer asking.Unlock()
		if r.Context().Err() != nil {
			return // whoever asked has given up
		}
		q.Now, q.Bounded, q.Anonymous = time.Now().Unix(), true, whyHidden(r) != ""
		report := s.Report(q)
		if report.Hidden = whyHidden(r); q.Anonymous {
			report.HideNames()
		}
		beginJSON(w, http.StatusOK)
		_ = report.stream(w)
	})
	page, _ := fs.Sub(pageFiles, "page") // the name is valid
	mux.Handle("GET /", http.FileServerFS(page))
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Security-Policy", "default-src 'self'; img-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'")
		w.Header().Set("X-Content-Type-Options", "nosniff")
		w.Header().Set("Cache-Control", "no-store")
		mux.ServeHTTP(w, r)
	})
}

// asking lets one report be worked out at a time, which bounds the memory.
var asking sync.Mutex

// beginJSON starts the time for the reply only now, since a router can take a minute to read several weeks.
func beginJSON(w http.ResponseWriter, code int) {
	_ = http.NewResponseController(w).SetWriteDeadline(time.Now().Add(writeTimeout)) // a test's writer has none
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(code)
}

const (
	// mostConnections serves a few browsers, at six each, and a scraper. Restoring
	// stock needs descriptors too, and must always find some.
	mostConnections = 32
	// A connection that asks nothing makes room for another after readTimeout.
	readTimeout, writeTimeout = 5 * time.Second, 10 * time.Second
)

func serve(listener net.Listener, handler http.Handler) (stop func()) {
	server := &http.Server{Handler: handler, MaxHeaderBytes: 8 << 10, ReadTimeout: readTimeout, WriteTimeout: writeTimeout}
	// Serve retries passing faults, and so returns only when it is closed.
	go func() { _ = server.Serve(netutil.LimitListener(listener, mostConnections)) }()
	return func() {
		_ = server.Close()
		_ = listener.Close() // Serve may not have begun
	}
}
