package agent

import (
	"fmt"
	"math"
	"slices"

	"github.com/cwtune/cwtune/radio"
)

// A fault spoils the snapshot with the given index. It sets in at faultStart.
type fault func(i int, s *radio.Snapshot)

const faultStart = 7

func eachStation(spoil func(i int, s *radio.Station)) fault {
	return func(i int, s *radio.Snapshot) {
		for j := range s.Stations {
			spoil(i, &s.Stations[j])
		}
	}
}

// counterFaults returns each way in which a counter can go wrong. Each call of the
// outer function starts a new counter.
var counterFaults = map[string]func() func(i int, c **uint64){
	"absent":        stateless(func(_ int, c **uint64) { *c = nil }),
	"zero":          stateless(func(_ int, c **uint64) { *c = new(uint64(0)) }),
	"absurd":        stateless(func(i int, c **uint64) { *c = new(14986490482870210 * uint64(i+1)) }),
	"absent once":   once(nil),
	"zero once":     once(new(uint64(0))),
	"absurd once":   once(new(uint64(math.MaxUint64 - 5))),
	"stuck":         from(func(_, atStart uint64) uint64 { return atStart }),
	"reset":         from(func(now, atStart uint64) uint64 { return now - atStart }),
	"leaps":         from(func(now, _ uint64) uint64 { return now + 1<<50 }),
	"wraps":         stateless(func(_ int, c **uint64) { *c = new(uint64(uint32(**c - 5000))) }),
	"wraps, larger": stateless(func(_ int, c **uint64) { *c = new(uint64(uint32(**c - 7e6))) }),
}

func stateless(f func(int, **uint64)) func() func(int, **uint64) {
	return func() func(int, **uint64) { return f }
}

func once(value *uint64) func() func(int, **uint64) {
	return stateless(func(i int, c **uint64) {
		if i == faultStart {
			*c = value
		}
	})
}

func from(report func(now, atStart uint64) uint64) func() func(int, **uint64) {
	return func() func(int, **uint64) {
		var atStart uint64
		return func(i int, c **uint64) {
			if i == faultStart {
				atStart = **c
			}
			if i >= faultStart {
				*c = new(report(**c, atStart))
			}
		}
	}
}

func allFaults() map[string]fault {
	shift := func(ms int64) fault {
		return func(i int, s *radio.Snapshot) {
			if i >= faultStart {
				s.TimeMS += ms
			}
		}
	}
	slow := &radio.Rate{Kbps: 6000, PHY: radio.Legacy, WidthMHz: 20}
	faults := map[string]fault{
		"no survey":              func(_ int, s *radio.Snapshot) { s.Survey = nil },
		"empty survey":           func(_ int, s *radio.Snapshot) { s.Survey = &radio.Survey{} },
		"busy exceeds active":    func(_ int, s *radio.Snapshot) { s.Survey.BusyMS = new(*s.Survey.ActiveMS * 42774 / 41738) },
		"noise 0":                func(_ int, s *radio.Snapshot) { s.Survey.NoiseDBm = new(0) },
		"absurd width":           func(_ int, s *radio.Snapshot) { s.WidthMHz = -1 },
		"time leaps":             shift(5464000),
		"time leaps a little":    shift(3000),
		"time goes back":         shift(-3600000),
		"time stands still once": shift(-1000),
		"signal +75":             eachStation(func(_ int, s *radio.Station) { s.SignalDBm = new(75) }),
		"signal 0":               eachStation(func(_ int, s *radio.Station) { s.SignalDBm = new(0) }),
		"signal -95":             eachStation(func(_ int, s *radio.Station) { s.SignalDBm = new(-95) }),
		"no rx rate":             eachStation(func(_ int, s *radio.Station) { s.RxRate = nil }),
		"zero rx rate":           eachStation(func(_ int, s *radio.Station) { s.RxRate.Kbps = 0 }),
		"absurd rx rate":         eachStation(func(_ int, s *radio.Station) { s.RxRate.Kbps = math.MaxUint32 * 100 }),
		"rx rate stuck at 6":     eachStation(func(_ int, s *radio.Station) { s.RxRate = slow }),
		"rx rate 6 for 5 s": eachStation(func(i int, s *radio.Station) {
			if i >= faultStart && i < faultStart+5 {
				s.RxRate = slow
			}
		}),
		"each retry is a failure too": eachStation(func(_ int, s *radio.Station) {
			s.TxRetries, s.TxFailed = new(*s.RxPackets/2), new(*s.RxPackets/2)
		}),
		"stations repeat": func(_ int, s *radio.Snapshot) { s.Stations = append(s.Stations, s.Stations...) },
		"one is skipped":  func(i int, s *radio.Snapshot) { s.Stations = slices.Delete(s.Stations, i%8, i%8+1) },
		"an empty dump": func(i int, s *radio.Snapshot) {
			if i == faultStart {
				s.Stations = nil
			}
		},
		"ghosts are listed": func(i int, s *radio.Snapshot) {
			for ghost := range 100 {
				s.Stations = append(s.Stations, radio.Station{MAC: fmt.Sprint(ghost), InactiveMS: new(uint64(7e6 + 1000*i)),
					SignalDBm: new(-90), RxBytes: new(uint64(1e9)), RxPackets: new(uint64(1e6)), RxRate: slow})
			}
		},
	}

	var cleared [2]uint64
	faults["the survey clears on read"] = func(_ int, s *radio.Snapshot) {
		for i, c := range []*uint64{s.Survey.ActiveMS, s.Survey.BusyMS} {
			*c, cleared[i] = *c-cleared[i], *c
		}
	}

	for kind, start := range counterFaults {
		for name, field := range map[string]func(*radio.Survey) **uint64{
			"active": func(s *radio.Survey) **uint64 { return &s.ActiveMS },
			"busy":   func(s *radio.Survey) **uint64 { return &s.BusyMS },
		} {
			spoil := start()
			faults[name+" "+kind] = func(i int, s *radio.Snapshot) { spoil(i, field(s.Survey)) }
		}
		for name, fields := range stationCounters {
			spoilers := map[string]func(int, **uint64){}
			faults[name+" "+kind] = eachStation(func(i int, s *radio.Station) {
				for n, field := range fields(s) {
					key := fmt.Sprint(s.MAC, n)
					if spoilers[key] == nil {
						spoilers[key] = start()
					}
					if *field != nil {
						spoilers[key](i, field)
					}
				}
			})
		}
	}
	// With both counters dead there is nothing left to trust.
	for _, kind := range []string{"absent", "zero", "absurd", "stuck"} {
		delete(faults, "all "+kind)
	}
	return faults
}

var stationCounters = map[string]func(*radio.Station) []**uint64{
	"rx bytes":   func(s *radio.Station) []**uint64 { return []**uint64{&s.RxBytes} },
	"rx packets": func(s *radio.Station) []**uint64 { return []**uint64{&s.RxPackets} },
	"rx airtime": func(s *radio.Station) []**uint64 { return []**uint64{&s.RxDurationUS} },
	"tx bytes":   func(s *radio.Station) []**uint64 { return []**uint64{&s.TxBytes} },
	"tx packets": func(s *radio.Station) []**uint64 { return []**uint64{&s.TxPackets} },
	"all":        func(s *radio.Station) []**uint64 { return []**uint64{&s.RxBytes, &s.RxPackets, &s.RxDurationUS} },
}
