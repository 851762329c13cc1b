package demo

import (
	"fmt"
	"strings"
	"time"

	"github.com/cwtune/cwtune/internal/sim"
)

// The classroom's timeline, in simulated seconds.
const (
	crowdArrives, crowdLeaves = 6, 22
	lessonStarts, lessonEnds  = 30, 50

	regulars, crowdSize, viewers, browsers, backups = 2, 28, 10, 6, 12
)

func (d Demo) classroom() *sim.Channel {
	regular := sim.Group{Stations: regulars, RateMbps: 135, Frames: 42, SNRdB: 40, UpMbps: sim.Saturated}
	crowd := regular
	crowd.Stations, crowd.Active = crowdSize, sim.Between(crowdArrives*time.Second, crowdLeaves*time.Second)
	pupils := func(count int, person sim.Person) sim.Group {
		g := regular
		g.Stations, g.UpMbps, g.Person, g.Active = count, 0, person, sim.Between(lessonStarts*time.Second, lessonEnds*time.Second)
		return g
	}
	return sim.New(sim.Config{Seed: d.Seed, Groups: []sim.Group{regular, crowd, pupils(viewers, sim.Viewer), pupils(browsers, sim.Browser), pupils(backups, sim.Backup)}})
}

// A room is one of the two networks, with what it has delivered.
type room struct {
	*sim.Channel
	// mbps and late are of the last second.
	mbps, crowdMegabits float64
	late                string
}

func (r *room) run(second int) {
	before := r.Experience(sim.Viewer)
	delivered := r.Run(time.Second)
	r.mbps, r.late = delivered.Mbps(delivered.Up+delivered.Down), lateness(r.Experience(sim.Viewer), before)
	if second > crowdArrives && second <= crowdLeaves {
		r.crowdMegabits += r.mbps
	}
}

func lateness(now, before sim.Experience) string {
	if now.Packets == before.Packets {
		return "-"
	}
	return fmt.Sprintf("%.0f%%", 100*(now.Late-before.Late)/(now.Packets-before.Packets))
}

func (r *room) lessonLate() string { return lateness(r.Experience(sim.Viewer), sim.Experience{}) }
func (r *room) crowdMbps() float64 { return r.crowdMegabits / (crowdLeaves - crowdArrives) }

func (r *room) pageSeconds() float64 {
	pages := r.Experience(sim.Browser)
	return pages.Waited.Seconds() / max(1, pages.Done)
}

// Classroom shows a crowd that uploads, and then a lesson among backups.
func (d Demo) Classroom() (string, error) {
	tuned, stock := room{Channel: d.classroom()}, room{Channel: d.classroom()}
	ap := d.accessPoint(tuned.Cell(0))
	if err := ap.step(d.Trace, nil); err != nil {
		return "", err
	}
	var b strings.Builder
	fmt.Fprintf(&b, "Built-in simulator, 802.11ac at 135 Mbit/s. %d stations upload throughout, and\n%d more from second %d to %d. "+
		"From second %d, %d watch a lesson and %d browse,\nwhile %d back their files up.\n\n", regulars, crowdSize, crowdArrives, crowdLeaves, lessonStarts, viewers, browsers, backups)
	b.WriteString("                     clients'      AP's       Mbit/s       late in video\n")
	b.WriteString("second  contending  CWmin  TXOP   CWmin   stock  cwtune    stock  cwtune\n")
	for second := 1; second <= lessonEnds; second++ {
		stock.run(second)
		tuned.run(second)
		w := ap.decision.Windows
		if err := ap.step(d.Trace, new(stock.mbps)); err != nil {
			return "", err
		}
		changed := ap.decision.Windows != w
		if e := ap.decision.Estimate; e != nil && (changed || second%5 == 0) {
			fmt.Fprintf(&b, "%6d  %10.1f  %5d  %4d  %6d  %6.1f  %6.1f  %7s  %6s\n", second, e.Contenders, w.Clients.Min, w.Clients.TXOPLimit, w.AP.Min,
				stock.mbps, tuned.mbps, stock.late, tuned.late)
		}
		if changed {
			fmt.Fprintf(&b, "     -> %s\n", ap.decision.Reason)
		}
	}
	fmt.Fprintf(&b, "\nIn the lesson: %s of packets are late at stock, %s with cwtune.\n", stock.lessonLate(), tuned.lessonLate())
	fmt.Fprintf(&b, "A page takes %.1f s at stock, %.1f s with cwtune.\n", stock.pageSeconds(), tuned.pageSeconds())
	fmt.Fprintf(&b, "With the crowd: %.1f Mbit/s at stock, %.1f with cwtune (%+.0f%%).\n", stock.crowdMbps(), tuned.crowdMbps(), 100*(tuned.crowdMbps()/stock.crowdMbps()-1))
	return b.String(), nil
}
