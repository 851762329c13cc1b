package probe

import (
	"cmp"
	"crypto/rand"
	"net"
	"net/netip"
	"slices"
	"time"

	"github.com/cwtune/cwtune/radio"
)

const (
	// A probe counts as lost after timeout. Its answer is still taken, as a late one, until radio.SlowestAnswer.
	timeout = radio.LostMS * time.Millisecond
	// Neither probes nor neighbour advertisements go to one station more often than leastGap.
	leastGap = time.Second / radio.ProbesEach
	// mac80211 has 8191 ids for transmit status, which hostapd needs too. It frees the id of a frame that it
	// drops, and sends no report, so one missing report is forgotten in each unreportedFades. Requests
	// pause while mostUnreported are missing. A driver that is known to leak those ids is never asked.
	mostUnreported, unreportedFades = 256, 10 * time.Second
)

// A request is an echo request that awaits its reply.
type request struct {
	nonce  nonce
	to     *station
	method method
	sent   time.Time
	// downlinkMS is set once the driver reports that the station acknowledged the frame.
	downlinkMS []float64
	// overdue says that it has been counted as lost.
	overdue bool
	// answered, if set, is closed if the reply comes in time.
	answered chan<- struct{}
}

// A tracker matches replies to requests. It does no I/O, and is told the time.
type tracker struct {
	Options
	identifier identifier
	// ownAddress is the prober's own link-local address, for links on which this machine has none.
	ownAddress netip.Addr
	host       Host

	stations map[MAC]*station
	listed   []*station
	listedAt time.Time
	pending  []request

	// unreported counts the frames that asked for their transmit status, and got no report. It last faded at fadedAt.
	unreported int
	fadedAt    time.Time
}

func newTracker() *tracker {
	address := [16]byte{0xfe, 0x80}
	_, _ = rand.Read(address[8:]) // it never fails
	return &tracker{identifier: identifier(address[12:]), ownAddress: netip.AddrFrom16(address)}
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
func (t *tracker) collect(snapshot *radio.Snapshot, now time.Time) {
	t.expire(now)
	before := t.stations
	t.stations = make(map[MAC]*station, len(snapshot.Stations))
	for i := range snapshot.Stations {
		raw := &snapshot.Stations[i]
		mac, ok := parseMAC(raw.MAC)
		if !ok || t.stations[mac] != nil {
			continue
		}
		s, on := before[mac], cmp.Or(raw.Interface, snapshot.Interface)
		if s == nil || s.on != on {
			s = &station{mac: mac, on: on}
		}
		t.stations[mac] = s
		if !s.answers.Empty() {
			raw.Answers, s.answers = new(s.answers), radio.Answers{}
		}
	}
	t.listed = slices.DeleteFunc(t.listed, func(s *station) bool { return t.stations[s.mac] != s })
}

// setHost starts again with the first method where an interface has a new address, or bridge.
func (t *tracker) setHost(host Host) {
	for _, s := range t.stations {
		if host.Links[s.on] != t.host.Links[s.on] {
			s.use(firstMethod)
		}
	}
	t.host = host
}

// station returns nil for an address that the last snapshot did not have.
func (t *tracker) station(text string) *station {
	mac, _ := parseMAC(text)
	return t.stations[mac]
}

func (t *tracker) list(macs []string, now time.Time) {
	t.listed, t.listedAt = t.listed[:0], now
	for _, mac := range macs {
		if s := t.station(mac); s != nil {
			t.listed = append(t.listed, s)
		}
	}
}

func (t *tracker) idle(now time.Time) bool {
	return len(t.listed) == 0 || now.Sub(t.listedAt) > radio.ProbeListLife
}

// next returns the listed station that has waited longest, if it is due.
func (t *tracker) next(now time.Time) *station {
	t.expire(now)
	if t.idle(now) {
		return nil
	}
	s := slices.MinFunc(t.listed, func(x, y *station) int { return x.probedAt.Compare(y.probedAt) })
	if now.Sub(s.probedAt) < leastGap {
		return nil
	}
	s.probedAt = now
	return s
}

// wantsTxStatus reports whether the driver's report is the only way left to time s, and is safe to ask for.
func (t *tracker) wantsTxStatus(s *station) bool {
	return s.mute && t.MayAskTxStatus && t.unreported < mostUnreported
}

// echoRequest returns a probe for s, or nil if no method is open. answered may be nil.
func (t *tracker) echoRequest(s *station, now time.Time, answered chan<- struct{}) []byte {
	t.expire(now)
	for range methods {
		if from, to, ok := t.host.route(s, t.ownAddress); ok {
			r := request{to: s, method: s.method, sent: now, answered: answered}
			_, _ = rand.Read(r.nonce[:])
			t.pending = append(t.pending, r)
			s.probedAt = now
			return echoFrame(from, to, t.identifier, r.nonce)
		}
		s.useNextMethod()
	}
	return nil
}

// cancel forgets the requests on an interface that has failed. Their fate says nothing of the stations.
func (t *tracker) cancel(on string) {
	t.pending = slices.DeleteFunc(t.pending, func(r request) bool { return r.to.on == on })
}

func (t *tracker) expire(now time.Time) {
	if now.Sub(t.fadedAt) >= unreportedFades {
		t.unreported, t.fadedAt = max(0, t.unreported-1), now
	}
	for i := range t.pending {
		if r := &t.pending[i]; !r.overdue && now.Sub(r.sent) >= timeout {
			r.overdue = true
			r.to.lost(*r)
		}
	}
	t.pending = slices.DeleteFunc(t.pending, func(r request) bool { return now.Sub(r.sent) > radio.SlowestAnswer })
}

func milliseconds(d time.Duration) float64 {
	const tenth = 100 * time.Microsecond
	return float64(d/tenth) / 10
}

func (t *tracker) find(n nonce) int {
	return slices.IndexFunc(t.pending, func(r request) bool { return r.nonce == n })
}

// txStatus takes the driver's report on a frame of ours. The driver may have rewritten the frame's start.
func (t *tracker) txStatus(frame []byte, acknowledged bool, now time.Time) {
	t.unreported = max(0, t.unreported-1)
	if !acknowledged || len(frame) < len(nonce{}) {
		return
	}
	if at := t.find(nonce(frame[len(frame)-len(nonce{}):])); at >= 0 {
		t.pending[at].downlinkMS = []float64{milliseconds(now.Sub(t.pending[at].sent))}
	}
}

// receive takes any frame that came in on an interface. It returns the one to send
// back, if any, and whether the frame answered a pending request.
func (t *tracker) receive(on string, frame []byte, now time.Time) (reply []byte, awaited bool) {
	t.expire(now)
	m := parse(frame)
	s := t.stations[m.from.MAC]
	if s == nil || s.on != on {
		return nil, false
	}
	switch m.kind {
	case echoReply:
		if at := t.find(m.nonce); at >= 0 && t.pending[at].to == s {
			t.complete(t.pending[at], now)
			s.learn(m.from.IP)
			return nil, true
		}
	case arp:
		known := s.ipv4
		s.learn(m.from.IP)
		if s.ipv4 != known && t.Heard != nil {
			t.Heard(s.mac.String(), s.ipv4)
		}
	case neighborSolicitation:
		s.learn(m.from.IP)
		return t.advertise(s, m, now), false
	}
	return nil, false
}

func (t *tracker) complete(r request, now time.Time) {
	t.pending = slices.DeleteFunc(t.pending, func(other request) bool {
		return other.nonce == r.nonce || (other.to == r.to && other.method != r.method)
	})
	r.to.answered(r, now)
	if r.answered != nil && !r.overdue {
		close(r.answered)
	}
}

// advertise answers a station that is being probed, and must resolve the probes' source to reply.
// That includes this machine's own address, since a guest zone's firewall keeps the kernel from answering.
func (t *tracker) advertise(s *station, solicitation message, now time.Time) []byte {
	isProbed := now.Sub(s.probedAt) <= radio.ProbeListLife
	if !isProbed || solicitation.from.IP.IsUnspecified() || now.Sub(s.advertisedAt) < leastGap {
		return nil
	}
	link := t.host.Links[s.on]
	switch solicitation.target {
	case t.ownAddress:
		s.advertisedAt = now
		return advertisementFrame(Endpoint{link.MAC, t.ownAddress}, solicitation.from, flagOverride)
	case link.Local.IP:
		// A station drops its default route if its router's advertisement lacks the flag (RFC 4861, 7.2.5).
		// To set it for a machine that is no router adds no route.
		s.advertisedAt = now
		return advertisementFrame(link.Local, solicitation.from, flagRouter)
	}
	return nil
}
