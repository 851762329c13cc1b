package probe

import (
	"cmp"
	"crypto/rand"
	"net"
	"net/netip"
	"slices"
	"time"

	"github.com/cwtune/cwtune/internal/lag"
	"github.com/cwtune/cwtune/radio"
)

const (
	patience = lag.LostMS * time.Millisecond
	// A list holds for listLife at most, so that a slow or blocked poll keeps no phone awake.
	listLife = 3 * time.Second
	// A way is given up after firstTries losses in a row, or after laterTries if it has been answered.
	firstTries, laterTries = 3, 50
)

// A station is one of the radio's own.
type station struct {
	mac MAC
	on  string
	// ipv4 is what it last claimed by ARP.
	ipv4 netip.Addr

	way    way
	proven bool
	losses int

	probedAt, toldAt time.Time
	answers          radio.Answers
}

// A flight is a probe that is under way.
type flight struct {
	token token
	to    *station
	way   way
	sent  time.Time
	// downlinkMS is set once the driver says that it arrived.
	downlinkMS []float64
}

// A book keeps track of the probes. It does no I/O, and is told the time.
type book struct {
	mark mark
	// own is the address for the way madeUp. It ends with the mark.
	own  netip.Addr
	host Host

	stations map[MAC]*station
	listed   []*station
	listedAt time.Time
	flights  []flight
}

func newBook() *book {
	address := [16]byte{0xfe, 0x80}
	_, _ = rand.Read(address[8:]) // it never fails
	return &book{mark: mark(address[12:]), own: netip.AddrFrom16(address)}
}

// parseMAC refuses all but the address of a single station.
func parseMAC(text string) (MAC, bool) {
	mac, err := net.ParseMAC(text)
	if err != nil || len(mac) != len(MAC{}) || mac[0]&1 != 0 {
		return MAC{}, false
	}
	return MAC(mac), true
}

// collect hands the answers over to a snapshot, and takes from it who the stations are.
func (b *book) collect(snapshot *radio.Snapshot, now time.Time) {
	b.expire(now)
	before := b.stations
	b.stations = make(map[MAC]*station, len(snapshot.Stations))
	for i := range snapshot.Stations {
		raw := &snapshot.Stations[i]
		mac, ok := parseMAC(raw.MAC)
		if !ok || b.stations[mac] != nil {
			continue
		}
		s, on := before[mac], cmp.Or(raw.Interface, snapshot.Interface)
		if s == nil || s.on != on {
			s = &station{mac: mac, on: on}
		}
		b.stations[mac] = s
		if len(s.answers.RoundTripsMS) > 0 || s.answers.ProbesLost > 0 {
			raw.Answers, s.answers = new(s.answers), radio.Answers{}
		}
	}
	b.listed = slices.DeleteFunc(b.listed, func(s *station) bool { return b.stations[s.mac] != s })
}

// setHost starts again with the first way where an interface has a new address, or bridge.
func (b *book) setHost(host Host) {
	for _, s := range b.stations {
		if host.Links[s.on] != b.host.Links[s.on] {
			s.way, s.proven, s.losses = allNodes, false, 0
		}
	}
	b.host = host
}

// list passes over any address that the last snapshot did not have.
func (b *book) list(macs []string, now time.Time) {
	b.listed, b.listedAt = b.listed[:0], now
	for _, text := range macs {
		if mac, _ := parseMAC(text); b.stations[mac] != nil {
			b.listed = append(b.listed, b.stations[mac])
		}
	}
}

func (b *book) idle(now time.Time) bool { return len(b.listed) == 0 || now.Sub(b.listedAt) > listLife }

// next returns the station that has waited longest, if its turn has come.
func (b *book) next(now time.Time) *station {
	b.expire(now)
	if b.idle(now) {
		return nil
	}
	s := slices.MinFunc(b.listed, func(x, y *station) int { return x.probedAt.Compare(y.probedAt) })
	if now.Sub(s.probedAt) < time.Second/lag.ProbesEach {
		return nil
	}
	s.probedAt = now
	return s
}

// launch returns a probe for s, or nil if no way is open.
func (b *book) launch(s *station, now time.Time) []byte {
	for range ways {
		if from, to, ok := b.host.route(s, b.own); ok {
			f := flight{to: s, way: s.way, sent: now}
			_, _ = rand.Read(f.token[:])
			b.flights = append(b.flights, f)
			return echoFrame(from, to, b.mark, f.token)
		}
		s.tryAnotherWay()
	}
	return nil
}

func (s *station) tryAnotherWay() { s.way, s.proven, s.losses = (s.way+1)%ways, false, 0 }

// void forgets the probes on an interface that has failed. Their fate says nothing of the stations.
func (b *book) void(on string) {
	b.flights = slices.DeleteFunc(b.flights, func(f flight) bool { return f.to.on == on })
}

func (b *book) expire(now time.Time) {
	for len(b.flights) > 0 && now.Sub(b.flights[0].sent) >= patience {
		f, s := b.flights[0], b.flights[0].to
		b.flights = slices.Delete(b.flights, 0, 1)
		s.answers.ProbesLost, s.answers.DownlinkMS = s.answers.ProbesLost+1, append(s.answers.DownlinkMS, f.downlinkMS...)
		if f.way == s.way {
			s.losses++
		}
		if s.losses >= laterTries || (s.losses >= firstTries && !s.proven) {
			s.tryAnotherWay()
		}
	}
}

func (f *flight) milliseconds(now time.Time) float64 {
	const tenth = 100 * time.Microsecond
	return float64(now.Sub(f.sent)/tenth) / 10
}

func (b *book) find(t token) int {
	return slices.IndexFunc(b.flights, func(f flight) bool { return f.token == t })
}

// delivered takes the driver's word that a frame of ours arrived. The driver may have rewritten its start.
func (b *book) delivered(frame []byte, now time.Time) {
	if len(frame) < len(token{}) {
		return
	}
	if at := b.find(token(frame[len(frame)-len(token{}):])); at >= 0 {
		b.flights[at].downlinkMS = []float64{b.flights[at].milliseconds(now)}
	}
}

// receive takes any frame that came in on an interface, and returns the one to send back, if any.
func (b *book) receive(on string, frame []byte, now time.Time) []byte {
	b.expire(now)
	m := parse(frame)
	s := b.stations[m.from.MAC]
	if s == nil || s.on != on {
		return nil
	}
	switch m.kind {
	case answer:
		if at := b.find(m.token); at >= 0 && b.flights[at].to == s {
			b.land(at, now)
		}
	case introduction:
		if m.from.IP.IsGlobalUnicast() {
			s.ipv4 = m.from.IP
		}
	case question:
		if m.target == b.own && !m.from.IP.IsUnspecified() && now.Sub(s.toldAt) >= time.Second/lag.ProbesEach {
			s.toldAt = now
			return advertisementFrame(Endpoint{b.host.Links[on].MAC, b.own}, m.from)
		}
	}
	return nil
}

func (b *book) land(at int, now time.Time) {
	f, s := b.flights[at], b.flights[at].to
	if !s.proven {
		// What was lost on other ways was no lag.
		s.answers = radio.Answers{RoundTripsMS: s.answers.RoundTripsMS}
	}
	b.flights = slices.DeleteFunc(b.flights, func(other flight) bool { return other.token == f.token || (other.to == s && other.way != f.way) })
	s.way, s.proven, s.losses = f.way, true, 0
	s.answers.RoundTripsMS = append(s.answers.RoundTripsMS, f.milliseconds(now))
}
