// Package history keeps a week of what a radio's loop saw and did, in fixed memory,
// and tells from it whether tuning is worth it.
package history

import (
	"cmp"
	"sync"
	"time"

	"github.com/cwtune/cwtune/internal/lag"
	"github.com/cwtune/cwtune/internal/plain"
	"github.com/cwtune/cwtune/radio"
	"github.com/cwtune/cwtune/tuner"
)

// The three rings of buckets cover a quarter of an hour, a day and a week.
const (
	shortSeconds, shortBuckets = 5, 180
	daySeconds, dayBuckets     = 600, 144
	weekSeconds, weekBuckets   = 3600, 168
	// A longer gap between polls is time that nobody watched.
	longestPoll     = 5 * time.Minute
	mostReasonBytes = 200
	// mostDevices is what a week's 256 KB leave room for. Those who lagged are the last to be forgotten.
	mostDevices = 200
	// The status shows the devices' last few minutes, and the report their last few days.
	recentHalfLife, weekHalfLife = 300, 3 * day
)

// A bucket holds the totals of one period. Slot counts such periods since 1970.
type bucket struct {
	Slot int64
	Sums totals[float32]
}

// A ring holds the latest buckets of one length.
type ring struct {
	seconds int64
	buckets []bucket
}

func newRing(seconds int64, buckets int) ring { return ring{seconds, make([]bucket, buckets)} }

func (r ring) slot(unix int64) int64 {
	return (unix - (unix%r.seconds+r.seconds)%r.seconds) / r.seconds
}

func (r ring) place(slot int64) *bucket {
	count := int64(len(r.buckets))
	return &r.buckets[(slot%count+count)%count]
}

func (r ring) add(unix int64, t *Totals) {
	slot := r.slot(unix)
	b := r.place(slot)
	if b.Slot != slot {
		*b = bucket{Slot: slot}
	}
	merge(&b.Sums, t)
}

// A period is a bucket, or several, as it is read.
type period struct {
	start, end int64
	Totals
}

// periods returns those up to now that were watched. Whatever lies ahead of a clock that was set back is left out.
func (r ring) periods(now int64) (found []period) {
	for slot := r.slot(now) - int64(len(r.buckets)) + 1; slot <= r.slot(now); slot++ {
		if b := r.place(slot); b.Slot == slot && b.Sums.Watched > 0 {
			p := period{start: slot * r.seconds, end: (slot + 1) * r.seconds}
			merge(&p.Totals, &b.Sums)
			found = append(found, p)
		}
	}
	return found
}

// A History is one radio's. It is safe for concurrent use.
type History struct {
	mutex            sync.Mutex
	short, day, week ring
	// totals are since the history began.
	totals Totals
	spells spells
	watch  watch
	// backOut is why the latest try was given up.
	backOut string

	devices lag.Ledger
	// recent and trends are not saved.
	recent lag.Ledger
	trends lag.Trends

	// These are of the last poll.
	lastMS *int64
	chosen radio.Windows
}

// New returns an empty history.
func New() *History {
	return &History{
		short: newRing(shortSeconds, shortBuckets), day: newRing(daySeconds, dayBuckets), week: newRing(weekSeconds, weekBuckets),
		devices: lag.Ledger{Most: mostDevices, HalfLife: weekHalfLife, Keep: week}, recent: lag.Ledger{Most: mostDevices, HalfLife: recentHalfLife, Keep: recentHalfLife},
	}
}

// A Poll is one turn of the loop.
type Poll struct {
	*radio.Decision
	// Stock and InForce held during the interval that the decision looks back on.
	Stock, InForce radio.Windows
	// Blocked says that something other than the load kept the radio at stock.
	Blocked bool
	Lag     lag.Poll
}

// PollOf returns the poll of a snapshot whose Stock and InForce may be absent.
func PollOf(s *radio.Snapshot, d *radio.Decision, met lag.Poll) Poll {
	stock := cmp.Or(s.Stock, new(radio.DefaultStock()))
	capped := s.Settings != nil && s.Settings.MaxCW != 0 && s.Settings.MaxCW <= stock.Clients.Min
	return Poll{Decision: d, Stock: *stock, InForce: *cmp.Or(s.InForce, stock), Blocked: capped, Lag: met}
}

// Add takes in a poll, and files it under the given time.
func (h *History) Add(at time.Time, p Poll) {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	if h.lastMS != nil {
		if seconds := (float64(p.TimeMS) - float64(*h.lastMS)) / 1000; seconds > 0 && seconds <= longestPoll.Seconds() {
			t := totalsOf(p, seconds, h.chosen)
			if p.InForce != p.Stock && p.State == string(tuner.Resting) {
				t.BackedOut, h.backOut = 1, plain.Clip(p.Reason, mostReasonBytes)
			}
			merge(&h.totals, &t)
			// The moments at stock before a change are too few for a report to claim a gain from.
			t.Compared, t.TunedMegabits, t.StockMegabits = 0, 0, 0
			for _, r := range []ring{h.short, h.day, h.week} {
				r.add(at.Unix(), &t)
			}
			h.mark(Span{at.Add(-time.Duration(seconds * float64(time.Second))).Unix(), at.Unix()}, &t, p.Lag)
		}
	}
	h.lastMS, h.chosen = new(p.TimeMS), p.Windows
	h.devices.Add(at.Unix(), p.Lag)
	h.recent.Add(at.Unix(), p.Lag)
	h.trends.Add(at.Unix(), p.Lag, &h.recent)
}

// mark notes when something was watched, and whether it was part of a spell.
func (h *History) mark(when Span, t *Totals, met lag.Poll) {
	h.watch.add(when)
	if t.Contended > 0 {
		h.spells.add(spellOf(when, t, met))
	}
}

// Totals returns the sums since the history began.
func (h *History) Totals() Totals {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	return h.totals
}

// Devices returns the last few minutes of the devices that are there now, the worst first.
func (h *History) Devices() []lag.Device {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	devices := h.recent.Devices(h.recent.Latest)
	for i := range devices {
		devices[i].RecentMS = h.trends.Of(devices[i].MAC)
	}
	return devices
}
