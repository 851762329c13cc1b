package report

import (
	"net"
	"net/http"
	"net/netip"
	"os"
	"slices"
	"strings"
	"sync"
)

// mostConnections serves a few browsers, at six each, and a scraper. Restoring
// stock needs descriptors too, and must always find some.
const mostConnections = 32

// connections holds a server to mostConnections. Refusing new ones would let idle
// ones shut everybody out, so the one that has waited longest is closed instead.
type connections struct {
	mutex sync.Mutex
	// Each is in order of its members' last change of state.
	waiting, active []net.Conn
}

func (c *connections) track(conn net.Conn, state http.ConnState) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	known := state == http.StateNew
	for _, list := range []*[]net.Conn{&c.waiting, &c.active} {
		if at := slices.Index(*list, conn); at >= 0 {
			*list, known = slices.Delete(*list, at, at+1), true
		}
	}
	if len(c.waiting)+len(c.active) >= mostConnections && state == http.StateNew {
		list := &c.waiting
		if len(c.waiting) == 0 {
			list = &c.active
		}
		_ = (*list)[0].Close()
		*list = slices.Delete(*list, 0, 1)
	}
	switch {
	case !known: // it was closed above
	case state == http.StateActive:
		c.active = append(c.active, conn)
	case state == http.StateNew, state == http.StateIdle:
		c.waiting = append(c.waiting, conn)
	}
}

// namesThisMachine reports whether a Host header is one that no web site can have
// chosen. A site that points its own name at 127.0.0.1 could else read a loopback
// listener through the browser of whoever visits it.
func namesThisMachine(header, listenHost string) bool {
	host, _, err := net.SplitHostPort(header)
	if err != nil {
		host = strings.Trim(header, "[]")
	}
	host = strings.TrimSuffix(strings.ToLower(host), ".")
	own, _ := os.Hostname() // without one, the other names still work
	_, notAddress := netip.ParseAddr(host)
	return notAddress == nil || host == "" || strings.HasSuffix("."+host, ".localhost") || strings.EqualFold(host, own) || strings.EqualFold(host, listenHost)
}
