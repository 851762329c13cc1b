package peers

import (
	"errors"
	"io"
	"net"
	"net/netip"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/hashicorp/memberlist"
)

// A transport is memberlist's sockets, with limits that suit a router. Its own would
// take 64 KiB for each packet, and 20 MiB from a stranger on each connection.
type transport struct {
	packets *net.UDPConn
	streams *net.TCPListener
	address netip.AddrPort

	arrived  chan *memberlist.Packet
	accepted chan net.Conn
	closed   chan struct{}
	open     atomic.Int32
}

const (
	packetBytes = 1500
	// streamBytes holds the state of mostMembers.
	streamBytes = 512 << 10
	mostStreams = 8
)

// bytesSent counts what this process has sent to other members.
var bytesSent atomic.Uint64

// listen binds bind, and tells the others to use advertise with the same port.
func listen(bind netip.AddrPort, advertise netip.Addr) (*transport, error) {
	streams, err := net.ListenTCP("tcp", net.TCPAddrFromAddrPort(bind))
	if err != nil {
		return nil, err
	}
	port := streams.Addr().(*net.TCPAddr).AddrPort().Port()
	packets, err := net.ListenUDP("udp", net.UDPAddrFromAddrPort(netip.AddrPortFrom(bind.Addr(), port)))
	if err != nil {
		return nil, errors.Join(err, streams.Close())
	}
	t := &transport{
		packets: packets, streams: streams, address: netip.AddrPortFrom(advertise, port),
		arrived: make(chan *memberlist.Packet), accepted: make(chan net.Conn), closed: make(chan struct{}),
	}
	go t.receive()
	go t.accept()
	return t, nil
}

// pause waits out a passing fault, and reports whether the transport is still open.
func (t *transport) pause() bool {
	select {
	case <-t.closed:
		return false
	case <-time.After(100 * time.Millisecond):
		return true
	}
}

func (t *transport) receive() {
	buffer := make([]byte, packetBytes)
	for {
		n, from, err := t.packets.ReadFromUDP(buffer)
		if err != nil && !t.pause() {
			return
		}
		if n > 0 {
			select {
			case t.arrived <- &memberlist.Packet{Buf: slices.Clone(buffer[:n]), From: from, Timestamp: time.Now()}:
			case <-t.closed:
			}
		}
	}
}

func (t *transport) accept() {
	for {
		conn, err := t.streams.Accept()
		switch {
		case err != nil && !t.pause():
			return
		case err != nil:
		case t.open.Load() >= mostStreams:
			_ = conn.Close()
		default:
			s := t.bounded(conn)
			select {
			case t.accepted <- s:
			case <-t.closed:
				_ = s.Close()
			}
		}
	}
}

// A stream is a connection that ends after streamBytes.
type stream struct {
	net.Conn
	reader  io.Reader
	release func()
}

func (t *transport) bounded(conn net.Conn) net.Conn {
	t.open.Add(1)
	return &stream{Conn: conn, reader: io.LimitReader(conn, streamBytes), release: sync.OnceFunc(func() { t.open.Add(-1) })}
}

func (s *stream) Read(p []byte) (int, error) { return s.reader.Read(p) }

func (s *stream) Write(p []byte) (int, error) {
	bytesSent.Add(uint64(len(p)))
	return s.Conn.Write(p)
}

func (s *stream) Close() error {
	s.release()
	return s.Conn.Close()
}

// onOurLink gives a link-local address the interface that memberlist cannot carry.
func (t *transport) onOurLink(to netip.AddrPort) netip.AddrPort {
	if !needsZone(to.Addr()) {
		return to
	}
	return netip.AddrPortFrom(to.Addr().WithZone(t.address.Addr().Zone()), to.Port())
}

// The rest implements memberlist.Transport.

func (t *transport) FinalAdvertiseAddr(string, int) (net.IP, int, error) {
	return t.address.Addr().AsSlice(), int(t.address.Port()), nil
}

func (t *transport) WriteTo(packet []byte, address string) (time.Time, error) {
	to, err := netip.ParseAddrPort(address)
	if err == nil {
		bytesSent.Add(uint64(len(packet)))
		_, err = t.packets.WriteToUDPAddrPort(packet, t.onOurLink(to))
	}
	return time.Now(), err
}

func (t *transport) PacketCh() <-chan *memberlist.Packet { return t.arrived }

func (t *transport) DialTimeout(address string, timeout time.Duration) (net.Conn, error) {
	to, err := netip.ParseAddrPort(address)
	if err != nil {
		return nil, err
	}
	conn, err := net.DialTimeout("tcp", t.onOurLink(to).String(), timeout)
	if err != nil {
		return nil, err
	}
	return t.bounded(conn), nil
}

func (t *transport) StreamCh() <-chan net.Conn { return t.accepted }

func (t *transport) Shutdown() error {
	close(t.closed)
	return errors.Join(t.packets.Close(), t.streams.Close())
}
