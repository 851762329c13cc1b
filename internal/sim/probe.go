package sim

import (
	"math"
	"math/rand/v2"
	"slices"
	"time"
)

// A probe has echoBytes, goes out every probeGap on average, and is lost after probePatience. Its answer is a late one until latePatience.
const echoBytes, probeGap, probePatience, latePatience = 56, 50e3, 1e6, 10e6

// scan is how long Windows leaves the channel to look for other networks.
const scan = 700 * time.Millisecond

// An echo is a probe, on its way down and then on its way up.
type echo struct {
	station station
	sent    float64
	settled bool
}

// A prober sends to the listed stations in turn.
type prober struct {
	listed  []station
	turn    int
	nextAt  float64
	flights []*echo
	random  *rand.Rand
}

// Probe has these stations probed until the next call. Each Read holds the answers since the last.
func (cell *Cell) Probe(macs []string) {
	p := &cell.prober
	p.listed = p.listed[:0]
	if p.random == nil {
		p.random = rand.New(rand.NewPCG(cell.channel.config.Seed, uint64(1+cell.index)))
	}
	wanted := map[string]bool{}
	for _, mac := range macs {
		wanted[mac] = true
	}
	for i, s := range cell.stations {
		if !wanted[address(i)] {
			continue
		}
		p.listed = append(p.listed, s)
		if !slices.Contains(cell.ap.links, s.down) {
			cell.ap.links = append(cell.ap.links, s.down)
		}
	}
}

func (p *prober) advance(now float64) {
	for ; len(p.flights) > 0 && now-p.flights[0].sent >= probePatience; p.flights = p.flights[1:] {
		if e := p.flights[0]; !e.settled {
			e.settled = true
			e.station.answers.ProbesLost++
		}
	}
	if now < p.nextAt || len(p.listed) == 0 {
		return
	}
	e := &echo{station: p.listed[p.turn%len(p.listed)], sent: now}
	p.turn, p.nextAt, p.flights = p.turn+1, now+probeGap*(0.5+p.random.Float64()), append(p.flights, e)
	e.station.down.echoes = append(e.station.down.echoes, e)
}

func (l *link) deliverEchoes(now float64) {
	for _, e := range l.echoes {
		l.live.packets, l.live.bytes = l.live.packets+1, l.live.bytes+echoBytes+headerBytes
		switch s := e.station; {
		case !l.uplink && !l.group.DropsPings:
			s.up.echoes = append(s.up.echoes, e)
		case l.uplink && !e.settled:
			e.settled, s.answers.RoundTripsMS = true, append(s.answers.RoundTripsMS, math.Round((now-e.sent)/100)/10)
		case l.uplink && now-e.sent <= latePatience:
			s.answers.LateAnswers++
		}
	}
	l.echoes = l.echoes[:0]
}
