package lag

import (
	"math"
	"sort"
)

// Round trips fall into bins from 2 ms to a second, each about a quarter longer than the one before.
const bins, firstEdgeMS = 31, 2

// edges holds each bin's upper end.
var edges = func() (ms [bins]float64) {
	for i := range ms {
		ms[i] = firstEdgeMS * math.Pow(LostMS/firstEdgeMS, float64(i)/(bins-1))
	}
	return ms
}()

// A Tally sums up one device. It has a fixed size, and history files hold it as it is.
// Its weights are the seconds for which the trips stand.
type Tally struct {
	// Seen is when the device was last associated, in Unix seconds.
	Seen  int64
	Trips [bins]float32
	// Blame has the weight of late trips for each reason, and that times its share.
	Blame [reasons]struct{ Weight, Share float32 }
	// These count trips, those of them that were late or one-way, and ignored probes.
	Count, Late, DownlinkOnly, Unanswered float32
	// Used is the time in use. Of that, Heavy is when it took all that it could, and Due when it was to be probed.
	Used, Heavy, Due float32
	// These are the latest.
	RateMbps  float32
	SignalDBm int8
}

func (t *Tally) add(r *Reading, seconds float64) {
	t.RateMbps, t.SignalDBm = float32(r.RateMbps), int8(r.SignalDBm)
	if r.InUse {
		t.Used += float32(seconds)
	}
	if r.InUse && r.Heavy {
		t.Heavy += float32(seconds)
	}
	if r.due {
		t.Due += float32(seconds)
	}
	for _, trip := range r.TripsMS {
		t.Trips[sort.SearchFloat64s(edges[:bins-1], trip)] += float32(r.SecondsEach)
	}
	t.Count, t.Late, t.Unanswered = t.Count+float32(len(r.TripsMS)), t.Late+float32(r.Late), t.Unanswered+float32(r.Unanswered)
	if r.DownlinkOnly {
		t.DownlinkOnly += float32(len(r.TripsMS))
	}
	weight := float64(r.Late) * r.SecondsEach
	if r.blame.reason == retries {
		weight = seconds // one that has gone answers nothing
	}
	t.Blame[r.blame.reason].Weight += float32(weight)
	t.Blame[r.blame.reason].Share += float32(weight * r.blame.share)
}

func (t *Tally) halve() {
	for i := range t.Trips {
		t.Trips[i] /= 2
	}
	for i := range t.Blame {
		t.Blame[i].Weight, t.Blame[i].Share = t.Blame[i].Weight/2, t.Blame[i].Share/2
	}
	for _, sum := range []*float32{&t.Count, &t.Late, &t.DownlinkOnly, &t.Unanswered, &t.Used, &t.Heavy, &t.Due} {
		*sum /= 2
	}
}

func (t *Tally) measuredSeconds() (sum float32) {
	for _, weight := range t.Trips {
		sum += weight
	}
	return sum
}

func (t *Tally) lateSeconds() (sum float32) {
	for _, b := range t.Blame {
		sum += b.Weight
	}
	return sum
}

// quantile takes the trips of a bin to be spread evenly.
func (t *Tally) quantile(q float32) float64 {
	left, low := q*t.measuredSeconds(), 0.0
	for i, weight := range t.Trips {
		if weight > 0 && left <= weight {
			return low + (edges[i]-low)*float64(left/weight)
		}
		left, low = left-weight, edges[i]
	}
	return LostMS
}

// A Ledger holds the tallies of up to Most devices, by address. What it holds fades by
// half every HalfLife seconds, and a device goes once it has been absent for Keep.
type Ledger struct {
	Most           int
	HalfLife, Keep int64
	Tallies        map[string]*Tally
	// Latest is the time of the last poll that could be measured.
	Latest int64
	// era counts the half-lives up to the last poll.
	era int64
}

// Add takes in a poll at a time in Unix seconds.
func (l *Ledger) Add(now int64, p Poll) {
	if l.Tallies == nil {
		l.Tallies = map[string]*Tally{}
	}
	l.age(now)
	if p.Measured {
		l.Latest = now
	}
	for i := range p.Readings {
		if t := l.Tallies[p.Readings[i].MAC]; t != nil {
			t.Seen = now
		}
	}
	room := true
	for i := range p.Readings {
		r := &p.Readings[i]
		if l.Tallies[r.MAC] == nil && len(l.Tallies) >= l.Most && room && (r.InUse || r.blame.reason == retries) {
			room = l.forgetOne(now)
		}
		if l.Tallies[r.MAC] == nil && len(l.Tallies) < l.Most {
			l.Tallies[r.MAC] = &Tally{Seen: now}
		}
		if t := l.Tallies[r.MAC]; t != nil {
			t.add(r, p.Seconds)
		}
	}
}

func (l *Ledger) age(now int64) {
	era := now / l.HalfLife
	for mac, t := range l.Tallies {
		if era != l.era && l.era != 0 {
			t.halve()
		}
		if now-t.Seen > l.Keep || t.Seen-now > l.Keep {
			delete(l.Tallies, mac)
		}
	}
	l.era = era
}

// forgetOne drops the device that tells least, of those that have gone or were never in use.
func (l *Ledger) forgetOne(now int64) bool {
	var least string
	var leastLate float32
	for mac, t := range l.Tallies {
		late := t.lateSeconds()
		if t.Seen == now && (t.Used > 0 || late > 0) {
			continue
		}
		// The address settles a tie, so that a replay repeats.
		if least == "" || late < leastLate || (late == leastLate && mac < least) {
			least, leastLate = mac, late
		}
	}
	delete(l.Tallies, least)
	return least != ""
}
