package sim_test

import (
	"flag"
	"fmt"
	"testing"
	"time"

	"github.com/cwtune/cwtune/agent"
	"github.com/cwtune/cwtune/internal/config"
	"github.com/cwtune/cwtune/internal/report"
	"github.com/cwtune/cwtune/internal/sim"
	"github.com/cwtune/cwtune/radio"
)

var seeds = flag.Uint64("seeds", 1, "runs that each figure is the mean of")

// A score is the mean goodput in Mbit/s, and the most changes a minute, over the seeds.
type score struct{ up, down, neighbour, unruly, late, changes float64 }

func (s score) total() float64 { return s.up + s.down }

type situation struct {
	config        sim.Config
	from, seconds int
}

// play runs the agent, or holds fixed windows if they are given.
func (s situation) play(t *testing.T, fixed *radio.Windows) (result score) {
	t.Helper()
	for s.config.Seed = range *seeds {
		channel := sim.New(s.config)
		loop := agent.NewLoop(channel, config.Default())
		var last radio.Windows
		var changes, calls, late float64
		for second := range s.from + s.seconds {
			d := radio.Decision{}
			var err error
			if fixed != nil {
				err = channel.Apply(*fixed)
			} else {
				d, err = loop.Step()
			}
			if err != nil {
				t.Fatal(err)
			}
			if d.Windows != last && second > 0 {
				t.Logf("seed %d, %d s: %s", s.config.Seed, second, report.Describe(&d))
			}
			if delivered := channel.Run(time.Second); second >= s.from {
				weight := 1 / float64(*seeds) / float64(s.seconds)
				result.up += weight * delivered.Mbps(delivered.Up)
				result.down += weight * delivered.Mbps(delivered.Down)
				result.neighbour += weight * delivered.Mbps(delivered.Neighbour)
				result.unruly += weight * delivered.Mbps(delivered.Unruly)
				calls, late = calls+delivered.CallUp.Packets+delivered.CallDown.Packets, late+delivered.CallUp.Late+delivered.CallDown.Late
				if d.Windows != last {
					changes++
				}
			}
			last = d.Windows
		}
		result.late += 100 * late / max(1, calls) / float64(*seeds)
		result.changes = max(result.changes, changes*60/float64(s.seconds))
	}
	return result
}

func (s situation) stock(t *testing.T) score {
	t.Helper()
	return s.play(t, new(radio.DefaultStock()))
}

func (s situation) best(t *testing.T) (best float64) {
	t.Helper()
	for w := radio.DefaultStock(); w.Clients.Min <= radio.MaxCW; w.Clients.Min = w.Clients.Min.Doubled() {
		best = max(best, s.play(t, &w).total())
	}
	return best
}

// withEachDriver runs the agent three times, and hands over each score.
func (s situation) withEachDriver(t *testing.T, check func(*testing.T, score)) {
	t.Helper()
	for driver, name := range []string{"full", "survey", "bare"} {
		s.config.Driver = sim.Driver(driver)
		t.Run(name, func(t *testing.T) { check(t, s.play(t, nil)) })
	}
}

func atLeast(t *testing.T, what string, share, target float64) {
	t.Helper()
	if !(share >= target) {
		t.Errorf("%s: %.1f%%, want %.0f%%", what, 100*share, 100*target)
	}
}

func uploading(stations int, mbps float64, frames int) sim.Group {
	return sim.Group{Stations: stations, RateMbps: mbps, Frames: frames, SNRdB: 40, UpMbps: sim.Saturated}
}

func with(g sim.Group, change func(*sim.Group)) sim.Group {
	change(&g)
	return g
}

func during(g sim.Group, start, stop time.Duration) sim.Group {
	g.Active = sim.Between(start, stop)
	return g
}

func network(groups ...sim.Group) sim.Config { return sim.Config{Groups: groups} }

func TestNearTheBestFixedWindow(t *testing.T) {
	few, many := uploading(2, 135, 42), uploading(28, 135, 42)
	situations := map[string]situation{
		"mixed rates": {network(uploading(6, 270, 42), uploading(6, 54, 22), uploading(4, 27, 11)), 5, 60},
		"fading":      {network(with(uploading(15, 54, 22), func(g *sim.Group) { g.SNRdB = 22 })), 5, 60},
		"capture":     {sim.Config{Capture: true, Groups: []sim.Group{uploading(20, 135, 42)}}, 5, 60},
		"few of many": {network(uploading(3, 54, 0), with(uploading(30, 54, 0), func(g *sim.Group) { g.UpMbps = 0.05 })), 5, 10},
		"arrival":     {network(few, during(many, 10500*time.Millisecond, time.Hour)), 16, 10},
		"departure":   {network(few, during(many, 0, 10*time.Second)), 13, 10},
		"legacy departure": {
			network(uploading(2, 54, 0), during(uploading(20, 54, 0), 0, 7500*time.Millisecond)), 11, 5},
	}
	situations["200 full"] = situation{network(uploading(200, 135, 42)), 25, 120}
	for _, stations := range []int{2, 5, 20, 50} {
		situations[fmt.Sprint(stations, " legacy")] = situation{network(uploading(stations, 54, 0)), 5, 5}
		situations[fmt.Sprint(stations, " single")] = situation{network(uploading(stations, 135, 1)), 5, 5}
		situations[fmt.Sprint(stations, " short")] = situation{network(uploading(stations, 135, 5)), 5, 10}
		situations[fmt.Sprint(stations, " full")] = situation{network(uploading(stations, 135, 42)), 5, 60}
	}
	for name, s := range situations {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			best := s.best(t)
			s.withEachDriver(t, func(t *testing.T, got score) {
				atLeast(t, "of the best fixed window", got.total()/best, 0.97)
				if s.seconds >= 60 && got.changes > 4 {
					t.Errorf("%.0f changes a minute", got.changes)
				}
			})
		})
	}
}

func TestBothDirectionsGain(t *testing.T) {
	downloading := sim.Group{Stations: 4, RateMbps: 135, Frames: 42, SNRdB: 40, DownMbps: sim.Saturated}
	s := situation{network(uploading(15, 135, 42), downloading), 5, 40}
	stock := s.stock(t)
	s.withEachDriver(t, func(t *testing.T, got score) {
		atLeast(t, "total", got.total()/stock.total(), 1.2)
		atLeast(t, "uplink", got.up/stock.up, 1)
		atLeast(t, "downlink", got.down/stock.down, 0.9)
	})
}

func TestStockWithoutContention(t *testing.T) {
	light := sim.Group{Stations: 20, RateMbps: 135, Frames: 42, SNRdB: 40, UpMbps: 0.1}
	for name, config := range map[string]sim.Config{
		"idle":         network(light),
		"download":     network(with(light, func(g *sim.Group) { g.DownMbps = sim.Saturated })),
		"one uploader": network(light, uploading(1, 135, 42)),
	} {
		t.Run(name, func(t *testing.T) {
			situation{config, 1, 20}.withEachDriver(t, func(t *testing.T, got score) {
				if got.changes > 0 {
					t.Error("the windows left stock")
				}
			})
		})
	}
}

func TestABusyNeighbour(t *testing.T) {
	neighbour := func(g sim.Group) sim.Group { return with(g, func(g *sim.Group) { g.Neighbour = true }) }
	for name, s := range map[string]situation{
		"ten":             {network(uploading(15, 135, 42), neighbour(uploading(10, 135, 42))), 0, 800},
		"one":             {network(uploading(20, 135, 42), neighbour(uploading(1, 135, 42))), 5, 120},
		"one among calls": {network(calling(6), uploading(12, 135, 42), neighbour(uploading(1, 135, 42))), 0, 400},
		"legacy":          {network(uploading(20, 24, 0), neighbour(uploading(3, 24, 0))), 5, 30},
		"arrives later":   {network(uploading(15, 135, 42), during(neighbour(uploading(10, 135, 42)), 20*time.Second, time.Hour)), 25, 200},
		"load begins mid-interval": {
			network(during(uploading(15, 135, 42), 2600*time.Millisecond, time.Hour), neighbour(uploading(5, 135, 42))), 8, 200},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			stock := s.stock(t)
			s.withEachDriver(t, func(t *testing.T, got score) {
				atLeast(t, "ours", got.total()/stock.total(), leastKept(t))
				atLeast(t, "theirs", got.neighbour/stock.neighbour, 0.90)
			})
		})
	}
}

func TestLittleIsLostWhereThereIsLittleToGain(t *testing.T) {
	bursts := func(period time.Duration) sim.Group {
		return with(uploading(8, 135, 42), func(g *sim.Group) {
			g.Active = func(now time.Duration) bool { return now%period < period/3 }
		})
	}
	for name, config := range map[string]sim.Config{
		"RTS":            {RTS: true, Groups: []sim.Group{uploading(20, 135, 42)}},
		"RTS, short":     {RTS: true, Groups: []sim.Group{uploading(20, 135, 4)}},
		"RTS, legacy":    {RTS: true, Groups: []sim.Group{uploading(20, 24, 0)}},
		"bursts":         network(uploading(1, 135, 42), bursts(1700*time.Millisecond), bursts(4300*time.Millisecond)),
		"long bursts":    network(uploading(2, 135, 42), bursts(11*time.Second)),
		"all is carried": network(with(uploading(20, 54, 22), func(g *sim.Group) { g.UpMbps = 1.2 })),
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := situation{config, 5, 40}
			stock := s.stock(t)
			s.withEachDriver(t, func(t *testing.T, got score) { atLeast(t, "of stock", got.total()/stock.total(), 0.97) })
		})
	}
}
