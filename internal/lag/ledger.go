package lag

import (
	"cmp"
	"math"
	"sort"

	"github.com/cwtune/cwtune/radio"
)

// Round trips fall into bins from 2 ms to a second, each about a quarter longer than the one before.
const bins, firstEdgeMS = 31, 2

// edges holds each bin's upper end.
var edges = func() (ms [bins]float64) {
	for i := range ms {
		ms[i] = firstEdgeMS * math.Pow(radio.LostMS/firstEdgeMS, float64(i)/(bins-1))
	}
	return ms
}()

// A Tally sums up one device's round trips from some time on. History files hold it under these keys.
type Tally struct {
	// Since is in Unix seconds.
	Since int64 `json:"since"`
	// Bins hold the seconds for which the trips stand, and LateSeconds is the part that was late.
	Bins        [bins]float32 `json:"bins_s"`
	LateSeconds float32       `json:"late_s,omitzero"`
	// These count trips, those of them that were one-way or slowed by a doze, and ignored probes.
	Trips        float32 `json:"trips,omitzero"`
	DownlinkOnly float32 `json:"downlink_only,omitzero"`
	Dozed        float32 `json:"dozed,omitzero"`
	Unanswered   float32 `json:"unanswered,omitzero"`
	// Used is the time in use. Of that, Heavy is when it took all that it could, Due when it
	// was to be probed, and WithLine when the line was measured.
	Used     float32 `json:"used_s,omitzero"`
	Heavy    float32 `json:"heavy_s,omitzero"`
	Due      float32 `json:"due_s,omitzero"`
	WithLine float32 `json:"with_line_s,omitzero"`
	// Untimed is from a release that kept no episodes.
	Untimed *Untimed `json:"untimed,omitempty"`
}

// Untimed is the cause that an earlier release gave for a device's lag, and its reason.
type Untimed struct {
	Cause    Cause  `json:"cause"`
	Evidence string `json:"evidence"`
}

func (t *Tally) add(r *Reading, p *Poll) {
	if r.InUse {
		seconds := float32(p.Seconds)
		t.Used += seconds
		t.Heavy += seconds * oneIf(r.Heavy)
		t.Due += seconds * oneIf(r.due)
		t.WithLine += seconds * oneIf(p.line.measured)
	}
	for _, trip := range r.TripsMS {
		t.Bins[sort.SearchFloat64s(edges[:bins-1], trip)] += float32(r.SecondsEach)
	}
	t.LateSeconds += float32(float64(r.Late) * r.SecondsEach)
	t.Trips += float32(len(r.TripsMS))
	t.DownlinkOnly += float32(len(r.TripsMS)) * oneIf(r.DownlinkOnly)
	t.Dozed += float32(r.dozed)
	t.Unanswered += float32(r.unanswered)
}

func (t *Tally) sums() [9]*float32 {
	return [...]*float32{&t.LateSeconds, &t.Trips, &t.DownlinkOnly, &t.Dozed, &t.Unanswered, &t.Used, &t.Heavy, &t.Due, &t.WithLine}
}

func (t *Tally) merge(other *Tally) {
	for i, seconds := range other.Bins {
		t.Bins[i] += seconds
	}
	theirs := other.sums()
	for i, sum := range t.sums() {
		*sum += *theirs[i]
	}
	if other.Untimed != nil {
		t.Untimed = other.Untimed
	}
}

func (t *Tally) measuredSeconds() (sum float32) {
	for _, seconds := range t.Bins {
		sum += seconds
	}
	return sum
}

// quantile takes the trips of a bin to be spread evenly.
func (t *Tally) quantile(q float32) float64 {
	left, low := q*t.measuredSeconds(), 0.0
	for i, weight := range t.Bins {
		if weight > 0 && left <= weight {
			return low + (edges[i]-low)*float64(left/weight)
		}
		left, low = left-weight, edges[i]
	}
	return radio.LostMS
}

// An Account is one device's part of a ledger.
type Account struct {
	MAC string `json:"mac"`
	// Seen is when it was last associated, in Unix seconds. The rate and the signal are from then.
	Seen      int64   `json:"seen"`
	RateMbps  float32 `json:"rate_mbps,omitzero"`
	SignalDBm int8    `json:"signal_dbm,omitzero"`
	// Current becomes Earlier once it is half as old as the ledger keeps things. So figures never fade: they are kept whole, or dropped.
	Current Tally  `json:"current"`
	Earlier *Tally `json:"earlier,omitempty"`
}

// since sums up the tallies that began at or after a time.
func (a *Account) since(start int64) (sum Tally) {
	for _, t := range []*Tally{a.Earlier, &a.Current} {
		if t != nil && t.Since >= start {
			sum.merge(t)
		}
	}
	return sum
}

// A ledger holds the accounts of up to MostDevices, by address, for keep seconds.
type ledger struct {
	keep     int64
	accounts map[string]*Account
}

func (l *ledger) add(now int64, p *Poll) {
	for i := range p.Readings {
		if a := l.accounts[p.Readings[i].MAC]; a != nil {
			a.Seen = now
		}
	}
	idleLeft := true
	for i := range p.Readings {
		r := &p.Readings[i]
		if l.accounts[r.MAC] == nil && len(l.accounts) >= MostDevices {
			if r.Late > 0 {
				l.forgetOne(func(*Account) bool { return true })
			} else if r.InUse && idleLeft {
				idleLeft = l.forgetOne(func(a *Account) bool { return a.lateSeconds() == 0 && (a.Seen != now || a.Current.Used == 0) })
			}
		}
		if l.accounts[r.MAC] == nil && len(l.accounts) < MostDevices {
			l.accounts[r.MAC] = &Account{MAC: r.MAC, Seen: now, Current: Tally{Since: now}}
		}
		if a := l.accounts[r.MAC]; a != nil {
			a.add(r, p, l.keep)
		}
	}
}

func (a *Account) add(r *Reading, p *Poll, keep int64) {
	if a.Seen-a.Current.Since >= keep/2 {
		a.Earlier, a.Current = new(a.Current), Tally{Since: a.Seen}
	}
	if r.RateMbps > 0 || r.SignalDBm != 0 {
		a.RateMbps, a.SignalDBm = float32(r.RateMbps), int8(r.SignalDBm)
	}
	a.Current.add(r, p)
}

func (a *Account) lateSeconds() float32 {
	if a.Earlier == nil {
		return a.Current.LateSeconds
	}
	return a.Current.LateSeconds + a.Earlier.LateSeconds
}

// forgetOne drops the device that lagged least, of those that may go, and reports whether there was one.
func (l *ledger) forgetOne(mayGo func(*Account) bool) bool {
	var least *Account
	for _, a := range l.accounts {
		if !mayGo(a) {
			continue
		}
		// The address settles a tie, so that a replay repeats.
		if least == nil || cmp.Or(cmp.Compare(a.lateSeconds(), least.lateSeconds()), cmp.Compare(a.Seen, least.Seen), cmp.Compare(least.MAC, a.MAC)) < 0 {
			least = a
		}
	}
	if least != nil {
		delete(l.accounts, least.MAC)
	}
	return least != nil
}

func (l *ledger) expire(now int64) {
	for mac, a := range l.accounts {
		if a.Seen < now-l.keep {
			delete(l.accounts, mac)
		}
	}
}
