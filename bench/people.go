package main

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/cwtune/cwtune/radio"
)

// peopleSeconds are all scored, the agent's first ones included.
const peopleSeconds = 40

func some(count int, person string) string { return fmt.Sprintf(" count=%d person=%s", count, person) }

func gathering(name string, kind situation, network string) scenario {
	return scenario{name: name, situation: kind, network: "in-turn=true sense-only=true " + network, seconds: peopleSeconds}
}

func peopleSet() []scenario {
	const ac = "standard=ac"
	row := func(name, groups string) scenario { return gathering(name, people, ac+groups) }
	return []scenario{
		row("meeting", some(8, "caller")+some(8, "backup")+" start=5 stop=35"),
		row("lesson", some(10, "viewer")+some(6, "backup")),
		row("marked", some(6, "caller")+" video=true"+some(8, "backup")),
		row("all-call", some(18, "caller")),
		row("games", some(3, "gamer")+some(1, "cloud-gamer")+some(10, "backup")),
		row("both-ways", some(4, "caller")+some(2, "gamer")+some(3, "download")+some(4, "backup")),
		row("library", some(8, "browser")+some(12, "backup")),
		row("home", some(1, "caller")+some(1, "gamer")+some(1, "streamer")+some(1, "browser")+some(2, "backup")),
		row("office", some(3, "caller")+some(5, "browser")+some(1, "streamer")+some(6, "files")),
		row("busy-office", some(6, "caller")+some(6, "browser")+some(2, "streamer")+some(4, "files")+some(4, "files")+" rts=true"),
		row("lesson-rts", some(4, "viewer")+some(2, "browser")+some(4, "backup")+some(4, "backup")+" rts=true"),
		row("cafe", some(2, "caller")+some(8, "browser")+some(3, "streamer")+some(2, "files")),
		row("most-rts", " width=40"+some(3, "caller")+" rts=true"+some(4, "viewer")+" rts=true"+some(4, "browser")+" rts=true"+some(2, "backup")+some(8, "backup")+" rts=true"),
		gathering("ofdma", people, "standard=ax ofdma=true"+some(4, "caller")+some(2, "viewer")+some(2, "browser")+some(6, "backup")),
		gathering("two-rooms", people, site(some(5, "viewer")+some(3, "backup"), some(2, "caller")+some(2, "browser")+some(4, "backup"))),
		gathering("next-door", peopleBesideNeighbour, ac+some(2, "caller")+some(3, "browser")+some(3, "files")+" count=4 neighbour=true up=udp"),
	}
}

// randomPeople draws mixes in which a third of the groups come late, and a third leave early.
func randomPeople(seed uint64, count int) []scenario {
	r := rand.New(rand.NewPCG(seed, 2))
	var set []scenario
	for i := range count {
		network, mcs := "standard="+[]string{"n", "ac", "ax"}[r.IntN(3)], 4+r.IntN(4)
		add := func(person string, most int) {
			network += some(1+r.IntN(most), person) + fmt.Sprint(" mcs=", mcs)
			switch r.IntN(3) {
			case 0:
				network += fmt.Sprint(" start=", 3+r.IntN(15))
			case 1:
				network += fmt.Sprint(" stop=", 22+r.IntN(15))
			}
		}
		light := []string{"caller", "viewer", "gamer", "browser", "streamer"}
		for _, kind := range r.Perm(len(light))[:2+r.IntN(2)] {
			add(light[kind], 4)
		}
		add("backup", 10)
		add([]string{"backup", "files", "download"}[r.IntN(3)], 4)
		sc := gathering(fmt.Sprintf("mix-%d-%d", seed, i+1), people, network)
		sc.drawn = true
		set = append(set, sc)
	}
	return set
}

// An experience is what one kind of person got.
type experience struct {
	Mbps float64 `json:"mbps"`
	// LatePercent is set for real-time streams, and Seconds, the time that one takes, for transfers of a size.
	LatePercent *float64 `json:"late_percent,omitempty"`
	Seconds     *float64 `json:"seconds,omitempty"`
}

func experienceOf(t tally, seconds int) experience {
	x := experience{Mbps: megabits(t.Bytes) / float64(seconds)}
	if t.Due > 0 {
		x.LatePercent = new(100 * (1 - t.OnTime/t.Due))
	}
	if t.WaitedUS > 0 {
		x.Seconds = new(t.WaitedUS / 1e6 / max(1, t.Done))
	}
	return x
}

func (x experience) String() string {
	switch {
	case x.LatePercent != nil:
		return fmt.Sprintf("%.1f%% (%.1f)", *x.LatePercent, x.Mbps)
	case x.Seconds != nil:
		return fmt.Sprintf("%.2f s", *x.Seconds)
	}
	return fmt.Sprintf("%.1f", x.Mbps)
}

// uploader is the person whose transfers of a size are heavy, and may give way.
const uploader = "files"

// fewSettings are those that an operator might write into hostapd.conf for good.
var fewSettings = []point{{4, 0, 2, 1}, {4, 2, 2, 1}, {2, 0, 1, 1}, {4, 0, 0, 1}}

// searchFew finds the one that serves light traffic best, among those that everyone else can bear.
func (s simulator) searchFew(ctx context.Context, sc scenario, b *baselines) error {
	// Five points of lateness weigh as much as half as long again for a page, as in the targets.
	cost := func(o *outcome) (sum float64) {
		for _, person := range slices.Sorted(maps.Keys(o.People)) {
			if x := o.People[person]; x.LatePercent != nil {
				sum += *x.LatePercent / 5
			} else if x.Seconds != nil && person != uploader {
				sum += math.Log(*x.Seconds) / math.Log(1.5)
			}
		}
		return sum
	}
	b.Best, b.BestSetting, b.BestCW = new(b.Stock), new(radio.DefaultStock()), radio.DefaultStock().Clients.Min
	if sc.situation == peopleBesideNeighbour {
		return nil
	}
	// They are ranked on the first seed, and then measured in full until one is bearable.
	costs := map[point]float64{}
	for _, p := range fewSettings {
		o, err := s.fixed(ctx, sc, p.setting(), 0, 1)
		if err != nil {
			return err
		}
		costs[p] = cost(&o)
	}
	for _, p := range slices.SortedStableFunc(slices.Values(fewSettings), func(p, q point) int { return cmp.Compare(costs[p], costs[q]) }) {
		o, err := s.fixed(ctx, sc, p.setting(), 0, sc.seeds())
		if err != nil {
			return err
		}
		var harm checklist
		harm.files(o, b.Stock)
		if len(harm) == 0 && o.total() >= leastGoodput*b.Stock.total() && cost(&o) < cost(&b.Stock) {
			b.Best, b.BestSetting, b.BestCW = &o, new(p.setting()), p.setting().Clients.Min
			break
		}
	}
	return nil
}

const peopleColumns = "| scenario | who | stock | best fixed | full | offload | bare |\n|---|---|--:|--:|--:|--:|--:|"

// peopleRows has a line for the radio, and one for each kind of person who is not endlessly heavy.
func (r *result) peopleRows(name string) string {
	agents := []*outcome{r.on(full), r.on(offload), r.on(bare)}
	all := append([]*outcome{&r.Stock, r.Best}, agents...)
	line := func(first, who string, cell func(*outcome) string) string {
		return tableRow(append([]string{first, who}, cellsOf(all, cell)...))
	}
	lines := []string{line(name, "everyone", mbps)}
	for _, person := range slices.Sorted(maps.Keys(r.Stock.People)) {
		if x := r.Stock.People[person]; x.LatePercent != nil || x.Seconds != nil {
			lines = append(lines, line("", person, func(o *outcome) string { return o.People[person].String() }))
		}
	}
	changes := cellsOf(agents, func(o *outcome) string { return fmt.Sprintf("%.1f", o.ChangesPerMinute) })
	return strings.Join(append(lines, fmt.Sprintf("| | changes a minute | | %v %s", r.BestSetting, tableRow(changes))), "\n")
}
