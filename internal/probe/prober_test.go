package probe

import (
	"errors"
	"net"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/cwtune/cwtune/radio"
	"golang.org/x/net/bpf"
)

// A wire is a network on which every station answers after 7 ms, and the driver reports after 3.
type wire struct {
	openErr, sendErr error
	panics, floods   bool
	// mute stations never answer, and a driver that leaks never reports.
	mute, leaks bool
	// quick stations answer after 1 ms.
	quick bool
	// addressAt is when this machine gets its addresses.
	addressAt time.Time

	opened, received, askedTxStatus atomic.Int32
}

func (w *wire) Permitted() error { return w.openErr }

func (w *wire) Host([]string) Host {
	if time.Now().Before(w.addressAt) {
		return Host{}
	}
	return wholeHost
}

func (w *wire) Open(port Port, _ []bpf.Instruction) (Socket, error) {
	w.opened.Add(1)
	if w.openErr != nil {
		return nil, w.openErr
	}
	return &wireSocket{wire: w, port: port, frames: make(chan []byte, 1000), closed: make(chan struct{})}, nil
}

type wireSocket struct {
	*wire
	port   Port
	frames chan []byte
	closed chan struct{}
	once   sync.Once
}

func (s *wireSocket) Close() { s.once.Do(func() { close(s.closed) }) }

func (s *wireSocket) Send(frame []byte) error {
	switch {
	case s.panics:
		panic("a fault")
	case s.port.TxStatus:
		s.askedTxStatus.Add(1)
		if !s.leaks {
			time.AfterFunc(3*time.Millisecond, func() { s.frames <- frame })
		}
	case s.quick:
		time.AfterFunc(time.Millisecond, func() { s.frames <- answerTo(frame, MAC(frame)) })
	case s.sendErr == nil && !s.mute:
		time.AfterFunc(7*time.Millisecond, func() { s.frames <- answerTo(frame, MAC(frame)) })
	}
	return s.sendErr
}

func (s *wireSocket) Receive(buffer []byte) (int, Origin, error) {
	s.received.Add(1)
	select {
	case <-s.closed:
		return 0, FromStation, net.ErrClosed
	default:
		if s.floods {
			return copy(buffer, arpFrom(laptop, phone4)), FromStation, nil
		}
	}
	select {
	case <-s.closed:
		return 0, FromStation, net.ErrClosed
	case frame := <-s.frames:
		if s.port.TxStatus {
			return copy(buffer, frame), Acknowledged, nil
		}
		return copy(buffer, frame), FromStation, nil
	}
}

// probeFor probes one station, and closes the prober. It must run under synctest, which
// also fails if a goroutine outlives Close.
func probeFor(seconds int, p *Prober) (all radio.Answers, problem error) {
	for range seconds {
		snapshot := twoStations()
		p.Collect(snapshot)
		answers := snapshot.Stations[0].Probed()
		all.RoundTripsMS = append(all.RoundTripsMS, answers.RoundTripsMS...)
		all.DownlinkMS = append(all.DownlinkMS, answers.DownlinkMS...)
		all.ProbesLost += answers.ProbesLost
		p.Probe([]string{phone.String()})
		time.Sleep(time.Second)
	}
	problem = p.Problem()
	p.Close()
	time.Sleep(2 * time.Second)
	return all, problem
}

func TestAProberMeasuresOrSaysWhyNot(t *testing.T) {
	for want, w := range map[string]*wire{
		"":               {},
		"on wlan0: none": {openErr: errors.New("none")},
		"on wlan0: full": {sendErr: errors.New("full")},
		"prober failed":  {panics: true},
		"flooded":        {floods: true},
	} {
		synctest.Test(t, func(t *testing.T) {
			const seconds = 30
			answers, problem := probeFor(seconds, Start(w, Options{}))
			trips := answers.RoundTripsMS
			if want == "" && (problem != nil || len(trips) < 3*seconds || len(trips) > 5*seconds || trips[0] != 7) {
				t.Errorf("%d trips: %v", len(trips), problem)
			}
			if want != "" && (problem == nil || !strings.Contains(problem.Error(), want) || len(trips) > 0) {
				t.Errorf("%s: %d trips: %v", want, len(trips), problem)
			}
			if answers.ProbesLost > 0 || w.opened.Load() > 3 || w.received.Load() > (seconds+2)*(mostFrames+1) {
				t.Errorf("%s: %d lost, %d opened, %d received", want, answers.ProbesLost, w.opened.Load(), w.received.Load())
			}
		})
	}
}

func TestTransmitStatusIsAskedForOnlyWhereItIsNeededAndSafe(t *testing.T) {
	for name, c := range map[string]struct {
		wire        *wire
		mayAsk      bool
		least, most int32
	}{
		"a station that answers": {&wire{}, true, 0, 0},
		"one that does not":      {&wire{mute: true}, true, 1000, 1500},
		"a driver that it harms": {&wire{mute: true}, false, 0, 0},
		"one that never reports": {&wire{mute: true, leaks: true}, true, 280, 286},
	} {
		synctest.Test(t, func(t *testing.T) {
			answers, problem := probeFor(300, Start(c.wire, Options{MayAskTxStatus: c.mayAsk}))
			asked := c.wire.askedTxStatus.Load()
			if asked < c.least || asked > c.most || problem != nil {
				t.Errorf("%s: %d frames asked: %v", name, asked, problem)
			}
			if timed := len(answers.DownlinkMS) > 0; timed != (asked > 0 && !c.wire.leaks) {
				t.Errorf("%s: %d downlinks were timed", name, len(answers.DownlinkMS))
			}
		})
	}
}

func TestAnAddressThatComesLaterIsUsed(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		answers, _ := probeFor(30, Start(&wire{addressAt: time.Now().Add(5 * time.Second)}, Options{MayAskTxStatus: true}))
		if count := len(answers.RoundTripsMS); count < 50 || count > 100 {
			t.Errorf("%d round trips, where the last 20 s should have them", count)
		}
	})
}

func TestPingsGoOutAtOnceAndAreNoFlood(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := Start(&wire{quick: true}, Options{})
		defer p.Close()
		p.Collect(twoStations())
		for range 2 * mostFrames {
			began := time.Now()
			<-p.Ping(phone.String())
			if roundTrip := time.Since(began); roundTrip != time.Millisecond {
				t.Fatal(roundTrip)
			}
		}
		if p.Ping("02:00:00:00:00:09") != nil {
			t.Error("a stranger was pinged")
		}
	})
}
