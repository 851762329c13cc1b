package lag

import (
	"math"
	"sort"

	"github.com/cwtune/cwtune/internal/when"
	"github.com/cwtune/cwtune/radio"
)

// An Entry is an episode, for people. Its sentences hold no name or address.
type Entry struct {
	when.Span
	Cause Cause `json:"cause"`
	// Count is how often it happened between its start and its end.
	Count int `json:"count"`
	// MACs are those of Devices, which has the worst first. MoreDevices were left out of a reply that had no room for them.
	MACs        []string  `json:"macs"`
	Devices     []Laggard `json:"devices"`
	MoreDevices int       `json:"more_devices,omitempty"`
	LateTrips   int       `json:"late_round_trips,omitempty"`
	Figures     Figures   `json:"figures"`
	Evidence    string    `json:"evidence"`
	Advice      string    `json:"advice,omitempty"`
}

// A Laggard is a device as it was known in an episode, and the time for which it lagged from Start to End.
type Laggard struct {
	radio.Identity
	Start    int64   `json:"start"`
	End      int64   `json:"end"`
	Seconds  float64 `json:"late_s"`
	Duration string  `json:"late_words"`
}

func (e *Episode) entry(tuning bool) Entry {
	entry := Entry{
		Span: e.Span, Cause: e.Cause, Count: e.Count, LateTrips: e.LateTrips, Figures: e.Figures.rounded(),
		Evidence: e.evidence(), Advice: e.advice(tuning),
	}
	devices := make([]Laggard, len(e.Members))
	for i, m := range e.Members {
		seconds := tenths(float64(e.secondsOf(m)))
		devices[i] = Laggard{m.Device.Value(), m.Start, m.End, seconds, when.Duration(int64(math.Ceil(seconds)))}
	}
	sort.SliceStable(devices, func(a, b int) bool { return devices[a].Seconds > devices[b].Seconds })
	entry.SetDevices(devices)
	return entry
}

// SetDevices keeps MACs in step.
func (e *Entry) SetDevices(devices []Laggard) {
	e.Devices, e.MACs = devices, make([]string, len(devices))
	for i := range devices {
		e.MACs[i] = devices[i].MAC
	}
}

// LateSeconds is summed over its devices.
func (e *Entry) LateSeconds() (sum float64) {
	for _, d := range e.Devices {
		sum += d.Seconds
	}
	return sum
}

func tenths(value float64) float64 { return math.Round(10*value) / 10 }
