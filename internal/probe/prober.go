// Package probe measures the round trip from an access point to its stations, with
// ICMP echoes from a packet socket. It needs no address of theirs, and no set-up.
//
// The periodic probes do their I/O on goroutines of their own, so that nothing here can hold up tuning or the restore.
package probe

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"net/netip"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/cwtune/cwtune/radio"
)

// refreshEvery is how soon a new address is noticed, and a socket that failed is opened again.
const refreshEvery = 10 * time.Second

// A Prober probes the stations of one radio.
type Prober struct {
	network    Network
	wake, done chan struct{}

	// sending is held while sockets are opened and a probe is sent. It guards refreshed.
	sending   sync.Mutex
	refreshed time.Time

	// mutex is never held during I/O.
	mutex   sync.Mutex
	tracker *tracker
	// first is the radio's own interface.
	first string
	ports map[Port]*portState
	crash error
}

// Options are what a prober may do beside its pings.
type Options struct {
	// MayAskTxStatus has the driver time the downlink of stations that answer no probe.
	MayAskTxStatus bool
	// Heard, if set, is told each new IPv4 address that a station's ARP shows. It must not block.
	Heard func(mac string, ip netip.Addr)
}

// Start returns a prober that is idle, and must be closed.
func Start(network Network, options Options) *Prober {
	p := &Prober{network: network, wake: make(chan struct{}, 1), done: make(chan struct{}), tracker: newTracker(), ports: map[Port]*portState{}}
	p.tracker.Options = options
	go p.run()
	return p
}

// Close does not wait.
func (p *Prober) Close() { close(p.done) }

func (p *Prober) with(use func()) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	use()
}

// Collect adds the answers since the last snapshot to this one, whose stations may then be probed.
func (p *Prober) Collect(snapshot *radio.Snapshot) {
	p.with(func() {
		p.first = snapshot.Interface
		p.tracker.collect(snapshot, time.Now())
	})
}

// Probe lists the stations to probe in turn, until the next call.
func (p *Prober) Probe(macs []string) {
	p.with(func() { p.tracker.list(macs, time.Now()) })
	select {
	case p.wake <- struct{}{}:
	default:
	}
}

// Ping sends one probe to a station of the last snapshot, at once and from the caller's goroutine.
// The channel is closed if an answer comes within a second. It is nil if nothing was sent.
func (p *Prober) Ping(mac string) <-chan struct{} {
	var s *station
	p.with(func() { s = p.tracker.station(mac) })
	answered := make(chan struct{})
	if s == nil || !p.transmit(s, Port{Interface: s.on}, answered) {
		return nil
	}
	return answered
}

// Problem says why round trips are not measured on some interface, and the cure.
func (p *Prober) Problem() (err error) {
	p.with(func() {
		err = p.crash
		for _, port := range slices.SortedFunc(maps.Keys(p.ports), func(a, b Port) int { return strings.Compare(a.Interface, b.Interface) }) {
			if state := p.ports[port]; err == nil && state.fault != nil && time.Since(state.faultAt) < 2*refreshEvery {
				err = fmt.Errorf("round trips are not measured on %s: %w", port.Interface, state.fault)
			}
		}
	})
	return err
}

// survive keeps a fault in here from ending the process with the radio tuned.
func (p *Prober) survive() {
	if cause := recover(); cause != nil {
		p.with(func() {
			p.crash = fmt.Errorf("the prober failed (%v), and tuning goes on: restart cwtune, and report this", cause)
		})
	}
}

func (p *Prober) run() {
	defer p.closePorts()
	defer p.survive()
	for p.wait() {
		var s *station
		var port Port
		p.with(func() {
			s, port = p.tracker.next(time.Now()), Port{Interface: p.first}
			if s != nil {
				port = Port{Interface: s.on, TxStatus: p.tracker.wantsTxStatus(s)}
			}
		})
		// With no station due it still opens the port, so that a missing capability shows before anyone is in use.
		p.transmit(s, port, nil)
	}
}

// wait returns when a probe may be due, or false once the prober is closed. The gaps
// vary, so that probes do not keep step with a call's packets or with beacons.
func (p *Prober) wait() bool {
	const gap = time.Second / radio.ProbesPerSecond
	var idle bool
	p.with(func() { idle = p.tracker.idle(time.Now()) })
	wake, due := p.wake, (<-chan time.Time)(nil)
	if !idle {
		wake, due = nil, time.After(gap/2+rand.N(gap))
	}
	select {
	case <-p.done:
		return false
	case <-wake:
	case <-due:
	}
	return true
}

// transmit opens the port, and reports whether it sent s a probe. s may be nil.
func (p *Prober) transmit(s *station, port Port, answered chan<- struct{}) bool {
	p.sending.Lock()
	defer p.sending.Unlock()
	socket, isNew := p.open(Port{Interface: port.Interface})
	if isNew {
		p.refreshed = time.Time{}
	}
	if socket != nil && port.TxStatus {
		socket, _ = p.open(port)
	}
	if socket == nil || s == nil {
		return false
	}
	if time.Since(p.refreshed) >= refreshEvery {
		p.refresh()
	}
	var frame []byte
	p.with(func() { frame = p.tracker.echoRequest(s, time.Now(), answered) })
	if frame == nil || !p.send(port, socket, frame) {
		return false
	}
	if port.TxStatus {
		p.with(func() { p.tracker.unreported++ })
	}
	return true
}

func (p *Prober) refresh() {
	var names []string
	p.with(func() {
		for port := range p.ports {
			names = append(names, port.Interface)
		}
	})
	host := p.network.Host(names)
	p.with(func() { p.tracker.setHost(host) })
	p.refreshed = time.Now()
}
