package lag_test

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/cwtune/cwtune/internal/config"
	"github.com/cwtune/cwtune/internal/history"
	"github.com/cwtune/cwtune/internal/lag"
	"github.com/cwtune/cwtune/internal/pipeline"
	"github.com/cwtune/cwtune/internal/report"
	"github.com/cwtune/cwtune/internal/when"
	"github.com/cwtune/cwtune/radio"
)

// A curve is a function of the seconds since a scene began. A nil one is zero.
type curve func(t float64, chance *rand.Rand) float64

func (c curve) at(t float64, chance *rand.Rand) float64 {
	if c == nil {
		return 0
	}
	return c(t, chance)
}

// never is the round trip of a probe that is lost.
const never = 1e5

func steady(value float64) curve { return func(float64, *rand.Rand) float64 { return value } }

func about(value float64, chance *rand.Rand) float64 { return value * (0.9 + 0.2*chance.Float64()) }

func prompt(_ float64, chance *rand.Rand) float64 { return 1.5 + 2*chance.ExpFloat64() }

func anyOf(values ...float64) curve {
	return func(_ float64, chance *rand.Rand) float64 { return about(values[chance.IntN(len(values))], chance) }
}

func inTurn(values ...float64) curve {
	return func(t float64, chance *rand.Rand) float64 { return about(values[int(t)%len(values)], chance) }
}

func between(start, end float64, inside, outside curve) curve {
	return func(t float64, chance *rand.Rand) float64 {
		if t >= start && t < end {
			return inside.at(t, chance)
		}
		return outside.at(t, chance)
	}
}

// pauses gives the seconds that a pause has yet to last. The first begins after 20 s.
func pauses(period, length float64) curve {
	return func(t float64, _ *rand.Rand) float64 {
		if t < 20.3 {
			return 0
		}
		return max(0, length-math.Mod(t-20.3, period))
	}
}

func while(condition, then, otherwise curve) curve {
	return func(t float64, chance *rand.Rand) float64 {
		if condition(t, chance) > 0 {
			return then.at(t, chance)
		}
		return otherwise.at(t, chance)
	}
}

// An actor is a device of a scene. While it is away its traffic stops and its probes wait, and while it is gone it is not associated.
type actor struct {
	down, up      flow
	mbps, retries float64
	aggregate     float64
	tripMS        curve
	away, gone    curve
	// While starved, its downlink brings that share less. While weak, it has a slow and lossy link. While idle, it has no traffic.
	starved, weak, idle curve
	signalDBm           int
	dropsPings          bool
	counters            counters
	joined              float64
	inFlight            flights
}

type counters struct{ txPackets, txBytes, txRetries, txUS, rxPackets, rxBytes, rxUS float64 }

var (
	caller  = actor{down: flow{170, 850}, up: flow{150, 800}}
	gamer   = actor{down: flow{60, 300}, up: flow{60, 120}}
	viewer  = actor{down: flow{420, 1500}, up: flow{140, 70}}
	reader  = actor{down: flow{14, 500}, up: flow{14, 150}}
	sleeper = actor{}
)

func (a actor) with(change func(*actor)) actor {
	change(&a)
	return a
}

func (a actor) taking(tripMS curve) actor { return a.with(func(a *actor) { a.tripMS = tripMS }) }
func (a actor) pausing(away curve) actor  { return a.with(func(a *actor) { a.away = away }) }
func (a actor) leaving(gone curve) actor  { return a.with(func(a *actor) { a.gone = gone }) }

// carry counts a second in which it was there for a share of the time, and returns the AP's shares of the air for sending and receiving.
func (a *actor) carry(t, there, probes float64, chance *rand.Rand) (tx, rx float64) {
	const probeBytes, preambleUS, ackUS = 90, 44, 30
	answers := probes
	if a.dropsPings {
		answers = 0
	}
	down, up := about(float64(a.down.packets), chance), about(float64(a.up.packets), chance)
	down, up = down*(1-a.starved.at(t-0.5, chance))*(1-a.idle.at(t-0.5, chance)), up*(1-a.idle.at(t-0.5, chance))
	downBytes, upBytes := there*(down*float64(a.down.bytes)+probes*probeBytes), there*(up*float64(a.up.bytes)+answers*probeBytes)
	down, up = there*(down+probes), there*(up+answers)
	downUS, upUS := 8*downBytes/a.mbps+preambleUS*down/a.aggregate, 8*upBytes/a.mbps+preambleUS*up/a.aggregate
	c, tries := &a.counters, 1+a.retries
	c.txPackets, c.txBytes, c.txRetries, c.txUS = c.txPackets+down, c.txBytes+downBytes, c.txRetries+down*a.retries, c.txUS+downUS*tries
	c.rxPackets, c.rxBytes, c.rxUS = c.rxPackets+up, c.rxBytes+upBytes, c.rxUS+upUS
	return (tries*downUS + ackUS*up/a.aggregate) / 1e6, (tries*upUS + ackUS*down/a.aggregate) / 1e6
}

// flights are what will become known of probes, and when.
type flights []flight

type flight struct {
	at   float64
	news radio.Answers
}

func (f *flights) launch(at, ms float64, dropped bool) {
	if ms < radio.LostMS && !dropped {
		*f = append(*f, flight{at + ms/1000, radio.Answers{RoundTripsMS: []float64{ms}}})
		return
	}
	lost := flight{at + 1, radio.Answers{ProbesLost: 1}}
	if ms < radio.LostMS {
		lost.news.DownlinkMS = []float64{ms - 1}
	} else if !dropped && ms < 1000*radio.SlowestAnswer.Seconds() {
		*f = append(*f, flight{at + ms/1000, radio.Answers{LateAnswers: 1}})
	}
	*f = append(*f, lost)
}

func (f *flights) land(now float64) (sum radio.Answers) {
	*f = slices.DeleteFunc(*f, func(each flight) bool {
		if each.at <= now {
			sum.RoundTripsMS, sum.DownlinkMS = append(sum.RoundTripsMS, each.news.RoundTripsMS...), append(sum.DownlinkMS, each.news.DownlinkMS...)
			sum.ProbesLost, sum.LateAnswers = sum.ProbesLost+each.news.ProbesLost, sum.LateAnswers+each.news.LateAnswers
		}
		return each.at <= now
	})
	return sum
}

// A scene plays devices that answer only the probes that were asked for.
type scene struct {
	seconds int
	// foreign is air that is not ours, and group what the AP sends to no station. While stall lasts, nothing moves.
	foreign, group, stall curve
	offChannel, noSurvey  bool
	lineMS                curve
	// change, if set, has the last word on each snapshot.
	change func(t float64, s *radio.Snapshot)
	// nightAt, if set, is the second after which 22 hours pass unwatched.
	nightAt int
	seed    uint64
}

// monday is when every scene begins.
const monday = 1797242400

func address(index int) string { return fmt.Sprintf("02:00:00:00:%02x:%02x", index>>8, index&255) }

// An outcome has the rows in the order of the actors, and the worst of them again.
type outcome struct {
	history  *history.History
	episodes []report.Episode
	rows     []report.Device
	worst    report.Device
}

func (s scene) play(cast ...actor) outcome {
	st := stage{scene: s, chance: rand.New(rand.NewPCG(s.seed, 1)), cast: slices.Clone(cast)}
	for i := range st.cast {
		a := &st.cast[i]
		a.mbps, a.retries, a.aggregate, a.joined = cmp.Or(a.mbps, 130), cmp.Or(a.retries, 0.05), cmp.Or(a.aggregate, 1), -3600
		if a.tripMS == nil {
			a.tripMS = prompt
		}
	}
	var p pipeline.Pipeline
	var now int64
	h, settings := history.New(), config.DefaultSettings()
	for t := 1; t <= cmp.Or(s.seconds, 600); t++ {
		now = monday + int64(t)
		if s.nightAt > 0 && t > s.nightAt {
			now += 22 * when.Hour
		}
		snapshot := st.snapshot(float64(t))
		if snapshot.TimeMS = 1000 * now; s.change != nil {
			s.change(float64(t), snapshot)
		}
		step := p.Decide(snapshot, settings)
		st.asked = step.Probed()
		h.Add(when.Instant{Unix: now}, history.PollOf(&step))
		h.Pack(20) // so that most facts are read as a file has them
	}
	h.Stop()
	whole := summaryOf(h, report.Query{Span: when.Always}, false)
	o := outcome{h, whole.Episodes, whole.Stations, whole.Stations[0]}
	slices.SortFunc(o.rows, func(a, b report.Device) int { return strings.Compare(a.MAC, b.MAC) })
	return o
}

// ask returns the summary of one actor between two times.
func (o outcome) ask(actor int, start, end int64) report.Summary {
	return summaryOf(o.history, report.Query{Question: report.Question{Devices: []string{address(actor)}}, Span: when.Span{Start: monday + start, End: monday + end}}, false)
}

// causesOf lists the causes of its episodes then.
func (o outcome) causesOf(actor int, start, end int64) string {
	var causes []string
	for _, e := range o.ask(actor, start, end).Episodes {
		causes = append(causes, string(e.Cause))
	}
	slices.Sort(causes)
	return strings.Join(slices.Compact(causes), ", ")
}

// A stage is a scene as it is played.
type stage struct {
	scene
	chance                 *rand.Rand
	cast                   []actor
	asked                  []string
	beyond                 flights
	activeMS, txMS, busyMS float64
}

// free returns the share of the second before t in which neither curve held anything up.
func (s *stage) free(t float64, one, other curve) (share float64) {
	const steps = 25
	for i := range steps {
		if at := t - (float64(i)+0.5)/steps; one.at(at, s.chance)+other.at(at, s.chance) == 0 {
			share += 1.0 / steps
		}
	}
	return share
}

func whole(value float64) *uint64 { return new(uint64(value)) }

func (s *stage) snapshot(t float64) *radio.Snapshot {
	const beacons, mostBusy = 0.01, 0.98
	snapshot := &radio.Snapshot{FreqMHz: 5180, WidthMHz: 20}
	var tx, rx float64
	for i := range s.cast {
		a := &s.cast[i]
		if a.gone.at(t, s.chance) > 0 {
			a.counters, a.joined, a.inFlight = counters{}, t, nil
			continue
		}
		if a.weak != nil {
			a.mbps, a.retries = 130-124*a.weak(t, s.chance), 0.05+a.weak(t, s.chance)
		}
		sent, received := a.carry(t, s.free(t, a.away, s.stall), s.probe(a, address(i), t), s.chance)
		tx, rx = tx+sent, rx+received
		c, rate := a.counters, &radio.Rate{Kbps: uint64(1000 * a.mbps), PHY: radio.VHT, Streams: 1}
		snapshot.Stations = append(snapshot.Stations, radio.Station{
			MAC: address(i), RxRate: rate, TxRate: rate, SignalDBm: new(cmp.Or(a.signalDBm, -52)), ConnectedS: whole(t - a.joined), Answers: new(a.inFlight.land(t)),
			TxPackets: whole(c.txPackets), TxBytes: whole(c.txBytes), TxRetries: whole(c.txRetries), TxDurationUS: whole(c.txUS),
			RxPackets: whole(c.rxPackets), RxBytes: whole(c.rxBytes), RxDurationUS: whole(c.rxUS),
		})
	}
	onChannel := 1.0
	if s.offChannel {
		onChannel = s.free(t, s.stall, nil)
	}
	tx += onChannel*beacons + s.group.at(t, s.chance)
	busy := min(mostBusy, tx+rx+onChannel*about(0.04+s.foreign.at(t, s.chance), s.chance))
	s.activeMS, s.txMS, s.busyMS = s.activeMS+1000*onChannel, s.txMS+1000*tx, s.busyMS+1000*busy
	snapshot.Survey = &radio.Survey{ActiveMS: whole(s.activeMS), BusyMS: whole(s.busyMS), TxMS: whole(s.txMS), RxMS: whole(s.busyMS - s.txMS)}
	if s.noSurvey {
		snapshot.Survey = nil
	}
	if s.lineMS != nil {
		for _, at := range []float64{t - 0.9, t - 0.4} {
			s.beyond.launch(at, s.lineMS(at, s.chance), false)
		}
		snapshot.Line = &radio.Line{Answers: s.beyond.land(t)}
	}
	return snapshot
}

// probe sends those of the second before t, and counts them.
func (s *stage) probe(a *actor, mac string, t float64) float64 {
	if !slices.Contains(s.asked, mac) {
		return 0
	}
	count := math.Floor(min(radio.ProbesEach, radio.ProbesPerSecond/float64(len(s.asked))) + s.chance.Float64())
	for i := range int(count) {
		at := t - 1 + (float64(i)+s.chance.Float64())/count
		wait := max(a.away.at(at, s.chance), s.stall.at(at, s.chance))
		a.inFlight.launch(at, 1000*wait+a.tripMS(at, s.chance), a.dropsPings)
	}
	return count
}

func (o outcome) causes() string {
	var causes []string
	for _, d := range o.rows {
		causes = append(causes, string(d.Cause))
	}
	return strings.Join(causes, ", ")
}

func (o outcome) String() string {
	var text strings.Builder
	for _, e := range o.episodes[:min(len(o.episodes), 8)] {
		fmt.Fprintf(&text, "\n%s from %d to %d, %d times, of %v: %s", e.Cause, e.Start-monday, e.End-monday, e.Count, e.MACs, e.Evidence)
	}
	for _, d := range o.rows[:min(len(o.rows), 8)] {
		fmt.Fprintf(&text, "\n%s: %s, %+v: %s", d.MAC, d.Cause, d.RoundTrips, d.Answer+" "+d.Evidence)
	}
	return text.String()
}

// isOneEpisode allows its ends to be 10 s out.
func (o outcome) isOneEpisode(cause lag.Cause, start, end int64, devices int) bool {
	if len(o.episodes) != 1 {
		return false
	}
	e := o.episodes[0]
	near := func(got, want int64) bool { return max(got-monday-want, monday+want-got) <= 10 }
	return e.Cause == cause && near(e.Start, start) && near(e.End, end) && len(e.MACs) == devices
}
