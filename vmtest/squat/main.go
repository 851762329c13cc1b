// Command squat plays a local user who takes the named sockets, and serves a false status.
package main

import (
	"flag"
	"fmt"
	"log"
	"net"
)

func main() {
	datagram := flag.Bool("datagram", false, "bind a datagram socket, as the first release's lock is")
	flag.Parse()
	if *datagram {
		conn, err := net.ListenPacket("unixgram", flag.Arg(0))
		for err == nil {
			_, _, err = conn.ReadFrom(make([]byte, 1))
		}
		log.Fatal(err)
	}
	for _, name := range flag.Args() {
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
