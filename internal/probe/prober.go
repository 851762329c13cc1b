// Package probe measures the round trip from an access point to its stations, with
// ICMP echoes from a packet socket. It needs no address of theirs, and no set-up.
//
// All I/O is on goroutines of its own, so that nothing here can hold up tuning or the restore.
package probe

import (
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"sync"
	"time"

	"github.com/cwtune/cwtune/internal/lag"
	"github.com/cwtune/cwtune/radio"
	"golang.org/x/net/bpf"
)

// A Network is the machine that probes go out from. Tests put in their own.
type Network interface {
	Open(interfaceName string, filter []bpf.Instruction) (Socket, error)
	Host(interfaceNames []string) Host
	// Permitted returns what Open would for want of a capability, and opens nothing.
	Permitted() error
}

// A Socket sends and receives frames on one interface.
type Socket interface {
	Send(frame []byte) error
	// Receive waits for a frame that passed the filter, or for one of ours that the driver has delivered.
	Receive(buffer []byte) (length int, delivered bool, _ error)
	Close()
}

const (
	// mostSockets leaves descriptors for the restore where each station has an interface of its own.
	mostSockets = 64
	// Beyond mostFrames in a second on one interface, the rest of that second is left to the kernel to drop.
	mostFrames = 500
	// refreshEvery is how soon a new address is noticed, and a socket that failed is opened again.
	refreshEvery = 10 * time.Second
)

var errFlood = errors.New("it is flooded with ARP or false answers, so its round trips cannot be timed: look for a device that scans or misbehaves")

// A Prober probes the stations of one radio.
type Prober struct {
	network    Network
	wake, done chan struct{}

	// mutex is never held during I/O.
	mutex sync.Mutex
	book  *book
	// first is the radio's own interface. ports are by name.
	first string
	ports map[string]*port
	crash error
}

// A port's socket is nil after a failure. Its fault is as of faultAt.
type port struct {
	socket  Socket
	fault   error
	faultAt time.Time
}

// Start returns a prober that is idle, and must be closed.
func Start(network Network) *Prober {
	p := &Prober{network: network, wake: make(chan struct{}, 1), done: make(chan struct{}), book: newBook(), ports: map[string]*port{}}
	go p.send()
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
		p.book.collect(snapshot, time.Now())
	})
}

// Probe lists the stations to probe in turn, until the next call.
func (p *Prober) Probe(macs []string) {
	p.with(func() { p.book.list(macs, time.Now()) })
	select {
	case p.wake <- struct{}{}:
	default:
	}
}

// Problem says why round trips are not measured on some interface, and the cure.
func (p *Prober) Problem() (err error) {
	p.with(func() {
		err = p.crash
		for _, name := range slices.Sorted(maps.Keys(p.ports)) {
			if port := p.ports[name]; err == nil && port.fault != nil && time.Since(port.faultAt) < 2*refreshEvery {
				err = fmt.Errorf("round trips are not measured on %s: %w", name, port.fault)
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

func (p *Prober) send() {
	defer p.closePorts()
	defer p.survive()
	var refreshed time.Time
	for p.wait() {
		var s *station
		var first string
		p.with(func() { s, first = p.book.next(time.Now()), p.first })
		p.open(first) // so that a missing capability shows before anyone is in use
		if s == nil {
			continue
		}
		socket, isNew := p.open(s.on)
		if socket == nil {
			continue
		}
		if isNew || time.Since(refreshed) >= refreshEvery {
			refreshed = time.Now()
			p.refresh()
		}
		var frame []byte
		p.with(func() { frame = p.book.launch(s, time.Now()) })
		if frame != nil {
			p.fail(s.on, socket.Send(frame))
		}
	}
}

// wait returns when a probe may be due, or false once the prober is closed. The gaps
// vary, so that probes do not keep step with a call's packets or with beacons.
func (p *Prober) wait() bool {
	const gap = time.Second / lag.ProbesPerSecond
	var idle bool
	p.with(func() { idle = p.book.idle(time.Now()) })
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

func (p *Prober) refresh() {
	var names []string
	p.with(func() { names = slices.Collect(maps.Keys(p.ports)) })
	host := p.network.Host(names)
	p.with(func() { p.book.setHost(host) })
}

// open returns an interface's socket, or nil.
func (p *Prober) open(name string) (socket Socket, isNew bool) {
	var wanted bool
	p.with(func() {
		maps.DeleteFunc(p.ports, func(_ string, port *port) bool {
			return port.socket == nil && time.Since(port.faultAt) >= 2*refreshEvery
		})
		if port := p.ports[name]; port != nil {
			socket, wanted = port.socket, port.socket == nil && time.Since(port.faultAt) >= refreshEvery
		} else {
			wanted = name != "" && len(p.ports) < mostSockets
		}
	})
	if !wanted {
		return socket, false
	}
	socket, err := p.network.Open(name, filter(p.book.mark))
	p.with(func() { p.ports[name] = &port{socket, err, time.Now()} })
	if err != nil {
		return nil, false
	}
	go p.receive(name, socket)
	return socket, true
}

// fail does nothing without an error.
func (p *Prober) fail(name string, err error) {
	p.with(func() {
		if port := p.ports[name]; err != nil && port != nil {
			port.fault, port.faultAt = err, time.Now()
			p.book.void(name)
		}
	})
}

// receive ends when the interface goes down or away, which is no fault of the prober's.
func (p *Prober) receive(name string, socket Socket) {
	defer p.survive()
	defer socket.Close()
	defer p.with(func() {
		p.ports[name] = &port{faultAt: time.Now()}
		p.book.void(name)
	})
	buffer := make([]byte, 2*mostFrameBytes)
	for began, frames := time.Now(), 0; ; frames++ {
		if frames == mostFrames {
			time.Sleep(time.Second - time.Since(began))
			p.fail(name, errFlood) // the answers that waited meanwhile would look late
		}
		length, delivered, err := socket.Receive(buffer)
		if err != nil {
			return
		}
		now := time.Now()
		if now.Sub(began) >= time.Second {
			began, frames = now, 0
		}
		var reply []byte
		p.with(func() {
			if delivered {
				p.book.delivered(buffer[:length], now)
			} else {
				reply = p.book.receive(name, buffer[:length], now)
			}
		})
		if reply != nil {
			p.fail(name, socket.Send(reply))
		}
	}
}

func (p *Prober) closePorts() {
	var sockets []Socket
	p.with(func() {
		for _, port := range p.ports {
			if port.socket != nil {
				sockets = append(sockets, port.socket)
			}
		}
	})
	for _, socket := range sockets {
		socket.Close()
	}
}
