package sim_test

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/cwtune/cwtune/agent"
	"github.com/cwtune/cwtune/radio"
	"github.com/cwtune/cwtune/sim"
)

func some(count int, person sim.Person) sim.Group {
	return sim.Group{Stations: count, Person: person, RateMbps: 65, Frames: 28, SNRdB: 40}
}

// A gathering is what people got in 40 s, from the first on, as the mean over the seeds.
type gathering struct {
	people        map[sim.Person]sim.Experience
	mbps, changes float64
}

func (g gathering) late(p sim.Person) float64 { return 100 * g.people[p].Late / g.people[p].Packets }

func (g gathering) seconds(p sim.Person) float64 {
	return g.people[p].Waited.Seconds() / max(1, g.people[p].Done)
}

func (g gathering) String() string {
	text := fmt.Sprintf("%.1f Mbit/s, %.0f changes", g.mbps, g.changes)
	for _, p := range slices.Sorted(maps.Keys(g.people)) {
		if x := g.people[p]; x.Packets > 0 {
			text += fmt.Sprintf(", %s %.1f%% (%.1f)", p, g.late(p), x.Megabits/40)
		} else if x.Waited > 0 {
			text += fmt.Sprintf(", %s %.2f s", p, g.seconds(p))
		}
	}
	return text
}

// A hiddenQueue is a driver whose backlog always reads 0.
type hiddenQueue struct{ *sim.Channel }

func (h hiddenQueue) Read() (*radio.Snapshot, error) {
	s, err := h.Channel.Read()
	for i := range s.Stations {
		s.Stations[i].TxBacklogPackets = new(uint64(0))
	}
	return s, err
}

// gather runs the agent, or holds a fixed setting if one is given.
func gather(t *testing.T, config sim.Config, fixed *radio.Windows, hideQueue bool) gathering {
	t.Helper()
	const seconds = 40
	g, weight := gathering{people: map[sim.Person]sim.Experience{}}, 1/float64(*seeds)
	for config.Seed = range *seeds {
		channel := sim.New(config)
		loop, last := agent.NewLoop(channel, agent.DefaultConfig()), radio.DefaultStock()
		if hideQueue {
			loop = agent.NewLoop(hiddenQueue{channel}, agent.DefaultConfig())
		}
		for second := range seconds {
			if fixed != nil {
				_ = channel.Apply(*fixed)
			} else if d, _ := loop.Step(); d.Windows != last {
				g.changes, last = g.changes+weight*60/seconds, d.Windows
				t.Logf("seed %d, %d s: %s", config.Seed, second, agent.Describe(&d))
			}
			d := channel.Run(time.Second)
			g.mbps += weight * d.Mbps(d.Up+d.Down) / seconds
		}
		for i, group := range config.Groups {
			if !slices.ContainsFunc(config.Groups[:i], func(earlier sim.Group) bool { return earlier.Person == group.Person }) {
				sum, x := g.people[group.Person], channel.Experience(group.Person)
				g.people[group.Person] = sim.Experience{
					Megabits: sum.Megabits + weight*x.Megabits, Packets: sum.Packets + x.Packets, Late: sum.Late + x.Late, Waited: sum.Waited + x.Waited, Done: sum.Done + x.Done,
				}
			}
		}
	}
	return g
}

// bearableBeside says whether the heavy give no more than may be asked of them.
func (g gathering) bearableBeside(stock gathering) bool {
	return g.mbps >= 0.9*stock.mbps && g.seconds(sim.Files) <= 2*stock.seconds(sim.Files)
}

// cost weighs five points of lateness like half as long again for a page.
func (g gathering) cost() (sum float64) {
	for p, x := range g.people {
		if x.Packets > 0 {
			sum += g.late(p) / 5
		} else if x.Waited > 0 && p != sim.Files {
			sum += math.Log(g.seconds(p)) / math.Log(1.5)
		}
	}
	return sum
}

func bestOfAFew(t *testing.T, config sim.Config, stock gathering) gathering {
	t.Helper()
	best := stock
	for _, w := range []radio.Windows{setting(255, 15, 1504), setting(255, 63, 1504), setting(63, 15, 3008), setting(255, 15, 0)} {
		if g := gather(t, config, &w, false); g.bearableBeside(stock) && g.cost() < best.cost() {
			best = g
		}
	}
	return best
}

func (g gathering) check(t *testing.T, stock, fixed gathering) {
	t.Helper()
	var missed []string
	if !g.bearableBeside(stock) || g.changes > 12 {
		missed = append(missed, "the heavy or the radio")
	}
	for p, x := range g.people {
		switch {
		case x.Packets > 0 && g.late(p) > min(fixed.late(p)+5, stock.late(p)+3),
			x.Packets > 0 && x.Megabits < 0.8*max(stock.people[p].Megabits, fixed.people[p].Megabits),
			x.Waited > 0 && p != sim.Files && g.seconds(p) > min(1.5*fixed.seconds(p)+0.2, 1.1*stock.seconds(p)+0.1):
			missed = append(missed, string(p))
		}
	}
	if t.Logf("\nstock %v\nfixed %v\nagent %v", stock, fixed, g); len(missed) > 0 {
		t.Errorf("missed for %v", missed)
	}
}

func TestLightTrafficIsServedFirst(t *testing.T) {
	marked, rts := func(g *sim.Group) { g.Video = true }, func(g *sim.Group) { g.RTS = true }
	fast := func(g *sim.Group) { g.RateMbps, g.Frames = 390, 128 }
	for name, config := range map[string]sim.Config{
		"a meeting":      network(some(8, sim.Caller), during(some(8, sim.Backup), 5*time.Second, 35*time.Second)),
		"a lesson":       network(some(10, sim.Viewer), some(6, sim.Backup)),
		"marked callers": network(with(some(6, sim.Caller), marked), some(8, sim.Backup)),
		"all in calls":   network(some(18, sim.Caller)),
		"games":          network(some(3, sim.Gamer), some(1, sim.CloudGamer), some(10, sim.Backup)),
		"both ways":      network(some(4, sim.Caller), some(2, sim.Gamer), some(3, sim.Download), some(4, sim.Backup)),
		"a library":      network(some(8, sim.Browser), some(12, sim.Backup)),
		"one browser":    network(some(1, sim.Browser), some(12, sim.Backup)),
		"a home":         network(some(1, sim.Caller), some(1, sim.Gamer), some(1, sim.Streamer), some(1, sim.Browser), some(2, sim.Backup)),
		"an office":      network(some(3, sim.Caller), some(5, sim.Browser), some(1, sim.Streamer), some(6, sim.Files)),
		"half use RTS":   network(some(4, sim.Viewer), some(2, sim.Browser), some(4, sim.Backup), with(some(4, sim.Backup), rts)),
		"A-MSDU":         network(with(some(4, sim.Caller), fast), with(some(14, sim.Backup), fast)),
		"they come and go": network(during(some(6, sim.Viewer), 10*time.Second, time.Hour), during(some(3, sim.Browser), 0, 25*time.Second),
			some(3, sim.Backup), during(some(7, sim.Backup), 4*time.Second, 28*time.Second), during(some(2, sim.Download), 18*time.Second, time.Hour)),
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			stock := gather(t, config, new(radio.DefaultStock()), false)
			fixed := bestOfAFew(t, config, stock)
			t.Run("full", func(t *testing.T) { gather(t, config, nil, false).check(t, stock, fixed) })
			t.Run("no backlog", func(t *testing.T) { gather(t, config, nil, true).check(t, stock, fixed) })
		})
	}
}

func TestPeopleBesideABusyNeighbourFareAsAtStock(t *testing.T) {
	config := network(some(2, sim.Caller), some(3, sim.Browser), some(3, sim.Files), with(uploading(4, 65, 28), func(g *sim.Group) { g.Neighbour = true }))
	stock := gather(t, config, new(radio.DefaultStock()), false)
	gather(t, config, nil, false).check(t, stock, stock)
}
