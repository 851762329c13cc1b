package report

import (
	"embed"
	"encoding/json"
	"fmt"
	"io/fs"
	"net"
	"net/http"
	"time"
)

// LuCI's view draws with the same scripts and styles.
//
//go:embed page/index.html page/page.css page/*.js
var pageFiles embed.FS

func answerWith[T Status | Report](value func() T) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "application/json")
		_ = json.NewEncoder(w).Encode(value()) // a client that has gone needs no answer
	}
}

// handler only reads: it has no route that changes anything.
func (s Source) handler() http.Handler {
	mux := http.NewServeMux()
	mux.HandleFunc("GET /metrics", func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "text/plain; version=0.0.4; charset=utf-8")
		writeMetrics(w, s.Status())
	})
	mux.Handle("GET /status.json", answerWith(s.Status))
	mux.Handle("GET /report.json", answerWith(s.Report))
	page, _ := fs.Sub(pageFiles, "page") // the name is valid
	mux.Handle("GET /", http.FileServerFS(page))
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Security-Policy", "default-src 'self'; img-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'")
		w.Header().Set("X-Content-Type-Options", "nosniff")
		w.Header().Set("Cache-Control", "no-store")
		mux.ServeHTTP(w, r)
	})
}

// onlyThisMachine spares /metrics, which scrapers reach through proxies and tunnels
// under any name, and which holds no address.
func onlyThisMachine(next http.Handler, listenHost string) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path == "/metrics" || namesThisMachine(r.Host, listenHost) {
			next.ServeHTTP(w, r)
			return
		}
		http.Error(w, "cwtune listens on loopback, and answers only to this machine's own names: use localhost or 127.0.0.1", http.StatusForbidden)
	})
}

// handlerOn has no password, so beyond loopback the devices are anonymous unless names is set.
func (s Source) handlerOn(ip net.IP, listenHost string, names bool) http.Handler {
	switch {
	case ip.IsLoopback():
		return onlyThisMachine(s.handler(), listenHost)
	case names:
		return s.handler()
	}
	return s.anonymous().handler()
}

// ServeWeb serves the metrics and the page on address, unless that is empty.
func (s Source) ServeWeb(address string, names bool) (stop func(), err error) {
	if address == "" {
		return func() {}, nil
	}
	listener, err := net.Listen("tcp", address)
	if err != nil {
		return nil, fmt.Errorf("serving metrics: %w; choose another metrics_listen", err)
	}
	host, _, _ := net.SplitHostPort(address)
	handler := s.handlerOn(listener.Addr().(*net.TCPAddr).IP, host, names)
	server := &http.Server{
		Handler: handler, MaxHeaderBytes: 8 << 10, ConnState: new(connections).track,
		ReadHeaderTimeout: 5 * time.Second, ReadTimeout: 5 * time.Second, WriteTimeout: 10 * time.Second, IdleTimeout: 45 * time.Second,
	}
	// Serve retries passing faults, and so returns only when it is closed.
	go func() { _ = server.Serve(listener) }()
	return func() { _ = server.Close() }, nil
}
