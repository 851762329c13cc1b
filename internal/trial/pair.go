package trial

import (
	"slices"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/cwtune/cwtune/radio"
)

// A Pair is two blocks, one straight after the other, in random order.
type Pair struct {
	Stock Block `json:"stock"`
	Tuned Block `json:"tuned"`
}

// A Block holds what was measured in Seconds, once its setting had settled.
type Block struct {
	Seconds float64 `json:"seconds"`
	Mbps    float64 `json:"mbps"`
	// Light is of the devices that were light when the pair began, and Ping of the one that the plan names.
	Light Trips `json:"light,omitzero"`
	Ping  Trips `json:"ping,omitzero"`
}

// Trips sum up round trips, of which a lost one counts as radio.LostMS. Late is a share. All is zero if there were none.
type Trips struct {
	MeanMS   float64 `json:"mean_ms"`
	MedianMS float64 `json:"median_ms"`
	P95MS    float64 `json:"p95_ms"`
	Late     float64 `json:"late"`
}

// An openPair has its blocks in order of time.
type openPair struct {
	light      []string
	ping       string
	tunedFirst bool
	blocks     [2]openBlock
	current    int
	// paused is the time since the last poll that counted.
	paused time.Duration
}

type openBlock struct {
	// measured is the part of elapsed that megabits are of.
	elapsed, measured time.Duration
	megabits          float64
	answers           map[string]*answers
}

type answers struct {
	tripsMS []float64
	lost    int
}

// The first part of each block, one in settleParts, is left out while beacons go out and queues adjust.
const settleParts = 4

func (o *openPair) tuned() bool { return o.tunedFirst == (o.current == 0) }

func (o *openPair) length() time.Duration { return o.blocks[0].elapsed + o.blocks[1].elapsed }

// add reports whether the pair is complete. It rounds to whole polls, of which a block leaves out one at least and measures another.
func (o *openPair) add(p *Poll, block time.Duration) bool {
	b := &o.blocks[o.current]
	settled := b.elapsed > 0 && b.elapsed+p.Interval/2 >= block/settleParts
	b.elapsed += p.Interval
	if !settled {
		return false
	}
	b.measured += p.Interval
	b.megabits += *p.Mbps * p.Interval.Seconds()
	for i := range p.Snapshot.Stations {
		if s := &p.Snapshot.Stations[i]; s.Answers != nil && (s.MAC == o.ping || slices.Contains(o.light, s.MAC)) {
			b.note(s)
		}
	}
	if b.elapsed+p.Interval/2 >= block {
		o.current++
	}
	return o.current == len(o.blocks)
}

func (b *openBlock) note(s *radio.Station) {
	// No poll brings mostTrips. It bounds what a trace can claim.
	const mostTrips = 100
	// Probes are timed to a tenth of a millisecond, and a ratio needs more than zero.
	const shortestMS = 0.1
	if b.answers == nil {
		b.answers = map[string]*answers{}
	}
	if b.answers[s.MAC] == nil {
		b.answers[s.MAC] = &answers{}
	}
	a := b.answers[s.MAC]
	for _, trip := range s.RoundTripsMS[:min(len(s.RoundTripsMS), mostTrips)] {
		a.tripsMS = append(a.tripsMS, min(max(shortestMS, trip), radio.LostMS))
	}
	a.lost += int(min(s.ProbesLost, mostTrips))
}

// pair returns nil unless both blocks could be measured.
func (o *openPair) pair() *Pair {
	light, ping := o.answering(o.light), o.answering([]string{o.ping})
	var blocks [2]Block
	for i := range o.blocks {
		b := &o.blocks[i]
		if b.megabits <= 0 {
			return nil
		}
		blocks[i] = Block{Seconds: b.measured.Seconds(), Mbps: b.megabits / b.measured.Seconds(), Light: b.trips(light), Ping: b.trips(ping)}
	}
	if o.tunedFirst {
		return &Pair{Tuned: blocks[0], Stock: blocks[1]}
	}
	return &Pair{Stock: blocks[0], Tuned: blocks[1]}
}

// answering leaves out the devices that drop pings, and any that only one of the blocks probed. It treats both blocks alike.
func (o *openPair) answering(macs []string) []string {
	return slices.DeleteFunc(slices.Clone(macs), func(mac string) bool {
		first, second := o.blocks[0].answers[mac], o.blocks[1].answers[mac]
		return first == nil || second == nil || len(first.tripsMS)+len(second.tripsMS) == 0
	})
}

func (b *openBlock) trips(macs []string) Trips {
	var all []float64
	for _, mac := range macs {
		all = append(all, b.answers[mac].tripsMS...)
		all = append(all, slices.Repeat([]float64{radio.LostMS}, b.answers[mac].lost)...)
	}
	if len(all) == 0 {
		return Trips{}
	}
	slices.Sort(all)
	var late float64
	for _, trip := range all {
		if trip > radio.LateMS {
			late++
		}
	}
	return Trips{
		MeanMS: stat.Mean(all, nil), MedianMS: stat.Quantile(0.5, stat.Empirical, all, nil), P95MS: stat.Quantile(0.95, stat.Empirical, all, nil),
		Late: late / float64(len(all)),
	}
}
