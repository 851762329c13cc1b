package trial

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"sync"
	"time"

	"github.com/cwtune/cwtune/internal/plain"
	"golang.org/x/net/icmp"
	"golang.org/x/net/ipv4"
	"golang.org/x/net/ipv6"
)

const (
	pingEvery = 50 * time.Millisecond
	// LongestTrip is what a lost ping counts as. Leaving it out would flatter a setting that loses more.
	LongestTrip = time.Second
)

// A ping's trip is zero until it is answered.
type ping struct {
	sent time.Time
	trip time.Duration
}

// A Pinger measures the round trip to one client until it is closed.
type Pinger struct {
	conn           *icmp.PacketConn
	target         net.Addr
	request, reply icmp.Type
	// mark tells our replies from another program's.
	mark string

	mutex sync.Mutex
	pings []ping
}

// StartPinger returns once the address has answered, or fails if it does not.
func StartPinger(ctx context.Context, ip netip.Addr) (_ *Pinger, err error) {
	p := &Pinger{target: &net.IPAddr{IP: ip.AsSlice(), Zone: ip.Zone()}, request: ipv4.ICMPTypeEcho, reply: ipv4.ICMPTypeEchoReply, mark: rand.Text()}
	raw, unprivileged := "ip4:icmp", "udp4"
	if ip.Is6() {
		raw, unprivileged, p.request, p.reply = "ip6:ipv6-icmp", "udp6", ipv6.ICMPTypeEchoRequest, ipv6.ICMPTypeEchoReply
	}
	if p.conn, err = icmp.ListenPacket(raw, ""); err != nil {
		p.target = &net.UDPAddr{IP: ip.AsSlice(), Zone: ip.Zone()}
		p.conn, err = icmp.ListenPacket(unprivileged, "")
	}
	if err != nil {
		return nil, fmt.Errorf("cannot ping: %w; run as root, or with CAP_NET_RAW", err)
	}
	answered := make(chan struct{})
	go p.receive(sync.OnceFunc(func() { close(answered) }))
	go p.send()
	select {
	case <-answered:
		return p, nil
	case <-ctx.Done():
		err = ctx.Err()
	case <-time.After(5 * LongestTrip):
		err = fmt.Errorf("%s does not answer pings: give --ping a client that is awake, and has no firewall against them", plain.Text(ip.String()))
	}
	p.Close()
	return nil, err
}

// Close stops the pings.
func (p *Pinger) Close() { _ = p.conn.Close() } // nothing is left to send

func (p *Pinger) send() {
	for ; ; time.Sleep(pingEvery) {
		p.mutex.Lock()
		sequence := len(p.pings) & 0xffff
		p.pings = append(p.pings, ping{sent: time.Now()})
		p.mutex.Unlock()
		packet, _ := (&icmp.Message{Type: p.request, Body: &icmp.Echo{Seq: sequence, Data: []byte(p.mark)}}).Marshal(nil) // it is well formed
		// Any other failure is one more lost ping.
		if _, err := p.conn.WriteTo(packet, p.target); errors.Is(err, net.ErrClosed) {
			return
		}
	}
}

func (p *Pinger) receive(answered func()) {
	for buffer := make([]byte, 256); ; {
		length, _, err := p.conn.ReadFrom(buffer)
		if errors.Is(err, net.ErrClosed) {
			return
		}
		message, err := icmp.ParseMessage(p.reply.Protocol(), buffer[:length])
		if err != nil || message.Type != p.reply {
			continue
		}
		if echo, ok := message.Body.(*icmp.Echo); ok && string(echo.Data) == p.mark {
			p.mutex.Lock()
			latest := len(p.pings) - 1
			if at := latest - (latest-echo.Seq)&0xffff; at >= 0 && p.pings[at].trip == 0 {
				p.pings[at].trip = time.Since(p.pings[at].sent)
			}
			p.mutex.Unlock()
			answered()
		}
	}
}

// Trips returns the round trips, in milliseconds, of the pings sent in a span. It
// leaves out those that were sent too lately for all of them to be back.
func (p *Pinger) Trips(from, to time.Time) (trips []float64) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	for _, each := range p.pings {
		if each.sent.Before(from) || !each.sent.Before(to) || time.Since(each.sent) < LongestTrip {
			continue
		}
		if each.trip == 0 {
			each.trip = LongestTrip
		}
		trips = append(trips, 1000*min(each.trip, LongestTrip).Seconds())
	}
	return trips
}
