package probe

import (
	"bytes"
	"fmt"
	"net/netip"
	"slices"
	"testing"
	"time"

	"github.com/cwtune/cwtune/radio"
	"golang.org/x/net/bpf"
	"golang.org/x/net/icmp"
	"golang.org/x/net/ipv6"
)

var (
	bssid, bridge  = MAC{2, 0, 0, 0, 0, 0xa0}, MAC{2, 0, 0, 0, 0, 0xb0}
	phone, laptop  = MAC{2, 0, 0, 0, 0, 1}, MAC{2, 0, 0, 0, 0, 2}
	phone4, phone6 = netip.MustParseAddr("192.0.2.9"), netip.MustParseAddr("fe80::9")
	local          = Endpoint{bridge, netip.MustParseAddr("fe80::1")}
	wholeHost      = Host{
		Links:   map[string]Link{"wlan0": {MAC: bssid, Local: local}},
		Subnets: []Subnet{{bridge, netip.MustParsePrefix("192.0.2.1/24")}}, Neighbours: map[MAC]netip.Addr{phone: phone4},
	}
)

func twoStations() *radio.Snapshot {
	return &radio.Snapshot{Interface: "wlan0", Stations: []radio.Station{{MAC: phone.String()}, {MAC: laptop.String()}, {MAC: "ff:ff:ff:ff:ff:ff"}}}
}

// answerTo returns what a station would send back.
func answerTo(probe []byte, from MAC) []byte {
	source, kind := Endpoint{MAC(probe[6:]), netip.AddrFrom4([4]byte(probe[26:]))}, byte(reply4)
	own := Endpoint{from, phone4}
	if probe[12] == typeIPv6>>8 {
		source.IP, own.IP, kind = netip.AddrFrom16([16]byte(probe[22:])), phone6, reply6
	}
	return wrap(own, source, append([]byte{kind, 0, 0, 0}, probe[len(probe)-12:]...))
}

func solicitationFor(target netip.Addr) []byte {
	return wrap(Endpoint{phone, phone6}, Endpoint{bssid, target}, append([]byte{solicitation, 0, 0, 0, 0, 0, 0, 0}, target.AsSlice()...))
}

func arpFrom(mac MAC, ip netip.Addr) []byte {
	return slices.Concat(bridge[:], mac[:], []byte{8, 6, 0, 1, 8, 0, 6, 4, 0, 1}, mac[:], ip.AsSlice(), make([]byte, 10))
}

// A bench is a tracker with a clock.
type bench struct {
	*tracker
	now time.Time
}

func newBench(host Host) *bench {
	b := &bench{newTracker(), time.Unix(1e9, 0)}
	b.host = host
	b.answers()
	return b
}

// probe lets some milliseconds pass, and returns the frame that is due.
func (b *bench) probe(ms time.Duration, macs ...MAC) []byte {
	b.now = b.now.Add(ms * time.Millisecond) //nolint:durationcheck // it is a count
	var listed []string
	for _, mac := range macs {
		listed = append(listed, mac.String())
	}
	b.list(listed, b.now)
	if s := b.next(b.now); s != nil {
		return b.echoRequest(s, b.now, nil)
	}
	return nil
}

func (b *bench) hear(on string, frame []byte) []byte {
	b.now = b.now.Add(7 * time.Millisecond)
	reply, _ := b.receive(on, frame, b.now)
	return reply
}

func (b *bench) answers() string {
	snapshot := twoStations()
	b.collect(snapshot, b.now)
	return fmt.Sprint(snapshot.Stations[0].Probed(), snapshot.Stations[1].Probed())
}

const nothing = "{[] 0 0 []} {[] 0 0 []}"

func TestAProbeIsABestEffortEchoInAFrameForOneStation(t *testing.T) {
	b := newBench(wholeHost)
	frame := b.probe(0, phone)
	header, err := ipv6.ParseHeader(frame[ethernetBytes:])
	if err != nil {
		t.Fatal(err)
	}
	body := frame[ethernetBytes+headerBytes6:]
	echo := &icmp.Echo{ID: int(body[4])<<8 | int(body[5]), Seq: int(body[6])<<8 | int(body[7]), Data: body[8:]}
	want, _ := (&icmp.Message{Type: ipv6.ICMPTypeEchoRequest, Body: echo}).Marshal(icmp.IPv6PseudoHeader(header.Src, header.Dst))
	if MAC(frame) != phone || MAC(frame[6:]) != bridge || header.TrafficClass != 0 || header.Dst.String() != "ff02::1" || header.Src.String() != "fe80::1" || !bytes.Equal(body, want) {
		t.Errorf("%x: %v", frame, header)
	}
}

func TestAnAnswerCountsOnceAndOnlyFromItsStation(t *testing.T) {
	b := newBench(wholeHost)
	probe := b.probe(0, phone)
	right := answerTo(probe, phone)
	otherNonce, damaged := slices.Clone(probe), slices.Clone(right)
	otherNonce[len(otherNonce)-1]++
	damaged[len(damaged)-9]++
	for _, frame := range [][]byte{answerTo(probe, laptop), answerTo(probe, MAC{2, 9}), answerTo(otherNonce, phone), damaged, right[:len(right)-1], probe, nil} {
		b.hear("wlan0", frame)
	}
	b.hear("guest", right)
	if b.answers() != nothing {
		t.Error("a false answer counted")
	}
	b.hear("wlan0", right)
	b.hear("wlan0", right)
	if got := b.answers(); got != "{[63] 0 0 []} {[] 0 0 []}" {
		t.Error(got)
	}
	late := answerTo(b.probe(200, phone), phone)
	b.probe(1000)
	b.hear("wlan0", late)
	b.hear("wlan0", late)
	if got := b.answers(); got != "{[] 1 1 []} {[] 0 0 []}" {
		t.Error("an answer after a second is not lost, and then late:", got)
	}
	tooLate := answerTo(b.probe(200, phone), phone)
	b.probe(10001)
	b.hear("wlan0", tooLate)
	if got := b.answers(); got != "{[] 1 0 []} {[] 0 0 []}" {
		t.Error("an answer after ten seconds counted:", got)
	}
}

func TestADamagedAnswerOverIPv4IsMalformed(t *testing.T) {
	frame := answerTo(echoFrame(Endpoint{bridge, netip.MustParseAddr("192.0.2.1")}, Endpoint{phone, phone4}, identifier{}, nonce{}), phone)
	if parse(frame).kind != echoReply {
		t.Errorf("%x is no answer", frame)
	}
	frame[len(frame)-9]++
	if parse(frame).kind == echoReply {
		t.Errorf("%x is one", frame)
	}
}

func TestTheDriverTimesTheDownlinkOfAProbeThatIsDropped(t *testing.T) {
	b := newBench(wholeHost)
	dropped, answered := b.probe(0, phone), b.probe(0, laptop)
	for _, frame := range [][]byte{dropped[20:], answered, nil} {
		b.txStatus(frame, true, b.now.Add(3*time.Millisecond))
	}
	b.txStatus(b.probe(200, phone), false, b.now)
	b.now = b.now.Add(-200 * time.Millisecond)
	b.hear("wlan0", answerTo(answered, laptop))
	b.probe(200)
	b.probe(1000)
	if b.answers() != "{[] 2 0 [3]} {[7] 0 0 []}" {
		t.Error("the downlink was not timed")
	}
}

func TestOnlyTheRadiosOwnAreProbedAndPolitely(t *testing.T) {
	b, sent := newBench(wholeHost), map[MAC]int{}
	for range 200 {
		if frame := b.probe(50, phone, laptop, MAC{2, 9}, MAC{255, 255, 255, 255, 255, 255}); frame != nil {
			sent[MAC(frame)]++
		}
	}
	if len(sent) != 2 || sent[phone] != 50 || sent[laptop] != 50 || len(b.pending) > 101 {
		t.Errorf("in 10 s: %v, and %d are under way", sent, len(b.pending))
	}
	if b.next(b.now.Add(radio.ProbeListLife+1)) != nil {
		t.Error("an old list is still probed")
	}
	b.collect(&radio.Snapshot{Interface: "wlan0"}, b.now)
	if b.next(b.now.Add(time.Second)) != nil {
		t.Error("a station that has left is still probed")
	}
}

func TestEachMethodIsTriedUntilOneIsAnswered(t *testing.T) {
	is4 := func(probe []byte) bool { return probe[12] == typeIPv4>>8 }
	fromProber := func(probe []byte) bool { return !is4(probe) && MAC(probe[6:]) == bssid }
	for name, c := range map[string]struct {
		host     Host
		arp      []byte
		answers  func(probe []byte) bool
		measured bool
	}{
		"no IPv6 at the station":       {wholeHost, nil, is4, true},
		"and no neighbour entry":       {Host{Links: wholeHost.Links, Subnets: wholeHost.Subnets}, arpFrom(phone, phone4), is4, true},
		"ARP that claims a stranger's": {Host{Links: wholeHost.Links, Subnets: wholeHost.Subnets}, arpFrom(phone, netip.MustParseAddr("198.51.100.1")), is4, false},
		"a bridge with no address":     {Host{Links: map[string]Link{"wlan0": {MAC: bssid}}}, nil, fromProber, true},
		"its address in another VLAN":  {Host{Links: map[string]Link{"wlan0": {bssid, local, true}}}, nil, fromProber, true},
		"never beside a real address":  {wholeHost, nil, fromProber, false},
	} {
		b := newBench(c.host)
		b.hear("wlan0", c.arp)
		for range 30 {
			if probe := b.probe(200, phone); c.answers(probe) {
				b.hear("wlan0", answerTo(probe, phone))
			}
		}
		if got := b.stations[phone].answers; (len(got.RoundTripsMS) >= 20 && got.ProbesLost == 0) != c.measured {
			t.Errorf("%s: %v", name, got)
		}
	}
}

func TestEachNewAddressInAStationsARPIsPassedOn(t *testing.T) {
	b := newBench(wholeHost)
	var heard []string
	b.Heard = func(mac string, ip netip.Addr) { heard = append(heard, fmt.Sprint(mac, " ", ip)) }
	for _, frame := range [][]byte{arpFrom(phone, netip.IPv4Unspecified()), arpFrom(phone, phone4), arpFrom(phone, phone4), arpFrom(MAC{2, 9}, phone4)} {
		b.hear("wlan0", frame)
	}
	if !slices.Equal(heard, []string{"02:00:00:00:00:01 192.0.2.9"}) {
		t.Error(heard)
	}
}

func TestTheProbersOwnAddressIsDroppedOnceThisMachineHasOne(t *testing.T) {
	b := newBench(Host{Links: map[string]Link{"wlan0": {MAC: bssid}}})
	b.hear("wlan0", answerTo(b.probe(0, phone), phone))
	b.setHost(wholeHost)
	if MAC(b.probe(200, phone)[6:]) != bridge {
		t.Error("it is still in use")
	}
}

func destination(probe []byte) string {
	if probe[12] == typeIPv4>>8 {
		return netip.AddrFrom4([4]byte(probe[30:])).String()
	}
	return netip.AddrFrom16([16]byte(probe[38:])).String()
}

func TestAStationsOwnLinkLocalAddressIsPreferredOnceKnown(t *testing.T) {
	inTable := func(address netip.Addr) Host {
		host := wholeHost
		host.LinkLocals = map[MAC]netip.Addr{phone: address}
		return host
	}
	for name, c := range map[string]struct {
		host Host
		want []string
	}{
		"from its first answer":    {wholeHost, []string{"ff02::1", "fe80::9"}},
		"with no address of ours":  {Host{Links: map[string]Link{"wlan0": {MAC: bssid}}}, []string{"ff02::1", "fe80::9"}},
		"from the neighbour table": {inTable(phone6), []string{"fe80::9"}},
		"which may be stale":       {inTable(netip.MustParseAddr("fe80::8")), []string{"fe80::8", "ff02::1", "fe80::9"}},
	} {
		b := newBench(c.host)
		var got []string
		for range 30 {
			probe := b.probe(200, phone)
			got = append(got, destination(probe))
			if destination(probe) != "fe80::8" {
				b.hear("wlan0", answerTo(probe, phone))
			}
		}
		if got = slices.Compact(got); !slices.Equal(got, c.want) {
			t.Errorf("%s: %v", name, got)
		}
	}
}

func TestAProbedStationCanResolveTheProbesSource(t *testing.T) {
	const flagsAt = ethernetBytes + headerBytes6 + 4
	b := newBench(wholeHost)
	if b.hear("wlan0", solicitationFor(local.IP)) != nil {
		t.Error("it answered a station that it does not probe")
	}
	// An advertisement for the router's address without the router flag would cost the station its default route.
	for source, flags := range map[Endpoint]byte{{bssid, b.ownAddress}: 0x60, local: 0xc0} {
		b.probe(1000, phone)
		reply := b.hear("wlan0", solicitationFor(source.IP))
		if len(reply) == 0 || MAC(reply) != phone || reply[flagsAt] != flags || !bytes.HasSuffix(reply, slices.Concat(source.IP.AsSlice(), []byte{2, 1}, source.MAC[:])) {
			t.Errorf("%v: %x", source, reply)
		}
		if b.hear("wlan0", solicitationFor(source.IP)) != nil {
			t.Error("a flood of solicitations would be answered")
		}
	}
	b.probe(1000, phone)
	if b.hear("wlan0", solicitationFor(netip.MustParseAddr("fe80::7"))) != nil {
		t.Error("it answered for another machine")
	}
}

func TestTheKernelPassesOnlyWhatConcernsTheProber(t *testing.T) {
	b := newBench(wholeHost)
	machine, err := bpf.NewVM(filter(b.identifier))
	if err != nil {
		t.Fatal(err)
	}
	probe := func(m identifier, ip netip.Addr) []byte {
		return echoFrame(Endpoint{bridge, ip}, Endpoint{phone, ip}, m, nonce{})
	}
	other := identifier{^b.identifier[0]}
	for want, frames := range map[bool][][]byte{
		true: {answerTo(probe(b.identifier, phone4), phone), answerTo(probe(b.identifier, phone6), phone), solicitationFor(local.IP), arpFrom(phone, phone4)},
		false: {
			answerTo(probe(other, phone4), phone), answerTo(probe(other, phone6), phone), probe(b.identifier, phone4), probe(b.identifier, phone6), make([]byte, 100),
		},
	} {
		for _, frame := range frames {
			if kept, err := machine.Run(frame); err != nil || (kept > 0) != want {
				t.Errorf("%x: %d bytes: %v", frame, kept, err)
			}
		}
	}
}

func FuzzFrames(f *testing.F) {
	seed := newBench(wholeHost)
	f.Add(answerTo(seed.probe(0, phone), phone))
	f.Add(answerTo(echoFrame(Endpoint{bridge, phone4}, Endpoint{phone, phone4}, identifier{}, nonce{}), phone))
	f.Add(solicitationFor(local.IP))
	f.Add(arpFrom(phone, phone4))
	f.Fuzz(func(t *testing.T, frame []byte) {
		b := newBench(wholeHost)
		b.probe(0, phone)
		b.txStatus(frame, true, b.now)
		b.hear("wlan0", frame)
		if b.answers() != nothing || len(b.pending) != 1 || len(b.stations) != 2 {
			t.Errorf("%x passed for an answer", frame)
		}
	})
}
