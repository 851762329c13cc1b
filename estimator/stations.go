package estimator

import (
	"math"
	"time"

	"github.com/cwtune/cwtune/radio"
)

// A station is what the estimator remembers of one client.
type station struct {
	upMeter, downMeter meter
	up, down           flow
	reverseRate        radio.Rate
	signalDBm          int // zero when unknown
	// activity is the smoothed rate of uplink accesses, and weight is how much
	// of a contender that makes the station, from 0 to 1.
	activity, weight float64
	listed, measured uint64 // the polls that last listed and measured it
}

// A roster follows the stations of one radio.
type roster struct {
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

func (r *roster) update(stations []radio.Station, now time.Duration, notes *assumptions) {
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
			s = &station{}
			r.byMAC[raw.MAC] = s
		}
		if s.listed == r.poll {
			continue // a dump can repeat a station
		}
		anyKnown = anyKnown || s.listed > 0
		s.listed = r.poll
		if s.read(raw, now, notes) {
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

func (s *station) read(raw *radio.Station, now time.Duration, notes *assumptions) (ok bool) {
	s.up, ok = s.upMeter.read(rawFlow{raw.RxPackets, raw.RxBytes, raw.RxDurationUS, raw.RxRate, raw.TxRate}, now, notes)
	s.down, _ = s.downMeter.read(rawFlow{raw.TxPackets, raw.TxBytes, raw.TxDurationUS, raw.TxRate, raw.RxRate}, now, notes)
	s.reverseRate, s.signalDBm = s.down.rate, 0
	if raw.SignalDBm != nil && *raw.SignalDBm >= weakestSignal && *raw.SignalDBm <= strongestSignal {
		s.signalDBm = *raw.SignalDBm
	}
	return ok
}

// restart makes the next poll the start of every count.
func (r *roster) restart() {
	for _, s := range r.byMAC {
		for _, m := range []*meter{&s.upMeter, &s.downMeter} {
			m.packets, m.bytes, m.airtime = counter{}, counter{}, counter{}
		}
	}
}
