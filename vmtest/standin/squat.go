//go:build linux

package main

import (
	"fmt"
	"net"
	"net/http"
	"time"
)

// squat plays a local user who takes the named sockets, and serves a false status.
func squat(names []string) {
	server := &http.Server{ReadTimeout: time.Minute, Handler: http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		_, _ = fmt.Fprintln(w, `{"version":"false","radios":[]}`)
	})}
	for _, name := range names {
		listener, err := net.Listen("unix", name)
		check(err)
		go func() { check(server.Serve(listener)) }()
	}
	select {}
}
