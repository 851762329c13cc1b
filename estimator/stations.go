package estimator

import (
	"math"
	"time"

	"github.com/cwtune/cwtune/radio"
)

// A station is what the estimator remembers of one client.
type station struct {
	mac                string
	demand             demand
	upMeter, downMeter meter
	up, down           flow
	reverseRate        radio.Rate
	// msdus is the uplink's packets a second, counted apart from any A-MSDU, or zero.
	// priority says that most of them are sent as video or voice.
	msdus                   float64
	priority                bool
	allMSDUs, priorityMSDUs counter
	backlog                 float64
	signalDBm               int // zero when unknown
	// activity is the smoothed rate of uplink accesses, and weight is how much
	// of a contender that makes the station, from 0 to 1.
	activity, weight float64
	listed, measured uint64 // the polls that last listed and measured it
}

// A stationTable follows the stations of one radio.
type stationTable struct {
	byMAC map[string]*station
	// current holds the stations that the latest poll measured.
	current []*station
	poll    uint64
	// typical is the activity of the station behind a random access.
	typical float64
	// lost is the share of recent uplink activity at stations that it could not measure.
	lost float64
	// baffled says that it could measure none of the stations that it knew.
	baffled bool
}

// rememberPolls bridges a dump that skips a station while others join or leave.
const rememberPolls = 3

func (r *stationTable) update(stations []radio.Station, now, interval time.Duration, assumed *assumptions) {
	if r.byMAC == nil {
		r.byMAC = make(map[string]*station, len(stations))
	}
	r.poll++
	r.current = r.current[:0]
	var anyKnown bool
	for i := range stations {
		raw := &stations[i]
		s := r.byMAC[raw.MAC]
		if s == nil {
			s = &station{mac: raw.MAC}
			r.byMAC[raw.MAC] = s
		}
		if s.listed == r.poll {
			continue // a dump can repeat a station
		}
		anyKnown = anyKnown || s.listed > 0
		s.listed = r.poll
		if s.read(raw, now, interval, assumed) {
			s.measured = r.poll
			r.current = append(r.current, s)
		}
	}

	var lost, total float64
	for mac, s := range r.byMAC {
		// Whole numbers add up the same in any order, which keeps replay repeatable.
		activity := math.Ceil(s.activity * s.weight)
		total += activity
		if s.measured+1 == r.poll {
			lost += activity
		}
		if r.poll-s.listed >= rememberPolls {
			delete(r.byMAC, mac)
		}
	}
	r.lost, r.baffled = lost/max(1, total), anyKnown && len(r.current) == 0
}

func (s *station) read(raw *radio.Station, now, interval time.Duration, assumed *assumptions) (ok bool) {
	s.up, ok = s.upMeter.read(rawFlow{raw.RxPackets, raw.RxBytes, raw.RxDurationUS, raw.RxRate, raw.TxRate}, now, assumed)
	s.down, _ = s.downMeter.read(rawFlow{raw.TxPackets, raw.TxBytes, raw.TxDurationUS, raw.TxRate, raw.RxRate}, now, assumed)
	s.readCategories(raw.RxMSDUs, now)
	if raw.Answers != nil && interval > 0 {
		answered := float64(len(raw.RoundTripsMS)) / interval.Seconds()
		s.msdus = max(0, s.msdus-answered)
		s.up.discount(answered)
		s.down.discount(answered + float64(raw.ProbesLost)/interval.Seconds())
	}
	if s.backlog = 0; raw.TxBacklogPackets != nil && *raw.TxBacklogPackets <= mostBacklog {
		s.backlog = float64(*raw.TxBacklogPackets)
	}
	s.reverseRate, s.signalDBm = s.down.rate, 0
	if raw.SignalDBm != nil && *raw.SignalDBm >= weakestSignal && *raw.SignalDBm <= strongestSignal {
		s.signalDBm = *raw.SignalDBm
	}
	return ok
}

// mostBacklog is well above mac80211's limit of 8192 packets for a whole radio.
const mostBacklog = 1 << 16

func (s *station) readCategories(c *radio.Categories, now time.Duration) {
	if s.msdus, s.priority = 0, false; c == nil {
		return
	}
	// The counts must not exceed what the rate could carry.
	ceiling := megabits(s.up.rate) * 1e6 / 8 / replyBytes
	s.msdus, _ = s.allMSDUs.rate(new(c.BestEffort+c.Background+c.Video+c.Voice), now, ceiling)
	priority, _ := s.priorityMSDUs.rate(new(c.Video+c.Voice), now, ceiling)
	// On mt7603 and mt76x02 an A-MSDU raises this count alone. Only a full queue builds those.
	if uncounted := s.msdus - s.up.packets; s.msdus*smallestPacket > s.up.bytes && uncounted >= busyPackets {
		s.up.packets, s.up.bytes = s.msdus, s.up.bytes+uncounted*usualFrame
	}
	s.priority = priority > max(s.msdus, s.up.packets)/2
}

// restart makes the next poll the start of every count.
func (r *stationTable) restart() {
	for _, s := range r.byMAC {
		for _, m := range []*meter{&s.upMeter, &s.downMeter} {
			m.packets, m.bytes, m.airtime = counter{}, counter{}, counter{}
		}
		s.allMSDUs, s.priorityMSDUs = counter{}, counter{}
	}
}
