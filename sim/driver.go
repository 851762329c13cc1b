package sim

import (
	"fmt"
	"math"

	"github.com/cwtune/cwtune/radio"
)

const noiseDBm = -91

// Read returns the counters as a driver would report them now. With Apply it makes
// a Channel a radio for the agent. It never fails.
func (c *Channel) Read() (*radio.Snapshot, error) {
	s := &radio.Snapshot{
		Version: radio.FormatVersion, TimeMS: int64(c.until / 1000), Interface: "sim0", FreqMHz: 5180, WidthMHz: 40,
		InForce: new(c.windows), Stations: make([]radio.Station, len(c.stations)),
	}
	if c.config.Driver != BareDriver {
		s.Survey = &radio.Survey{NoiseDBm: new(noiseDBm), ActiveMS: new(uint64(c.now / 1000)), BusyMS: new(uint64(c.busy / 1000))}
	}
	for i, st := range c.stations {
		g := st.up.group
		rate := radio.Rate{Kbps: uint64(g.RateMbps * 1000), PHY: radio.VHT, Streams: 1, WidthMHz: 40}
		if g.Frames == 0 {
			rate.PHY, rate.WidthMHz = radio.Legacy, 20
		}
		out := radio.Station{
			MAC: fmt.Sprintf("02:00:00:00:%02x:%02x", (i+1)>>8, (i+1)&0xff), SignalDBm: new(noiseDBm + int(math.Round(g.SNRdB))),
			RxPackets: new(st.up.packets), RxBytes: new(st.up.packets * frameBytes), RxRate: new(rate),
			TxPackets: new(st.down.packets), TxBytes: new(st.down.packets * frameBytes), TxRate: new(rate),
		}
		if c.config.Driver == FullDriver {
			out.RxDurationUS, out.TxDurationUS = new(uint64(st.up.airtime)), new(uint64(st.down.airtime))
		}
		s.Stations[i] = out
	}
	return s, nil
}
