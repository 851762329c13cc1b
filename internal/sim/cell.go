package sim

import (
	"fmt"
	"math"

	"github.com/cwtune/cwtune/radio"
)

const noiseDBm = -91

// A Cell is one of our access points, and a radio for the agent.
type Cell struct {
	channel   *Channel
	index     int
	ap        *node
	stations  []station
	windows   radio.Windows
	delivered float64
	prober    prober
}

type station struct {
	up, down *link
	answers  *radio.Answers
}

func address(station int) string {
	return fmt.Sprintf("02:00:00:00:%02x:%02x", (station+1)>>8, (station+1)&0xff)
}

// Delivered returns the packets so far, both ways, in units of 1500 bytes.
func (cell *Cell) Delivered() float64 { return cell.delivered }

// Apply sets the windows of its clients and its own. Running backoffs finish first.
func (cell *Cell) Apply(w radio.Windows) error {
	if !w.Legal() {
		return fmt.Errorf("the windows (%v) are not legal", w)
	}
	cell.windows = w
	return nil
}

// Read returns the counters as a driver would report them now. It never fails.
func (cell *Cell) Read() (*radio.Snapshot, error) {
	c := cell.channel
	s := &radio.Snapshot{
		Version: radio.FormatVersion, TimeMS: int64(c.until / 1000), Interface: fmt.Sprint("sim", cell.index), FreqMHz: 5180, WidthMHz: 40,
		BSSID: fmt.Sprintf("02:00:00:01:00:%02x", cell.index), InForce: new(cell.windows), Stations: make([]radio.Station, len(cell.stations)),
	}
	if c.config.Driver != BareDriver {
		s.Survey = &radio.Survey{NoiseDBm: new(noiseDBm), ActiveMS: new(uint64(c.now / 1000)), BusyMS: new(uint64(c.busy / 1000))}
	}
	for i, st := range cell.stations {
		g := st.up.group
		rate := radio.Rate{Kbps: uint64(g.RateMbps * 1000), PHY: radio.VHT, Streams: 1, WidthMHz: 40}
		if g.Frames == 0 {
			rate.PHY, rate.WidthMHz = radio.Legacy, 20
		}
		up, down := st.up.live, st.down.live
		if c.config.CounterStep > 0 {
			up, down = st.up.stepped, st.down.stepped
		}
		out := radio.Station{
			MAC: address(i), SignalDBm: new(noiseDBm + int(math.Round(g.SNRdB))),
			RxPackets: new(up.packets), RxBytes: new(up.bytes), RxRate: new(rate),
			TxPackets: new(down.packets), TxBytes: new(down.bytes), TxRate: new(rate), TxRetries: new(down.retries),
		}
		if !st.answers.Empty() {
			out.Answers, *st.answers = new(*st.answers), radio.Answers{}
		}
		if c.config.Driver == FullDriver {
			out.RxDurationUS, out.TxDurationUS = new(uint64(up.airtime)), new(uint64(down.airtime))
			out.TxBacklogPackets, out.RxMSDUs = new(uint64(st.down.queued)), &radio.Categories{BestEffort: up.packets}
			if g.Video {
				out.RxMSDUs = &radio.Categories{Video: up.packets}
			}
		}
		s.Stations[i] = out
	}
	return s, nil
}
