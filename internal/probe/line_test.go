package probe

import (
	"context"
	"errors"
	"net"
	"net/netip"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/cwtune/cwtune/radio"
)

// A farEnd is the network past the AP. It answers each ping after a delay, and twice, beside a forgery.
type farEnd struct {
	mutex     sync.Mutex
	addresses []netip.Addr
	err       error
	delay     time.Duration
	pinged    []string
	open      int
}

func (f *farEnd) with(use func()) {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	use()
}

func (f *farEnd) Locate(context.Context, string) (addresses []netip.Addr, err error) {
	f.with(func() { addresses, err = f.addresses, f.err })
	return addresses, err
}

func (f *farEnd) ListenICMP(netip.Addr, uint16) (net.PacketConn, error) {
	f.with(func() { f.open++ })
	return &farSocket{end: f, replies: make(chan []byte, 1000), closed: make(chan struct{})}, nil
}

type farSocket struct {
	net.PacketConn
	end     *farEnd
	replies chan []byte
	closed  chan struct{}
}

func (*farSocket) SetWriteDeadline(time.Time) error { return nil }

func (s *farSocket) Close() error {
	s.end.with(func() { s.end.open-- })
	close(s.closed)
	return nil
}

func (s *farSocket) WriteTo(request []byte, to net.Addr) (int, error) {
	reply, forged := slices.Clone(request), slices.Clone(request)
	reply[0] = map[byte]byte{echo4: reply4, echo6: reply6}[request[0]]
	if request[0] == echo4 && checksum(request) != 0 {
		return 0, errors.New("a bad checksum")
	}
	forged[0], forged[len(forged)-1] = reply[0], ^forged[len(forged)-1]
	s.replies <- forged
	s.replies <- request
	s.end.with(func() {
		s.end.pinged = append(s.end.pinged, to.String())
		time.AfterFunc(s.end.delay, func() {
			s.replies <- reply
			s.replies <- reply
		})
	})
	return len(request), nil
}

func (s *farSocket) ReadFrom(buffer []byte) (int, net.Addr, error) {
	select {
	case reply := <-s.replies:
		return copy(buffer, reply), nil, nil
	case <-s.closed:
		return 0, nil, net.ErrClosed
	}
}

// listen polls for so many seconds, and sums up what the first listener heard.
func listen(seconds int, wanted bool, listeners ...*LineListener) (sum radio.Line) {
	for range seconds {
		for _, each := range listeners {
			if wanted {
				each.Want("host")
			}
		}
		time.Sleep(time.Second)
		if heard := listeners[0].Collect(); heard != nil {
			sum.RoundTripsMS, sum.Route = append(sum.RoundTripsMS, heard.RoundTripsMS...), heard.Route
			sum.ProbesLost, sum.LateAnswers = sum.ProbesLost+heard.ProbesLost, sum.LateAnswers+heard.LateAnswers
		}
	}
	return sum
}

func addresses(texts ...string) (all []netip.Addr) {
	for _, text := range texts {
		all = append(all, netip.MustParseAddr(text))
	}
	return all
}

func TestTheLineIsPingedTwiceASecondForAllRadiosAndOnlyWhileWanted(t *testing.T) {
	for _, address := range []string{"192.0.2.1", "fe80::1%3"} {
		synctest.Test(t, func(t *testing.T) {
			end := &farEnd{addresses: addresses(address), delay: 20 * time.Millisecond}
			line := NewLine(end)
			one, two := &LineListener{line}, &LineListener{line}
			if listen(10, false, one); len(end.pinged) > 0 {
				t.Fatal("nobody wanted it")
			}
			heard := listen(50, true, one, two)
			if trips := heard.RoundTripsMS; len(trips) < 90 || len(trips) > 110 || slices.Min(trips) != 20 || slices.Max(trips) != 20 || heard.ProbesLost > 0 || len(two.Collect().RoundTripsMS) != len(trips) {
				t.Errorf("%+v", heard)
			}
			if after := listen(20, false, one); len(after.RoundTripsMS) > 6 || end.open != 0 || end.pinged[0] != address {
				t.Errorf("%d more were sent to %s, and %d sockets are open", len(after.RoundTripsMS), end.pinged[0], end.open)
			}
		})
	}
}

func TestASlowAnswerFromTheLineIsLostAndThenLate(t *testing.T) {
	for delay, answered := range map[time.Duration]bool{2 * time.Second: true, 11 * time.Second: false} {
		synctest.Test(t, func(t *testing.T) {
			one := &LineListener{NewLine(&farEnd{addresses: addresses("192.0.2.1"), delay: delay})}
			if heard := listen(30, true, one); len(heard.RoundTripsMS) > 0 || heard.ProbesLost < 50 || (heard.LateAnswers > 45) != answered || heard.LateAnswers > heard.ProbesLost {
				t.Errorf("%v: %+v", delay, heard)
			}
			listen(30, false, one)
		})
	}
}

func TestTheLineKeepsItsAddressForAsLongAsItCan(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		end := &farEnd{}
		line := NewLine(end)
		one := &LineListener{line}
		for _, c := range []struct {
			addresses []netip.Addr
			err       error
			route     uint32
			problem   string
		}{
			{nil, errors.New("no such host"), 0, "no such host: check line_host"},
			{addresses("192.0.2.1", "192.0.2.2"), nil, 0, ""},
			{addresses("192.0.2.2", "192.0.2.1"), nil, 0, ""},
			{nil, errors.New("DNS timed out"), 0, ""},
			{addresses("192.0.2.3"), nil, 1, ""},
		} {
			end.with(func() { end.addresses, end.err = c.addresses, c.err })
			listen(62, true, one)
			heard, problem := listen(5, true, one), line.Problem("host")
			if heard.Route != c.route || heard.Empty() != (c.problem != "") || (problem != nil) != (c.problem != "") || (problem != nil && !strings.Contains(problem.Error(), c.problem)) {
				t.Errorf("%v: %+v: %v", c.addresses, heard, problem)
			}
		}
		listen(20, false, one)
	})
}
