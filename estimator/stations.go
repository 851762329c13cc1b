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
	retries            retryMeter
	// reverseRate is the downlink's rate before any correction. hasRate says that the driver has reported one.
	reverseRate radio.Rate
	hasRate     bool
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
	// typical is the activity-weighted mean activity, Σa²/Σa.
	typical float64
	// lost is the share of recent uplink activity at stations that it could not measure.
	lost float64
	// noneMeasured says that the poll could measure none of the stations that it knew.
	noneMeasured bool
}

// rememberPolls bridges a dump that skips a station while others join or leave.
const rememberPolls = 3

func (t *stationTable) update(stations []radio.Station, now, interval time.Duration, assumed *assumptions) {
	if t.byMAC == nil {
		t.byMAC = make(map[string]*station, len(stations))
	}
	t.poll++
	t.current = t.current[:0]
	var anyKnown bool
	for i := range stations {
		raw := &stations[i]
		s := t.byMAC[raw.MAC]
		if s == nil {
			s = &station{mac: raw.MAC}
			t.byMAC[raw.MAC] = s
		}
		if s.listed == t.poll {
			continue // a dump can repeat a station
		}
		anyKnown = anyKnown || s.listed > 0
		s.listed = t.poll
		if s.read(raw, now, interval, assumed) {
			s.measured = t.poll
			t.current = append(t.current, s)
		}
	}

	var lost, total float64
	for mac, s := range t.byMAC {
		// Whole numbers add up the same in any order, which keeps replay repeatable.
		activity := math.Ceil(s.activity * s.weight)
		total += activity
		if s.measured+1 == t.poll {
			lost += activity
		}
		if t.poll-s.listed >= rememberPolls {
			delete(t.byMAC, mac)
		}
	}
	t.lost, t.noneMeasured = lost/max(1, total), anyKnown && len(t.current) == 0
}

func (s *station) read(raw *radio.Station, now, interval time.Duration, assumed *assumptions) (ok bool) {
	s.up, ok = s.upMeter.read(rawFlow{raw.RxPackets, raw.RxBytes, raw.RxDurationUS, raw.RxRate, raw.TxRate}, now, assumed)
	s.down, _ = s.downMeter.read(rawFlow{raw.TxPackets, raw.TxBytes, raw.TxDurationUS, raw.TxRate, raw.RxRate}, now, assumed)
	s.readCategories(raw.RxMSDUs, now)
	s.retries.read(raw.TxRetries, &s.down, now)
	s.hasRate = s.hasRate || plausible(raw.TxRate) || plausible(raw.RxRate)
	if raw.Answers != nil && interval > 0 {
		answered := float64(len(raw.RoundTripsMS)) / interval.Seconds()
		replies := answered + float64(raw.LateAnswers)/interval.Seconds()
		s.msdus = max(0, s.msdus-replies)
		s.up.discount(replies)
		s.down.discount(answered + float64(raw.ProbesLost)/interval.Seconds())
	}
	s.backlog = 0
	if raw.TxBacklogPackets != nil && *raw.TxBacklogPackets <= mostBacklog {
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
	s.msdus, s.priority = 0, false
	if c == nil {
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
func (t *stationTable) restart() {
	for _, s := range t.byMAC {
		for _, m := range []*meter{&s.upMeter, &s.downMeter} {
			m.packets, m.bytes, m.airtime = counter{}, counter{}, counter{}
		}
		s.allMSDUs, s.priorityMSDUs, s.retries.count = counter{}, counter{}, counter{}
	}
}
