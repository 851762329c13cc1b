package demo

import (
	"fmt"
	"strings"
	"time"

	"github.com/cwtune/cwtune/sim"
)

// The classroom's timeline, in simulated seconds.
const (
	crowdArrives, crowdLeaves = 6, 22
	callsStart, callsEnd      = 30, 50
	// Calls are scored once the queues that stock built have drained, as in the benchmark.
	callsScored = callsStart + 8

	regulars, crowdSize, callers, latecomers = 2, 28, 8, 12
)

func (d Demo) classroom() *sim.Channel {
	regular := sim.Group{Stations: regulars, RateMbps: 135, Frames: 42, SNRdB: 40, UpMbps: sim.Saturated}
	crowd, late := regular, regular
	crowd.Stations, crowd.Active = crowdSize, sim.Between(crowdArrives*time.Second, crowdLeaves*time.Second)
	late.Stations, late.Active = latecomers, sim.Between(callsStart*time.Second, callsEnd*time.Second)
	calls := late
	calls.Stations, calls.Call, calls.UpMbps, calls.DownMbps = callers, true, 1.2, 1.8
	return sim.New(sim.Config{Seed: d.Seed, Groups: []sim.Group{regular, crowd, late, calls}})
}

// A score sums up some seconds of one network.
type score struct{ seconds, megabits, callPackets, latePackets float64 }

func (s *score) add(d sim.Delivered) {
	s.seconds, s.megabits = s.seconds+1, s.megabits+d.Mbps(d.Up+d.Down)
	s.callPackets += d.CallUp.Packets + d.CallDown.Packets
	s.latePackets += d.CallUp.Late + d.CallDown.Late
}

func (s *score) mbps() float64 { return s.megabits / s.seconds }

func (s *score) late() string {
	if s.callPackets == 0 {
		return "-"
	}
	return fmt.Sprintf("%.0f%%", 100*s.latePackets/s.callPackets)
}

// A contest is the same seconds at stock and with cwtune.
type contest struct{ stock, tuned score }

// Classroom shows a crowd that uploads, and then calls among uploads.
func (d Demo) Classroom() (string, error) {
	tuned, stock := d.classroom(), d.classroom()
	ap := d.accessPoint(tuned.Cell(0))
	if err := ap.step(d.Trace, nil); err != nil {
		return "", err
	}
	var b strings.Builder
	fmt.Fprintf(&b, "Built-in simulator, 802.11ac at 135 Mbit/s. %d stations upload throughout, and\n%d more from second %d to %d. "+
		"From second %d, %d are in video calls while %d upload.\n\n", regulars, crowdSize, crowdArrives, crowdLeaves, callsStart, callers, regulars+latecomers)
	b.WriteString("                     clients'      AP's       Mbit/s       late in calls\n")
	b.WriteString("second  contending  CWmin  TXOP   CWmin   stock  cwtune    stock  cwtune\n")
	var crowd, calls contest
	for second := 1; second <= callsEnd; second++ {
		var now contest
		counted := []*contest{&now}
		if second > callsScored {
			counted = append(counted, &calls)
		} else if second > crowdArrives && second <= crowdLeaves {
			counted = append(counted, &crowd)
		}
		atStock, withTuning := stock.Run(time.Second), tuned.Run(time.Second)
		for _, c := range counted {
			c.stock.add(atStock)
			c.tuned.add(withTuning)
		}
		w := ap.decision.Windows
		if err := ap.step(d.Trace, new(now.stock.mbps())); err != nil {
			return "", err
		}
		changed := ap.decision.Windows != w
		if e := ap.decision.Estimate; e != nil && (changed || second%5 == 0) {
			fmt.Fprintf(&b, "%6d  %10.1f  %5d  %4d  %6d  %6.1f  %6.1f  %7s  %6s\n", second, e.Contenders, w.Clients.Min, w.Clients.TXOPLimit, w.AP.Min,
				now.stock.mbps(), now.tuned.mbps(), now.stock.late(), now.tuned.late())
		}
		if changed {
			fmt.Fprintf(&b, "     -> %s\n", ap.decision.Reason)
		}
	}
	fmt.Fprintf(&b, "\nIn the calls, from second %d: %s of packets are late at stock, %s with cwtune.\n", callsScored, calls.stock.late(), calls.tuned.late())
	fmt.Fprintf(&b, "With the crowd: %.1f Mbit/s at stock, %.1f with cwtune (%+.0f%%).\n",
		crowd.stock.mbps(), crowd.tuned.mbps(), 100*(crowd.tuned.mbps()/crowd.stock.mbps()-1))
	return b.String(), nil
}
