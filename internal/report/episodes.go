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
	"github.com/cwtune/cwtune/internal/text"
	"github.com/cwtune/cwtune/internal/when"
	"github.com/cwtune/cwtune/radio"
)

const (
	// An episode goes on after a pause of up to longestPause seconds. One of over calmSeconds makes it count once more.
	longestPause, calmSeconds = 30, 10
	// Up to strayShare of round trips are late by chance. Lag is more than that from leastLateTrips,
	// once they take mattersShare of the time, and chance is e^leastSurprise times less likely.
	strayShare, mattersShare, leastLateTrips, leastSurprise = 0.003, 0.02, 3, 10
	// So are leastRepeats of one kind within repeatSeconds, with clusterSurprise each: a scan is too brief for many probes.
	leastRepeats, repeatSeconds, clusterSurprise = 3, 5 * when.Minute, 6
	// mostMembers is what a daemon's memory leaves room for, over all episodes of a radio.
	mostMembers = 3000
)

// An Episode is a stretch of time in which some devices lagged for one cause. Its sentences hold no name or address.
type Episode struct {
	when.Span
	When  string    `json:"when"`
	Cause lag.Cause `json:"cause"`
	// Count is how often it happened between its start and its end.
	Count int `json:"count"`
	// MACs are those of Devices, which has the light first, and of them the worst. MoreDevices were left out of a reply that had no room for them.
	MACs        []string  `json:"macs"`
	Devices     []Laggard `json:"devices"`
	MoreDevices int       `json:"more_devices,omitempty"`
	// Heaviest took the air or the line, the largest first. It is nil for other causes.
	Heaviest  []Taker          `json:"heaviest,omitzero"`
	LateTrips int              `json:"late_round_trips,omitempty"`
	Figures   lag.KeyedFigures `json:"figures"`
	Evidence  string           `json:"evidence"`
	Advice    string           `json:"advice,omitempty"`
}

// A Laggard is a device as it was known in an episode, and the time for which it lagged from Start to End.
type Laggard struct {
	radio.Identity
	when.Span
	Seconds  float64 `json:"late_s"`
	Duration string  `json:"late_words"`
}

// A Taker is a device with what it took while others lagged.
type Taker struct {
	radio.Identity
	Air   float64 `json:"air,omitempty"`
	Mbps  float64 `json:"mbps,omitempty"`
	Words string  `json:"words"`
}

// Headline says why, when and how often.
func (e *Episode) Headline() string {
	headline := fmt.Sprintf("%s, %v", text.Plain(string(e.Cause)), e.Span)
	if e.Count > 1 {
		headline += fmt.Sprintf(", %d times", e.Count)
	}
	return headline
}

// Takers names the Heaviest in one line.
func (e *Episode) Takers() string {
	var parts []string
	for _, t := range e.Heaviest {
		parts = append(parts, cmp.Or(t.Name, t.MAC)+" with "+t.Words)
	}
	return strings.Join(parts, ", ")
}

// An episode is one that is being put together. Its Span and its sums are of all that was read, and its members of the span that is shown.
type episode struct {
	when.Span
	cause lag.Cause
	// owner is nil if the cause hits devices together.
	owner *station

	lateTrips   int
	lateSeconds float32
	macs        []string
	// Until it is plain that it is more than chance, its runs wait.
	plain   bool
	waiting []*lag.Run

	// It happened count times within shown.
	members []member
	shown   when.Span
	count   int
	// figures are means over weight, and takers sums by it. A run names only a few takers, and named has the weight of the runs that named each.
	figures           lag.Figures
	takers, named     lag.Takers
	weight, shownLate float32
}

type member struct {
	when.Span
	*station
	seconds, heavySeconds float32
}

// A grouper joins runs into episodes.
type grouper struct {
	*view
	open, closed []*episode
	// more have been dropped from closed, which has so many members.
	more, members int
}

func (g *grouper) pause() int64 { return max(longestPause, g.Pause) }

func (g *grouper) add(run *lag.Run) {
	at := *cmp.Or(run.Episode, &run.Span)
	// A run is recorded when it ends, or at the end of its period, so none that comes later can join these.
	g.closeBefore(at.End - longestOutage - lag.Period - g.pause())
	next := &episode{Span: at, cause: run.Cause, lateTrips: run.LateTrips, lateSeconds: run.LateSeconds, macs: []string{run.MAC}}
	if next.waiting = []*lag.Run{run}; !run.Shared() {
		next.owner = g.directory.station(run.MAC)
	}
	next.plain = run.Certain() || next.exceedsChance()
	g.open = slices.DeleteFunc(g.open, func(e *episode) bool {
		joins := e.isLike(next, g.pause())
		if joins {
			next = e.absorb(next)
		}
		return joins
	})
	g.open = append(g.open, next)
	if next.plain || next.exceedsChance() {
		g.admitAll(next)
		return
	}
	repeats := slices.DeleteFunc(slices.Clone(g.open), func(e *episode) bool { return !e.isLike(next, repeatSeconds) || e.surprise() < clusterSurprise })
	for i := 0; len(repeats) >= leastRepeats && i < len(repeats); i++ {
		g.admitAll(repeats[i])
	}
}

func (e *episode) isLike(other *episode, pause int64) bool {
	return e.cause == other.cause && e.owner == other.owner && e.Gap(other.Span) <= pause
}

func (g *grouper) admitAll(e *episode) {
	for _, run := range e.waiting {
		g.admit(e, run)
	}
	e.plain, e.waiting = true, nil
}

// surprise compares two Poisson rates by their log-likelihood ratio.
func (e *episode) surprise() float64 {
	share := float64(e.lateSeconds) / float64(max(1, e.Seconds())) / float64(len(e.macs))
	if ratio := share / strayShare; share >= mattersShare {
		return float64(e.lateTrips) * (math.Log(ratio) - 1 + 1/ratio)
	}
	return 0
}

func (e *episode) exceedsChance() bool {
	return e.lateTrips >= leastLateTrips && e.surprise() >= leastSurprise
}

func (e *episode) absorb(other *episode) *episode {
	e.addTimes(other.shown, other.count, false)
	e.Span, e.plain = e.Join(other.Span), e.plain || other.plain
	e.lateTrips, e.lateSeconds, e.waiting = e.lateTrips+other.lateTrips, e.lateSeconds+other.lateSeconds, append(e.waiting, other.waiting...)
	for _, mac := range other.macs {
		if !slices.Contains(e.macs, mac) {
			e.macs = append(e.macs, mac)
		}
	}
	for _, m := range other.members {
		e.addMember(m)
	}
	e.blend(&other.figures, other.weight)
	for mac, amount := range other.takers {
		e.addTaker(mac, amount, other.named[mac])
	}
	e.shownLate += other.shownLate
	return e
}

// addTimes counts devices that lag together once. Lag that is apart counts again, however soon it comes.
func (e *episode) addTimes(at when.Span, count int, apart bool) {
	switch {
	case count == 0:
	case e.count == 0:
		e.shown, e.count = at, count
	case apart || e.shown.Gap(at) > calmSeconds:
		e.shown, e.count = e.shown.Join(at), e.count+count
	default:
		e.shown, e.count = e.shown.Join(at), max(e.count, count)
	}
}

func (e *episode) blend(figures *lag.Figures, weight float32) {
	if weight > 0 {
		e.weight += weight
		e.figures.Blend(figures, weight/e.weight)
	}
}

func (e *episode) addTaker(mac string, weighted, weight float32) {
	if e.takers == nil {
		e.takers, e.named = lag.Takers{}, lag.Takers{}
	}
	e.takers[mac] += weighted
	e.named[mac] += weight
}

func (e *episode) addMember(m member) {
	i := slices.IndexFunc(e.members, func(other member) bool { return other.station == m.station })
	if i < 0 {
		e.members = append(e.members, m)
		return
	}
	known := &e.members[i]
	known.Span, known.seconds, known.heavySeconds = known.Join(m.Span), known.seconds+m.seconds, known.heavySeconds+m.heavySeconds
}

func (g *grouper) shareOf(run *lag.Run) float32 {
	return float32((&history.Record{Fact: lag.Fact{Span: run.Span}}).Share(g.Span))
}

// admit takes a run for lag.
func (g *grouper) admit(e *episode, run *lag.Run) {
	share, at := g.shareOf(run), run.Within(g.Span)
	if share > 0 {
		g.addRun(run, share)
	}
	if g.Whole {
		share, at = 1, run.Span
	}
	if share > 0 {
		seconds := share * (run.LateSeconds + run.SharedSeconds)
		e.addMember(member{at, g.directory.station(run.MAC), seconds, seconds * run.Figures.Heavy})
		e.addTimes(at, max(1, run.Count), run.Cause == lag.Disconnects)
		weight := max(seconds, 0.01)
		e.blend(&run.Figures, weight)
		for mac, amount := range run.Takers {
			e.addTaker(mac, weight*amount, weight)
		}
		e.shownLate += share * float32(run.LateTrips)
	}
}

// closeBefore lists the episodes that ended before a time, if a chosen device lagged in them within the span.
func (g *grouper) closeBefore(at int64) {
	g.open = slices.DeleteFunc(g.open, func(e *episode) bool {
		if e.End < at {
			g.close(e)
		}
		return e.End < at
	})
}

func (g *grouper) close(e *episode) {
	for _, stray := range e.waiting {
		if share := g.shareOf(stray); share > 0 {
			g.device(g.directory.station(stray.MAC)).addStray(stray, share)
		}
	}
	var listed bool
	for _, m := range e.members {
		if d := g.devices[m.station]; d != nil && m.Overlaps(g.Span) {
			d.episodes++
			listed = listed || g.isChosen(m.station)
		}
	}
	switch {
	case listed && g.Lanes:
		g.more++
	case listed:
		g.closed, g.members = append(g.closed, e), g.members+len(e.members)
	}
	for g.Bounded && g.members > mostMembers && len(g.closed) > 1 {
		g.more, g.members = g.more+1, g.members-len(g.closed[0].members)
		g.closed = slices.Delete(g.closed, 0, 1)
	}
}

// list returns them in order of time.
func (g *grouper) list(tuning bool) []Episode {
	episodes := make([]Episode, len(g.closed))
	for i, e := range g.closed {
		episodes[i] = g.worded(e, tuning)
	}
	sort.SliceStable(episodes, func(i, j int) bool { return episodes[i].Start < episodes[j].Start })
	return episodes
}

func (g *grouper) worded(e *episode, tuning bool) Episode {
	out := Episode{Span: e.shown, When: e.shown.String(), Cause: e.cause, Count: e.count, LateTrips: int(e.shownLate + 0.5), Figures: lag.KeyedFigures(e.figures.Rounded())}
	out.Evidence, out.Advice = e.figures.Explain(e.cause, tuning)
	heaviest := e.takers.Heaviest()
	taken := func(mac string) float32 { return e.takers[mac] / e.named[mac] }
	sort.SliceStable(heaviest, func(i, j int) bool { return taken(heaviest[i]) > taken(heaviest[j]) })
	// Those who were asked for come first, and those who took the air last.
	rank := func(m member) float32 {
		const step = 2 * when.Week
		gaveWay := 2*m.heavySeconds > m.seconds || slices.Contains(heaviest, m.mac)
		return m.seconds + step*float32(2*oneIf[m.chosen || m.mac == g.Pin]+oneIf[!gaveWay])
	}
	sort.SliceStable(e.members, func(i, j int) bool { return rank(e.members[i]) > rank(e.members[j]) })
	for _, m := range e.members {
		seconds := tenths(float64(m.seconds))
		out.MACs = append(out.MACs, m.mac)
		out.Devices = append(out.Devices, Laggard{m.identity(m.End), m.Span, seconds, duration(seconds)})
	}
	if e.cause == lag.Crowd || e.cause == lag.Line {
		out.Heaviest = []Taker{}
	}
	for _, mac := range heaviest {
		t, amount := Taker{Identity: g.directory.station(mac).identity(out.End)}, rounded(float64(taken(mac)))
		if e.cause == lag.Line {
			t.Mbps, t.Words = amount, fmt.Sprintf("%.1f Mbit/s", amount)
		} else {
			t.Air, t.Words = amount, lag.Percent(amount)+" of the air"
		}
		out.Heaviest = append(out.Heaviest, t)
	}
	if e.cause == lag.Line && len(heaviest) == 0 && e.figures.Down < 0.5 && e.figures.Pinged != "" {
		out.Evidence += " No device on this radio moved more data than before."
	}
	return out
}

func tenths(value float64) float64 { return math.Round(10*value) / 10 }

// duration never words a time that is not zero as that.
func duration(seconds float64) string {
	if seconds > 0 && seconds < 0.5 {
		return "under 1 s"
	}
	return when.Duration(whole(seconds))
}
