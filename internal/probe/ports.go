package probe

import (
	"errors"
	"maps"
	"time"

	"golang.org/x/net/bpf"
)

// A Network is the machine that probes go out from. Tests put in their own.
type Network interface {
	Open(port Port, filter []bpf.Instruction) (Socket, error)
	Host(interfaceNames []string) Host
	// Permitted returns what Open would for want of a capability, and opens nothing.
	Permitted() error
}

// A Port names a socket.
type Port struct {
	Interface string
	// TxStatus asks the driver to report on each frame that is sent. It takes a socket of
	// its own, since the kernel may read the option only when a frame leaves the queue.
	TxStatus bool
}

// A Socket sends and receives frames on one interface.
type Socket interface {
	Send(frame []byte) error
	// Receive waits for a frame that passed the filter, or for the driver's report on one that was sent.
	Receive(buffer []byte) (length int, _ Origin, _ error)
	Close()
}

// An Origin says where a received frame came from.
type Origin int

// The last two are frames of our own, with their transmit status.
const (
	FromStation Origin = iota
	Acknowledged
	Unacknowledged
)

const (
	// mostSockets leaves descriptors for the restore where each station has an interface of its own.
	mostSockets = 64
	// Beyond mostFrames in a second on one interface, the rest of that second is left to the kernel to drop.
	mostFrames = 500
)

var errFlood = errors.New("it is flooded with ARP, neighbour solicitations or false answers, so its round trips cannot be timed: look for a device that scans or misbehaves")

// A portState has no socket after a failure. Its fault is as of faultAt.
type portState struct {
	socket  Socket
	fault   error
	faultAt time.Time
}

// open returns a port's socket, or nil.
func (p *Prober) open(port Port) (socket Socket, isNew bool) {
	var wanted bool
	p.with(func() {
		maps.DeleteFunc(p.ports, func(_ Port, state *portState) bool {
			return state.socket == nil && time.Since(state.faultAt) >= 2*refreshEvery
		})
		if state := p.ports[port]; state != nil {
			socket = state.socket
			wanted = socket == nil && time.Since(state.faultAt) >= refreshEvery
		} else {
			wanted = port.Interface != "" && len(p.ports) < mostSockets
		}
	})
	if !wanted {
		return socket, false
	}
	program := filter(p.tracker.identifier)
	if port.TxStatus {
		program = []bpf.Instruction{bpf.RetConstant{Val: 0}} // replies come in on the other socket
	}
	socket, err := p.network.Open(port, program)
	p.with(func() { p.ports[port] = &portState{socket, err, time.Now()} })
	if err != nil {
		return nil, false
	}
	go p.receive(port, socket)
	return socket, true
}

func (p *Prober) fail(port Port, err error) {
	p.with(func() {
		if state := p.ports[port]; state != nil {
			state.fault, state.faultAt = err, time.Now()
			p.tracker.cancel(port.Interface)
		}
	})
}

// send reports whether the frame went out.
func (p *Prober) send(port Port, socket Socket, frame []byte) bool {
	err := socket.Send(frame)
	if err != nil {
		p.fail(port, err)
	}
	return err == nil
}

// receive ends when the interface goes down or away, which is no fault of the prober's.
func (p *Prober) receive(port Port, socket Socket) {
	defer p.survive()
	defer socket.Close()
	defer p.with(func() {
		p.ports[port] = &portState{faultAt: time.Now()}
		p.tracker.cancel(port.Interface)
	})
	buffer := make([]byte, 2*mostFrameBytes)
	for began, frames := time.Now(), 0; ; frames++ {
		if frames == mostFrames {
			time.Sleep(time.Second - time.Since(began))
			p.fail(port, errFlood) // the answers that waited meanwhile would look late
		}
		length, origin, err := socket.Receive(buffer)
		if err != nil {
			return
		}
		now := time.Now()
		if now.Sub(began) >= time.Second {
			began, frames = now, 0
		}
		var reply []byte
		var awaited bool
		p.with(func() {
			if origin == FromStation {
				reply, awaited = p.tracker.receive(port.Interface, buffer[:length], now)
			} else {
				p.tracker.txStatus(buffer[:length], origin == Acknowledged, now)
			}
		})
		if awaited {
			frames-- // a chain of pings is no flood
		}
		if reply != nil {
			p.send(port, socket, reply)
		}
	}
}

func (p *Prober) closePorts() {
	var sockets []Socket
	p.with(func() {
		for _, state := range p.ports {
			if state.socket != nil {
				sockets = append(sockets, state.socket)
			}
		}
	})
	for _, socket := range sockets {
		socket.Close()
	}
}
