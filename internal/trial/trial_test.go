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

	terms Terms
	// now is the time since boot, and stepped how far the wall clock is ahead of that.
	now, stepped time.Duration
	tuned        bool
	// timeline has a letter for the setting during each poll.
	timeline string
}

func newRoom(seed uint64, goodputBy, tripsBy float64) *room {
	r := &room{Trial: &Trial{}, random: rand.New(rand.NewPCG(seed, 0)), goodputBy: goodputBy, tripsBy: tripsBy, noise: 0.05, interval: time.Second}
	r.terms = Terms{Goal: "balanced", Model: "collision", MaxCW: 1023, Stock: radio.DefaultStock()}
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
			Now: r.clock(), Terms: r.terms, Snapshot: &radio.Snapshot{TimeMS: r.now.Milliseconds(), Stations: stations}, Interval: r.interval,
			Mbps: &mbps, Heeded: true, Wanted: !r.idle, Loaded: !r.idle, Light: []string{"light"},
		}
		if r.change != nil {
			r.change(&p)
		}
		r.tuned = r.Step(&p).WhyStock == "" && p.Wanted
	}
	return r
}

func (r *room) clock() when.Instant {
	return when.Instant{Unix: int64((r.now + r.stepped).Seconds()), Uptime: int64(r.now.Seconds())}
}

func (r *room) outcome() *Outcome { return r.Status(r.terms, r.clock()).Outcome }

func (r *room) found() string {
	if o := r.outcome(); o != nil {
		return o.Found()
	}
	return "running"
}

func (r *room) after(seconds int64) *room {
	r.now += time.Duration(seconds) * time.Second
	return r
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
			t.Errorf("%s: %s: %v", name, r.found(), r.outcome())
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
	if o := r.outcome(); o.Result.Pairs != 56 || o.Result.TunedSeconds != 56*6 || strings.Contains(r.timeline[1+56*16:], "s") {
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
	if pairs := len(r.run(5000).Record().Pairs); pairs != 2 || r.Record().Busy != 32 || len(r.Light()) > 0 {
		t.Fatalf("the third pair was to be dropped, and no other begun: %+v", r.Record())
	}
	record := r.Record()
	r.Trial, r.idle = &Trial{}, false
	r.Resume(record)
	if r.run(64).found() != "running" || r.run(1).found() != "gain" || r.outcome().Result.Pairs != earliestEnd {
		t.Errorf("%+v", r.Record())
	}
}

func TestABlockWaitsOutThePausesInTheLoad(t *testing.T) {
	r := newRoom(1, 1.3, 1)
	r.change = func(p *Poll) {
		// The tuner still wants its setting for a while after each burst.
		if second := p.Now.Unix % 45; second >= 5 {
			p.Loaded, p.Wanted, p.Mbps = false, second < 20, new(0.1)
		}
	}
	if o := r.run(1800).outcome(); o == nil || !o.Gain || o.Result.StockMbps < 30 {
		t.Errorf("%+v", r.Record())
	}
}

func TestATrialThatCouldNotTellIsTriedAgainTheNextDay(t *testing.T) {
	r := newRoom(1, 1, 1)
	r.noise = 1.5
	if r.run(1000).found() != "could not tell" || !strings.HasPrefix(r.outcome().Words, "The figures varied too much to tell: ") {
		t.Fatalf("%s: %v", r.found(), r.outcome())
	}
	r.noise, r.goodputBy = 0.05, 2
	if r.after(when.Day-when.Hour).run(100).found() != "could not tell" || strings.Contains(r.timeline[1000:], "s") || r.after(when.Hour).run(100).found() != "gain" {
		t.Errorf("%+v", r.Record())
	}
}

func TestNoDifferenceNeedsIntervalsThatRuleOutALargeOne(t *testing.T) {
	for name, c := range map[string]struct {
		Result
		conclusive bool
	}{
		"both narrow":          {Result{Low: -0.1, High: 0.1, LightMean: &Delay{StockMS: 100, LowMS: -20, HighMS: 20}}, true},
		"goodput may fall":     {Result{Low: -0.2, High: 0.1}, false},
		"or rise":              {Result{Low: -0.1, High: 0.2}, false},
		"trips may shrink":     {Result{LightMean: &Delay{StockMS: 100, LowMS: -30}}, false},
		"or grow":              {Result{LightMean: &Delay{StockMS: 100, HighMS: 30}}, false},
		"by nothing to notice": {Result{LightMean: &Delay{StockMS: 2, HighMS: 2}}, true},
	} {
		if c.Verdict = NoDifference; c.isConclusive() != c.conclusive {
			t.Errorf("%s: %t", name, !c.conclusive)
		}
	}
}

func TestAResultHoldsFor90Days(t *testing.T) {
	r := newRoom(1, 1.5, 1)
	r.stepped = 1_800_000_000 * time.Second
	if words := r.run(100).outcome().String(); !strings.Contains(words, " Jan 2027 ") {
		t.Error(words)
	}
	if r.after(89*when.Day).run(10).found() != "gain" || r.after(when.Day).found() != "running" || !strings.Contains(r.run(20).timeline[110:], "s") {
		t.Errorf("%+v", r.Record())
	}
}

func TestAResultHoldsOnlyForItsTerms(t *testing.T) {
	for name, change := range map[string]func(*Terms){
		"goal": func(t *Terms) { t.Goal = "throughput" }, "model": func(t *Terms) { t.Model = "capture" },
		"max_cw": func(t *Terms) { t.MaxCW = 255 }, "stock": func(t *Terms) { t.Stock.Clients.Min = 63 },
	} {
		r := newRoom(1, 0.5, 1).run(100)
		first := r.terms
		change(&r.terms)
		second := r.terms
		r.goodputBy = 2
		if r.found() != "running" || len(r.run(40).Record().Pairs) != 2 {
			t.Errorf("with another %s: %+v", name, r.Record())
		}
		r.terms = first
		if r.run(1).found() != "loss" {
			t.Errorf("with the first %s again: %+v", name, r.Record())
		}
		r.terms = second
		if len(r.run(1).Record().Pairs) > 0 || r.run(100).found() != "gain" {
			t.Errorf("pairs were mixed across a change of %s: %+v", name, r.Record())
		}
	}
}

func TestADryRunWithOtherTermsDisturbsNothing(t *testing.T) {
	r := newRoom(1, 1.5, 1).run(40)
	withoutStock := r.terms
	withoutStock.Stock = radio.Windows{}
	if r.Status(Terms{MaxCW: 63}, r.clock()).Pairs != 0 || r.Status(withoutStock, r.clock()).Pairs != 2 {
		t.Errorf("%+v", r.Record())
	}
}

func TestALossFoundBeforeNTPHoldsForItsWeek(t *testing.T) {
	for _, step := range []time.Duration{50 * 365 * 24 * time.Hour, -400 * 24 * time.Hour} {
		r := newRoom(1, 0.5, 1)
		r.stepped = 1000 * 24 * time.Hour
		r.run(100).stepped += step
		if r.found() != "loss" || r.after(6*when.Day).run(1).found() != "loss" || r.after(when.Day).run(1).found() != "running" {
			t.Errorf("after a step of %v: %+v", step, r.Record())
		}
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
		"a setting was not applied": func(p *Poll) { p.Heeded = p.Now.Unix%10 != 0 },
		"nothing got through":       func(p *Poll) { p.Mbps = new(0.0) },
		"nothing could be measured": func(p *Poll) { p.Mbps = nil },
	} {
		r := newRoom(1, 2, 1)
		r.change = change
		if pairs := r.run(200).Record().Pairs; len(pairs) > 0 || r.Record().Busy > 0 || r.found() != "running" {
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

func TestAResultByHandUnderOtherTermsLeavesTheServicesPairs(t *testing.T) {
	r := newRoom(1, 1.5, 1).run(40)
	record, other := r.Record(), r.terms
	other.MaxCW = 63
	record.Conclude(&Result{Verdict: Loss}, other, r.clock())
	if r.Resume(record); r.Status(r.terms, r.clock()) != (Status{Pairs: 2, Busy: 32}) || !r.Status(other, r.clock()).Lost() {
		t.Errorf("%+v", r.Record())
	}
}
