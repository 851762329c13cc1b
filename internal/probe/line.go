package probe

import (
	"context"
	"fmt"
	"math/rand/v2"
	"net"
	"net/netip"
	"slices"
	"sync"
	"time"

	"github.com/cwtune/cwtune/radio"
)

const (
	lineGap = time.Second / 2
	// locateEvery is how soon a new gateway, or a host's new address, is noticed.
	locateEvery, locatePatience = time.Minute, 5 * time.Second
)

// A Beyond is the network past the AP. Tests put in their own.
type Beyond interface {
	// Locate returns a host's addresses, or those of the default gateways if it is empty.
	Locate(ctx context.Context, host string) ([]netip.Addr, error)
	// ListenICMP returns a socket for the echo replies with an identifier, in the family of an address.
	ListenICMP(family netip.Addr, identifier uint16) (net.PacketConn, error)
}

// A Line pings beyond the AP, once for all radios, and only while one of them wants that. A nil one never does.
type Line struct {
	beyond Beyond

	// mutex is never held during I/O.
	mutex sync.Mutex
	// heard holds what each listener has yet to collect.
	heard       map[*LineListener]*radio.Answers
	host        string
	wantedUntil time.Time
	running     bool
	// target is the address that is pinged, and route counts how often that has changed.
	target  netip.Addr
	route   uint32
	echoes  echoes
	problem error
}

// NewLine returns one that is idle.
func NewLine(beyond Beyond) *Line {
	return &Line{beyond: beyond, heard: map[*LineListener]*radio.Answers{}}
}

// A LineListener is one radio's use of a Line.
type LineListener struct{ Line *Line }

// Want has a host pinged for a while, or the default gateway if it is empty.
func (r *LineListener) Want(host string) {
	l := r.Line
	if l == nil {
		return
	}
	l.mutex.Lock()
	defer l.mutex.Unlock()
	l.host, l.wantedUntil = host, time.Now().Add(radio.ProbeListLife)
	if l.heard[r] == nil {
		l.heard[r] = &radio.Answers{}
	}
	if !l.running {
		l.running = true
		go l.run()
	}
}

// Collect returns what became of the pings since the last call, or nil if that is nothing.
func (r *LineListener) Collect() *radio.Line {
	l := r.Line
	if l == nil {
		return nil
	}
	l.mutex.Lock()
	defer l.mutex.Unlock()
	l.tell(l.echoes.expire(time.Now()))
	heard := l.heard[r]
	if heard == nil || heard.Empty() {
		return nil
	}
	l.heard[r] = &radio.Answers{}
	return &radio.Line{Answers: *heard, Route: l.route, Pinged: targetOf(l.target, l.host != "")}
}

// targetOf takes whether the operator named the host. A provider's shared addresses (RFC 6598) are not private.
func targetOf(address netip.Addr, named bool) radio.Target {
	switch local := address.IsPrivate() || !address.IsGlobalUnicast(); {
	case named && local:
		return radio.LocalHost
	case named:
		return radio.RemoteHost
	case local:
		return radio.Router
	}
	return radio.Provider
}

// Close drops what was not collected.
func (r *LineListener) Close() {
	if l := r.Line; l != nil {
		l.with(func() { delete(l.heard, r) })
	}
}

// Problem says why a host that the operator named is not pinged. To have no gateway is no fault.
func (l *Line) Problem(host string) (err error) {
	if l == nil || host == "" {
		return nil
	}
	l.with(func() {
		if l.problem != nil && l.host == host {
			err = fmt.Errorf("the line is not measured: %w: check line_host", l.problem)
		}
	})
	return err
}

func (l *Line) with(use func()) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	use()
}

func (l *Line) tell(news radio.Answers) {
	const mostUncollected = 200 // more than the longest poll brings
	for _, heard := range l.heard {
		if len(heard.RoundTripsMS) < mostUncollected {
			heard.RoundTripsMS = append(heard.RoundTripsMS, news.RoundTripsMS...)
		}
		heard.ProbesLost += news.ProbesLost
		heard.LateAnswers += news.LateAnswers
	}
}

// A path is the socket to one address, which was found for host at some time. Its socket is nil if that failed.
type path struct {
	socket     net.PacketConn
	identifier uint16
	to         netip.Addr
	host       string
	locatedAt  time.Time
}

func (p *path) close() {
	if p.socket != nil {
		_ = p.socket.Close() // nothing is left to send
	}
	p.socket = nil
}

// run ends once no answer can come any more. The gaps vary, so that pings keep step with nothing.
func (l *Line) run() {
	var p path
	defer p.close()
	for {
		var host string
		var idle time.Duration
		l.with(func() {
			host, idle = l.host, time.Since(l.wantedUntil)
			l.running = idle < radio.SlowestAnswer
		})
		switch {
		case idle >= radio.SlowestAnswer:
			return
		case idle >= 0:
		case p.locatedAt.IsZero() || host != p.host || time.Since(p.locatedAt) >= locateEvery:
			err := l.locate(&p, host)
			l.with(func() { l.problem = err })
			continue
		case p.socket != nil:
			l.ping(&p)
		}
		time.Sleep(3*lineGap/4 + rand.N(lineGap/2))
	}
}

// locate keeps to the same address for as long as it can, since each has its own usual round trip.
func (l *Line) locate(p *path, host string) error {
	ctx, cancel := context.WithTimeout(context.Background(), locatePatience)
	defer cancel()
	addresses, err := l.beyond.Locate(ctx, host)
	sameHost := host == p.host
	p.host, p.locatedAt = host, time.Now()
	// A full line loses DNS queries too, and that is just when it must be measured.
	if p.socket != nil && sameHost && (err != nil || slices.Contains(addresses, p.to)) {
		return nil
	}
	p.close()
	if err != nil || len(addresses) == 0 {
		return err
	}
	l.with(func() {
		if !slices.Contains(addresses, l.target) {
			if l.target.IsValid() {
				l.route++
			}
			l.target, l.echoes = addresses[0], echoes{}
		}
		p.to = l.target
	})
	p.identifier = uint16(rand.Uint32())
	if p.socket, err = l.beyond.ListenICMP(p.to, p.identifier); err != nil {
		return err
	}
	go l.receive(p.socket)
	return nil
}

func (l *Line) ping(p *path) {
	var request []byte
	l.with(func() { request = l.echoes.request(p.to, p.identifier, time.Now()) })
	// One that cannot be sent counts as lost, which is no lag.
	err := p.socket.SetWriteDeadline(time.Now().Add(lineGap))
	if err == nil {
		_, err = p.socket.WriteTo(request, &net.IPAddr{IP: p.to.AsSlice(), Zone: p.to.Zone()})
	}
	l.with(func() { l.problem = err })
}

func (l *Line) receive(socket net.PacketConn) {
	buffer := make([]byte, mostFrameBytes)
	for {
		length, _, err := socket.ReadFrom(buffer)
		if err != nil {
			return
		}
		now := time.Now()
		l.with(func() {
			l.tell(l.echoes.expire(now))
			l.tell(l.echoes.answer(buffer[:length], now))
		})
	}
}
