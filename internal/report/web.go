package report

import (
	"fmt"
	"net"
	"net/http"
	"net/netip"
	"os"
	"strings"
)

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

// namesThisMachine reports whether a Host header is one that no web site can have
// chosen. A site that points its own name at 127.0.0.1 could else read a loopback
// listener through the browser of whoever visits it.
func namesThisMachine(header, listenHost string) bool {
	name, _, err := net.SplitHostPort(header)
	if err != nil {
		name = strings.Trim(header, "[]")
	}
	name = strings.TrimSuffix(strings.ToLower(name), ".")
	own, _ := os.Hostname() // without one, the other names still work
	_, notAddress := netip.ParseAddr(name)
	return notAddress == nil || name == "" || strings.HasSuffix("."+name, ".localhost") || strings.EqualFold(name, own) || strings.EqualFold(name, listenHost)
}

// webHandler has no password, so beyond loopback it is anonymous unless names is set.
func (s Source) webHandler(ip net.IP, listenHost string, names bool) http.Handler {
	handler := s.handler(func(*http.Request) string {
		if names || ip.IsLoopback() {
			return ""
		}
		return "Names and addresses are hidden beyond loopback, unless page_names is set."
	})
	if ip.IsLoopback() {
		return onlyThisMachine(handler, listenHost)
	}
	return handler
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
	listenHost, _, _ := net.SplitHostPort(address)
	return serve(listener, s.webHandler(listener.Addr().(*net.TCPAddr).IP, listenHost, names)), nil
}
