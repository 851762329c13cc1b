package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"sort"
	"strings"

	"github.com/cwtune/cwtune/internal/history"
	"github.com/cwtune/cwtune/internal/lag"
	"github.com/cwtune/cwtune/internal/when"
	"github.com/cwtune/cwtune/radio"
)

// A Device is one station's row. Its sentences hold no name or address of a device.
type Device struct {
	radio.Identity
	Cause lag.Cause `json:"cause"`
	// Episodes counts those that it lagged in.
	Episodes int `json:"episodes,omitempty"`
	// These are the seconds for which it was associated, was in use, was probed and answering, and lagged.
	PresentS  int64   `json:"present_s"`
	UsedS     int64   `json:"used_s"`
	MeasuredS int64   `json:"measured_s"`
	LateS     float64 `json:"late_s"`
	LateWords string  `json:"late_words,omitempty"`
	// RoundTrips is nil if none was measured.
	RoundTrips *Trips  `json:"round_trips,omitempty"`
	Load       Load    `json:"load"`
	RateMbps   float64 `json:"rate_mbps,omitempty"`
	SignalDBm  int     `json:"signal_dbm,omitempty"`
	// Answer says how it fared and where it was, and Evidence why.
	Answer   string `json:"answer"`
	Evidence string `json:"evidence"`
	Advice   string `json:"advice,omitempty"`
	Lane     *Lane  `json:"lane,omitempty"`
}

// Trips sum up measured round trips. Late is a share.
type Trips struct {
	Count    int     `json:"count"`
	MedianMS float64 `json:"median_ms"`
	P95MS    float64 `json:"p95_ms"`
	Late     float64 `json:"late"`
	// DownlinkOnly says that the device drops pings, and that these are times to reach it.
	DownlinkOnly bool `json:"downlink_only,omitempty"`
}

// A Load is how much a device asks for.
type Load string

// A heavy device takes all that it can get.
const (
	Idle  Load = "idle"
	Light Load = "light"
	Heavy Load = "heavy"
)

// mostRows is what a daemon's memory leaves room for.
const mostRows = 1000

// A device sums up one station's records on one radio. Its times are in seconds.
type device struct {
	*station
	used, measured, unanswered, oneWay, frozen, heavy, withLine float32
	// trips stand for so many seconds that were late, of which stray were in no episode.
	trips              lag.Trips
	late, stray, dozed float32
	// latest is its last Use, but for the states.
	rateMbps  float32
	signalDBm int
	pinged    radio.Target

	causes   []blame
	episodes int
	// untimed is from a release that kept no times. If it reaches beyond the span, its figures are left out.
	untimed *lag.Untimed
	beyond  bool
	// These say that it lagged in a crowd with a setting in force, or with none chosen.
	crowdedTuned, crowdedUnset bool
	lane                       *lane
}

// A blame has a device's lag of one cause, and the figures of its longest run.
type blame struct {
	cause            lag.Cause
	seconds, longest float32
	figures          lag.Figures
}

func (v *view) device(s *station) *device {
	if v.devices[s] == nil {
		v.devices[s] = &device{station: s}
		if v.isChosen(s) {
			v.devices[s].lane = v.timeline.newLane()
		}
	}
	return v.devices[s]
}

func (d *device) addState(state lag.State, seconds float32) {
	if state.InUse() {
		d.used += seconds
	}
	switch state {
	case lag.Well, lag.Late:
		d.measured += seconds
	case lag.Unanswered:
		d.unanswered += seconds
	case lag.OneWay:
		d.oneWay += seconds
	case lag.Frozen:
		d.frozen += seconds
	case lag.Idle, lag.Unprobed:
	}
}

// addUse shares a record's sums out by the seconds of their state that lie in the span.
func (v *view) addUse(r *history.Record, share float32) {
	u := r.Use
	d := v.device(v.directory.station(u.MAC))
	usedBefore, measuredBefore, tripShare := d.used, d.measured, share
	if u.Untimed != nil {
		if d.untimed = u.Untimed; share < 1 {
			d.beyond = true
			return
		}
		d.addState(u.Untimed.State, u.Untimed.Seconds)
		d.late += u.Untimed.LateSeconds
	}
	var used, timed, timedWithin int64
	for at, state := range u.States.From(r.Start) {
		within := at.Shared(v.Span)
		d.addState(state, float32(within))
		d.lane.addState(at, state)
		if state.InUse() {
			used += at.Seconds()
		}
		if state == lag.Well || state == lag.OneWay {
			timed, timedWithin = timed+at.Seconds(), timedWithin+within
		}
	}
	usedWithin := d.used - usedBefore
	if used > 0 {
		share = usedWithin / float32(used)
	}
	if timed > 0 {
		tripShare = float32(timedWithin) / float32(timed)
	}
	d.trips.Add(&u.Trips, tripShare)
	d.dozed, d.heavy, d.withLine = d.dozed+tripShare*float32(u.Dozed), d.heavy+share*float32(u.HeavySeconds), d.withLine+share*float32(u.LineSeconds)
	d.rateMbps, d.signalDBm, d.pinged = u.RateMbps, u.SignalDBm, cmp.Or(u.Pinged, d.pinged)
	v.count(d.station, r.Within(v.Span), func(l *Lag) {
		l.UsedS, l.MeasuredS = l.UsedS+float64(usedWithin), l.MeasuredS+float64(d.measured-measuredBefore)
	})
}

func (d *device) addTrips(run *lag.Run, share float32) {
	if run.Trips.Count > 0 {
		d.trips.Add(&run.Trips, share)
		d.late += share * run.LateSeconds
	}
}

func (d *device) addStray(run *lag.Run, share float32) {
	d.addTrips(run, share)
	d.stray += share * run.LateSeconds
}

func (d *device) addRun(run *lag.Run, share float32) {
	d.addTrips(run, share)
	d.used, d.frozen = d.used+share*run.StarvedSeconds, d.frozen-share*run.StarvedSeconds
	i := slices.IndexFunc(d.causes, func(b blame) bool { return b.cause == run.Cause })
	if i < 0 {
		i, d.causes = len(d.causes), append(d.causes, blame{cause: run.Cause, longest: -1})
	}
	b, seconds := &d.causes[i], share*run.LateSeconds
	if b.seconds += seconds; seconds > b.longest {
		b.longest, b.figures = seconds, run.Figures
	}
	if run.Cause == lag.Crowd {
		d.crowdedTuned, d.crowdedUnset = d.crowdedTuned || run.Figures.LaggedTuned(), d.crowdedUnset || !run.Figures.HadSetting()
	}
	d.lane.addRun(run)
}

func (d *device) lagSeconds() (sum float32) {
	for i := range d.causes {
		sum += d.causes[i].seconds
	}
	return sum
}

// worst returns the cause of most of its lag, or nil.
func (d *device) worst() (found *blame) {
	for i := range d.causes {
		if found == nil || d.causes[i].seconds > found.seconds {
			found = &d.causes[i]
		}
	}
	return found
}

func (d *device) load() Load {
	switch {
	case d.used == 0 && len(d.causes) == 0:
		return Idle
	case 2*d.heavy > d.used:
		return Heavy
	}
	return Light
}

func (d *device) lateShare() float32 { return min(1, d.late/max(1e-6, d.trips.Seconds())) }

// wasWell needs it to have answered most probes. On a full channel those reach only a sample of a reader's short bursts.
func (d *device) wasWell() bool {
	const leastSample = 0.2
	measured := d.measured > d.unanswered+d.oneWay && d.measured >= leastSample*d.used
	return measured && len(d.causes) == 0 && d.lateShare() < mattersShare && !d.beyond && (d.untimed == nil || d.untimed.Cause == "")
}

// rank puts those who lagged first, and of them those who ask for little, by the time that they lagged.
// Then come those that could not be measured, those that were well, and the idle.
func (d *device) rank() float64 {
	const step = 2 * when.Week
	switch lagged := len(d.causes) > 0 || (d.untimed != nil && d.untimed.Cause != ""); {
	case lagged && d.load() != Heavy:
		return 4*step + float64(d.lagSeconds())
	case lagged:
		return 3*step + float64(d.lagSeconds())
	case d.wasWell():
		return step
	case d.used > 0:
		return 2 * step
	}
	return 0
}

// rows returns the devices that are listed, the worst first, and counts those that were left out: for want of room, and as idle.
func (v *view) rows(s *Summary) {
	var listed []*device
	for _, each := range v.directory.devices {
		d := v.devices[each]
		switch present := each.presentSeconds(v.Radio, s.Watch) > 0; {
		case !v.isChosen(each):
		case d != nil, each.mac == v.Pin, present && v.Idle, each.chosen && (!v.Lanes || present):
			listed = append(listed, v.device(each))
		case present:
			s.IdleStations++
		}
	}
	sort.Slice(listed, func(i, j int) bool {
		return cmp.Or(cmp.Compare(listed[j].rank(), listed[i].rank()), strings.Compare(listed[i].mac, listed[j].mac)) < 0
	})
	most := cmp.Or(max(0, v.Most), len(listed))
	if v.Bounded {
		most = min(most, mostRows)
	}
	s.Stations = make([]Device, 0, min(most, len(listed)))
	for i, d := range listed {
		if i < most || d.mac == v.Pin {
			s.Stations = append(s.Stations, v.row(d, s))
		}
	}
	s.MoreStations = len(listed) - len(s.Stations)
}

func (v *view) row(d *device, s *Summary) Device {
	late := tenths(float64(d.lagSeconds()))
	row := Device{
		Identity: d.identity(v.End), Cause: lag.Unknown, Episodes: d.episodes, Load: d.load(), RateMbps: tenths(float64(d.rateMbps)), SignalDBm: d.signalDBm,
		PresentS: max(d.presentSeconds(v.Radio, s.Watch), whole(float64(d.measured))), UsedS: whole(max(late, float64(d.used))), MeasuredS: whole(float64(d.measured)), LateS: late,
		Lane: d.lane.drawn(d.presence(v.Radio, s.Watch)),
	}
	if d.trips.Count > 0 {
		row.RoundTrips = &Trips{
			Count: int(math.Ceil(float64(d.trips.Count) - 0.01)), MedianMS: tenths(d.trips.Quantile(0.5)), P95MS: tenths(d.trips.Quantile(0.95)),
			Late: rounded(float64(d.lateShare())), DownlinkOnly: d.oneWay > d.measured,
		}
	}
	if b := d.worst(); b != nil {
		row.Cause, row.LateWords = b.cause, duration(late)
		row.Evidence, row.Advice = b.figures.Explain(b.cause, s.Tuning)
		row.Answer = fmt.Sprintf("It lagged for %s, which is %s of the %s that it was in use.", row.LateWords, lag.Percent(min(1, late/max(1, float64(row.UsedS)))), when.Duration(max(1, row.UsedS)))
		if d.beyond {
			row.Answer = fmt.Sprintf("It lagged for about %s.", row.LateWords)
		}
		if d.oneWay > d.measured {
			row.Evidence += " It drops pings, so only its downlink was measured."
		}
	} else {
		d.explainCalm(&row, s)
	}
	row.Answer += v.restOfTheTime(d, &row, s)
	return row
}
