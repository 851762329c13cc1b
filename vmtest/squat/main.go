// Command squat plays a local user who takes the named sockets, and serves a false status.
package main

import (
	"fmt"
	"log"
	"net"
	"os"
)

func main() {
	for _, name := range os.Args[1:] {
		listener, err := net.Listen("unix", name)
		if err != nil {
			log.Fatal(err)
		}
		go func() {
			for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
				_, _ = fmt.Fprintln(conn, `{"version":"false","radios":[]}`)
				_ = conn.Close()
			}
		}()
	}
	select {}
}
