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

	"golang.org/x/net/bpf"
)

// A wire is a network and its one socket, on which every station answers after 7 ms.
type wire struct {
	openErr, sendErr error
	panics, floods   bool

	frames           chan []byte
	closed           chan struct{}
	once             sync.Once
	opened, received atomic.Int32
}

func (w *wire) Permitted() error   { return w.openErr }
func (w *wire) Host([]string) Host { return wholeHost }
func (w *wire) Close()             { w.once.Do(func() { close(w.closed) }) }

func (w *wire) Open(string, []bpf.Instruction) (Socket, error) {
	w.opened.Add(1)
	if w.openErr != nil {
		return nil, w.openErr
	}
	return w, nil
}

func (w *wire) Send(frame []byte) error {
	if w.panics {
		panic("a fault")
	}
	if w.sendErr == nil {
		time.AfterFunc(7*time.Millisecond, func() { w.frames <- answerTo(frame, MAC(frame)) })
	}
	return w.sendErr
}

func (w *wire) Receive(buffer []byte) (int, bool, error) {
	w.received.Add(1)
	select {
	case <-w.closed:
		return 0, false, net.ErrClosed
	default:
		if w.floods {
			return copy(buffer, arpFrom(laptop, phone4)), false, nil
		}
	}
	select {
	case <-w.closed:
		return 0, false, net.ErrClosed
	case frame := <-w.frames:
		return copy(buffer, frame), false, nil
	}
}

// Time is synctest's, which also fails if a goroutine outlives Close.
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
			w.frames, w.closed = make(chan []byte, 1000), make(chan struct{})
			p := Start(w)
			var trips []float64
			var lost uint64
			for range seconds {
				snapshot := twoStations()
				p.Collect(snapshot)
				trips, lost = append(trips, snapshot.Stations[0].Probed().RoundTripsMS...), lost+snapshot.Stations[0].Probed().ProbesLost
				p.Probe([]string{text(phone)})
				time.Sleep(time.Second)
			}
			problem := p.Problem()
			p.Close()
			time.Sleep(2 * time.Second)
			if want == "" && (problem != nil || len(trips) < 3*seconds || len(trips) > 5*seconds || trips[0] != 7) {
				t.Errorf("%d trips: %v", len(trips), problem)
			}
			if want != "" && (problem == nil || !strings.Contains(problem.Error(), want) || len(trips) > 0) {
				t.Errorf("%s: %d trips: %v", want, len(trips), problem)
			}
			if lost > 0 || w.opened.Load() > 3 || w.received.Load() > (seconds+2)*(mostFrames+1) {
				t.Errorf("%s: %d lost, %d opened, %d received", want, lost, w.opened.Load(), w.received.Load())
			}
		})
	}
}
