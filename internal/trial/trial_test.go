package trial

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/cwtune/cwtune/internal/when"
	"github.com/cwtune/cwtune/radio"
)

// A room is a radio with one light device, on which tuning multiplies goodput and round trips.
type room struct {
	*Trial
	random             *rand.Rand
	goodputBy, tripsBy float64
	// noise is the deviation of the log of each poll's figures, and load wanders by as much in ten polls.
	noise, load float64
	interval    time.Duration
	idle        bool
	// change, if set, alters each poll.
	change func(*Poll)

	now   time.Duration
	tuned bool
	// timeline has a letter for the setting during each poll.
	timeline string
}

func newRoom(seed uint64, goodputBy, tripsBy float64) *room {
	r := &room{Trial: &Trial{}, random: rand.New(rand.NewPCG(seed, 0)), goodputBy: goodputBy, tripsBy: tripsBy, noise: 0.05, interval: time.Second}
	r.now = time.Duration(r.random.IntN(1e6)) * time.Millisecond
	return r
}

func (r *room) run(polls int) *room {
	for range polls {
		r.now += r.interval
		r.load += r.noise*r.random.NormFloat64()/3 - r.load/50
		mbps, tripMS := 40*math.Exp(r.load+r.noise*r.random.NormFloat64()), 80*math.Exp(r.load+r.noise*r.random.NormFloat64())
		letter := "s"
		if r.tuned {
			mbps, tripMS, letter = mbps*r.goodputBy, tripMS*r.tripsBy, "T"
		}
		r.timeline += letter
		stations := []radio.Station{{MAC: "light", Answers: &radio.Answers{RoundTripsMS: []float64{tripMS}}}}
		p := Poll{
			Now: int64(r.now.Seconds()), Snapshot: &radio.Snapshot{TimeMS: r.now.Milliseconds(), Stations: stations}, Interval: r.interval,
			Mbps: &mbps, Heeded: true, Wanted: !r.idle, Light: []string{"light"},
		}
		if r.change != nil {
			r.change(&p)
		}
		r.tuned = r.Step(&p).WhyStock == "" && p.Wanted
	}
	return r
}

func (r *room) found() string {
	if record := r.Record(); record.Settled() {
		return record.Outcome.Found()
	}
	return "running"
}

func TestEachEffectGetsItsResult(t *testing.T) {
	for name, c := range map[string]struct {
		goodputBy, tripsBy float64
		found              string
	}{
		"more goodput":                 {1.3, 1, "gain"},
		"shorter trips":                {1, 0.3, "gain"},
		"shorter trips at a price":     {0.9, 0.3, "gain"},
		"at too high a price":          {0.75, 0.3, "loss"},
		"a price, and nothing for it":  {0.9, 1, "loss"},
		"goodput for which light pays": {1.4, 2, "loss"},
		"a change that nobody notices": {1.005, 0.99, "no difference"},
		"nor the other way":            {0.995, 1.01, "no difference"},
	} {
		r := newRoom(1, c.goodputBy, c.tripsBy)
		r.noise = 0.02
		if r.run(1000).found() != c.found {
			t.Errorf("%s: %s: %v", name, r.found(), r.Record().Outcome)
		}
		// Only a loss keeps the tuner from its choice.
		if after := r.timeline[950:]; strings.Contains(after, "T") == (c.found == "loss") || strings.Contains(after, "s") != (c.found == "loss") {
			t.Errorf("%s: afterwards %s", name, after)
		}
	}
}

func TestAGainWaitsUntilTheOtherFigureLooksHarmless(t *testing.T) {
	sure := func(change float64) comparison {
		return comparison{pairs: 9, stock: 100, tuned: 100 * (1 + change), change: change, low: change - 0.01, high: change + 0.01}
	}
	unsure := func(change float64) comparison {
		c := sure(change)
		c.low, c.high = -0.9, 9
		return c
	}
	for name, c := range map[string]struct {
		goodput, trips comparison
		early, last    Verdict
	}{
		"trips may be longer":   {sure(0.3), unsure(0.5), NoDifference, NoDifference},
		"goodput may collapse":  {unsure(-0.3), sure(-0.5), NoDifference, NoDifference},
		"or cost too much":      {unsure(-0.1), sure(-0.5), NoDifference, Gain},
		"the price shows first": {sure(-0.08), unsure(-0.5), NoDifference, Loss},
		"nobody is light":       {sure(-0.08), comparison{}, NoDifference, Loss},
	} {
		if early, last := verdictOn(c.goodput, c.trips, false), verdictOn(c.goodput, c.trips, true); early != c.early || last != c.last {
			t.Errorf("%s: %s, and at the end %s", name, early, last)
		}
	}
}

func TestAPlaceboIsClaimedUnderOnceInTwentyTrialsThatRunTheirWholeTime(t *testing.T) {
	t.Parallel()
	const trials = 1000
	found := map[string]int{}
	for seed := range uint64(trials) {
		r := newRoom(seed, 1, 1)
		r.noise = 0.4
		found[r.run(920).found()]++
	}
	t.Log(found)
	if claims := found["gain"] + found["loss"]; claims > trials/20 || claims < trials/100 || found["running"] > 0 {
		t.Errorf("in %d trials: %v", trials, found)
	}
}

func TestPairsComeInRandomOrderForAQuarterOfAnHourAtMost(t *testing.T) {
	r := newRoom(1, 1, 1).run(1000)
	orders := map[string]int{}
	for pair := range slices.Chunk([]byte(r.timeline[1:1+56*16]), 16) {
		orders[string(pair)]++
	}
	if stockFirst, tunedFirst := orders["ssssssssTTTTTTTT"], orders["TTTTTTTTssssssss"]; stockFirst < 18 || tunedFirst < 18 || stockFirst+tunedFirst != 56 {
		t.Error(orders)
	}
	if o := r.Record().Outcome; o.Result.Pairs != 56 || o.Result.TunedSeconds != 56*6 || strings.Contains(r.timeline[1+56*16:], "s") {
		t.Errorf("%+v", o)
	}
}

func TestBlocksFitAnyInterval(t *testing.T) {
	for interval, want := range map[time.Duration][2]float64{100 * time.Millisecond: {160, 6}, 999 * time.Millisecond: {16, 5.994}, 5 * time.Second: {4, 5}, time.Minute: {4, 60}} {
		r := newRoom(1, 1, 1)
		r.interval = interval
		before, after := len(r.run(int(want[0])).Record().Pairs), r.run(1).Record().Pairs
		if before != 0 || len(after) != 1 || after[0].Tuned.Seconds != want[1] {
			t.Errorf("every %v: %d pairs, and then %+v", interval, before, after)
		}
	}
}

func TestATrialGoesOnAcrossSpellsAndRestarts(t *testing.T) {
	r := newRoom(1, 1.5, 1).run(40)
	r.idle = true
	if pairs := len(r.run(5000).Record().Pairs); pairs != 3 || r.Record().Busy != 48 {
		t.Fatalf("the third pair was to be finished, and no other begun: %+v", r.Record())
	}
	r.Trial, r.idle = Resume(r.Record()), false
	if r.run(48).found() != "running" || r.run(1).found() != "gain" || r.Record().Outcome.Result.Pairs != earliestEnd {
		t.Errorf("%+v", r.Record())
	}
}

func TestALossHoldsStockForAWeek(t *testing.T) {
	r := newRoom(1, 0.5, 1).run(100)
	r.now += (when.Week - when.Minute) * time.Second
	r.goodputBy = 2
	if r.run(50).found() != "loss" || r.run(20).found() != "running" || r.run(100).found() != "gain" {
		t.Errorf("%+v", r.Record())
	}
}

func TestAPairCountsOnlyIfBothOfItsBlocksWereAsDrawnAndMeasured(t *testing.T) {
	for name, change := range map[string]func(*Poll){
		"a setting was not applied": func(p *Poll) { p.Heeded = p.Now%10 != 0 },
		"nothing could be measured": func(p *Poll) { p.Mbps = nil },
	} {
		r := newRoom(1, 2, 1)
		r.change = change
		if pairs := r.run(200).Record().Pairs; len(pairs) > 0 || r.found() != "running" {
			t.Errorf("%s: %+v", name, r.Record())
		}
	}
}

func TestWhoseTripsCount(t *testing.T) {
	r := newRoom(1, 1, 1)
	r.Plan, r.noise = Plan{ByHand: true, Ping: "pinged"}, 0
	answering := func(mac string, lost uint64, trips ...float64) radio.Station {
		return radio.Station{MAC: mac, Answers: &radio.Answers{RoundTripsMS: trips, ProbesLost: lost}}
	}
	r.change = func(p *Poll) {
		p.Snapshot.Stations = []radio.Station{answering("light", 1, 10, 10, 180), answering("firewall", 5), answering("heavy", 0, 700), answering("pinged", 0, 7)}
		p.Light = []string{"light", "firewall"}
		if len(r.timeline) > 1 {
			p.Light = append(p.Light, "heavy") // it looks light only once the order has been drawn
		}
	}
	block := r.run(17).Record().Pairs[0].Tuned
	if block.Light != (Trips{MeanMS: 300, MedianMS: 10, P95MS: 1000, Late: 0.5}) || block.Ping.MedianMS != 7 {
		t.Errorf("%+v", block)
	}
}

func TestTheIntervalIsStudentsOnLogs(t *testing.T) {
	var pairs []Pair
	for i, logRatio := range []float64{0.1, 0.2, 0.3, 0.4} {
		stock := []float64{1, 100}[i%2]
		pairs = append(pairs, Pair{Stock: Block{Mbps: stock}, Tuned: Block{Mbps: stock * math.Exp(logRatio)}})
	}
	// Student's t with 3 degrees of freedom has 0.15% above 8.891, and the standard error is 0.06455.
	r := judge(pairs, true)
	if math.Abs(r.StockMbps-10) > 1e-9 || math.Abs(math.Log1p(r.Gain)-0.25) > 1e-9 || math.Abs(math.Log1p(r.High)-0.25-0.5739) > 0.001 || r.LightMean != nil {
		t.Errorf("%+v", r)
	}
	if want := "goodput was 10.0 Mbit/s at stock and 12.8 Mbit/s tuned (+28%; 95% interval -28% to +128%)."; !strings.HasSuffix(r.Words, want) {
		t.Error(r.Words)
	}
}

func TestWhatIsHandedOverCountsOnce(t *testing.T) {
	loss, nothing, afresh := &Handover{Outcome: Outcome{Time: 1e6, Loss: true}}, &Handover{}, &Handover{Afresh: true}
	r := newRoom(1, 1.5, 1).run(40)
	for i, step := range []struct {
		*Handover
		checksum uint32
		polls    int
		found    string
	}{
		{nothing, 1, 0, "running"}, {nothing, 1, 60, "gain"}, {nothing, 2, 0, "gain"},
		{loss, 3, 200, "loss"}, {afresh, 4, 0, "running"}, {afresh, 4, 100, "gain"}, {afresh, 4, 0, "gain"},
	} {
		r.Take(step.Handover, step.checksum)
		if r.run(step.polls).found() != step.found {
			t.Fatalf("step %d: %+v", i, r.Record())
		}
	}
}
