package sim_test

import (
	"testing"
	"time"

	"github.com/cwtune/cwtune/internal/sim"
)

func some(count int, person sim.Person) sim.Group {
	return sim.Group{Stations: count, Person: person, RateMbps: 65, Frames: 28, SNRdB: 40}
}

// experienceOf runs the first group's people beside the others for 40 s at stock.
func experienceOf(groups ...sim.Group) sim.Experience {
	channel := sim.New(network(groups...))
	channel.Run(40 * time.Second)
	return channel.Experience(groups[0].Person)
}

func TestAStreamGetsItsRateAloneAndBacksOffInACrowd(t *testing.T) {
	for person, mbps := range map[sim.Person]float64{sim.Caller: 3.2, sim.Viewer: 1.9, sim.Gamer: 0.15, sim.CloudGamer: 12.4} {
		alone, crowded := experienceOf(some(1, person)), experienceOf(some(1, person), some(20, sim.Backup))
		if got := alone.Megabits / 40; alone.Late > 0 || got < 0.95*mbps || got > 1.05*mbps {
			t.Errorf("%s, alone: %.2f Mbit/s, and %.0f late", person, got, alone.Late)
		}
		if crowded.Late < 0.1*crowded.Packets || (person != sim.Gamer && crowded.Megabits > alone.Megabits/2) {
			t.Errorf("%s, among backups: %+v", person, crowded)
		}
	}
}

func TestATransferTakesLongerInACrowd(t *testing.T) {
	seconds := func(x sim.Experience) float64 { return x.Waited.Seconds() / x.Done }
	for _, person := range []sim.Person{sim.Browser, sim.Streamer, sim.Files} {
		alone, crowded := seconds(experienceOf(some(1, person))), seconds(experienceOf(some(1, person), some(12, sim.Backup)))
		if !(alone < 1) || !(crowded > 4*alone) {
			t.Errorf("%s: %.2f s alone, and %.2f s among backups", person, alone, crowded)
		}
	}
}
