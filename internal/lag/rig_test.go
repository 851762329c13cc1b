package lag_test

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/cwtune/cwtune/internal/config"
	"github.com/cwtune/cwtune/internal/history"
	"github.com/cwtune/cwtune/internal/lag"
	"github.com/cwtune/cwtune/internal/pipeline"
	"github.com/cwtune/cwtune/internal/report"
	"github.com/cwtune/cwtune/internal/when"
	"github.com/cwtune/cwtune/radio"
)

// A flow is packets a second, of so many bytes.
type flow struct{ packets, bytes uint64 }

// A load is what one station does in a second.
type load struct {
	up, down           flow
	mbps               uint64
	retries, airtimeMS uint64
	answers            radio.Answers
}

var (
	call   = load{up: flow{50, 200}, down: flow{50, 200}}
	page   = load{up: flow{180, 86}, down: flow{360, 1534}}
	backup = load{up: flow{400, 1534}, down: flow{200, 86}}
)

func (l load) answering(ms ...float64) load {
	l.answers.RoundTripsMS = ms
	return l
}

func (l load) with(change func(*load)) load {
	change(&l)
	return l
}

// A rig makes a driver's counters from loads, and runs them through the pipeline. A station that is probed gives the answers of its load.
type rig struct {
	pipeline.Pipeline
	history *history.History
	// busyMS is the survey's growth each second, or zero for no survey.
	busyMS, busy uint64
	second       int64
	totals       []load
	// listed counts the polls in which the first station was to be probed.
	listed   int
	decision radio.Decision
	poll     lag.Poll
}

func newRig(busyMS uint64) *rig {
	return &rig{busyMS: busyMS, history: history.New(), totals: make([]load, 64)}
}

// run adds the probes to the counters, as a driver does.
func (r *rig) run(seconds int, loads ...load) *rig {
	for range seconds {
		r.second, r.busy = r.second+1, r.busy+r.busyMS
		s := &radio.Snapshot{TimeMS: 1000 * r.second, WidthMHz: 20, Survey: &radio.Survey{ActiveMS: new(1000 * uint64(r.second)), BusyMS: new(r.busy)}}
		for i, l := range loads {
			if !slices.Contains(r.decision.Probed(), fmt.Sprint(i)) {
				l.answers = radio.Answers{}
			}
			sum, answered := &r.totals[i], uint64(len(l.answers.RoundTripsMS))
			add := func(sum *flow, f flow, probes uint64) {
				*sum = flow{sum.packets + f.packets + probes, sum.bytes + f.packets*f.bytes + 90*probes}
			}
			add(&sum.up, l.up, answered)
			add(&sum.down, l.down, answered+l.answers.ProbesLost)
			sum.retries, sum.airtimeMS = sum.retries+l.retries, sum.airtimeMS+l.airtimeMS
			rate := &radio.Rate{Kbps: 1000 * cmp.Or(l.mbps, 65), PHY: radio.VHT, Streams: 1}
			s.Stations = append(s.Stations, radio.Station{
				MAC: fmt.Sprint(i), RxRate: rate, TxRate: rate, RxPackets: new(sum.up.packets), RxBytes: new(sum.up.bytes), TxPackets: new(sum.down.packets),
				TxBytes: new(sum.down.bytes), TxRetries: new(sum.retries), TxDurationUS: new(1000 * sum.airtimeMS), Answers: &l.answers,
			})
		}
		step := r.Decide(s, config.DefaultSettings())
		r.decision, r.poll = step.Decision, step.Lag
		r.history.Add(when.Instant{Unix: r.second}, history.PollOf(&step))
		if slices.Contains(r.decision.Probed(), "0") {
			r.listed++
		}
	}
	return r
}

func summaryOf(h *history.History, q report.Query, tuning bool) report.Summary {
	q.Idle = true
	return report.Ask([]report.Radio{{Log: h.Log(), Tuning: tuning}}, q).Radios[0]
}

func (r *rig) rows(tuning bool) []report.Device {
	return summaryOf(r.history, report.Query{Span: when.Always}, tuning).Stations
}

func (r *rig) first() report.Device {
	devices := r.rows(false)
	return devices[slices.IndexFunc(devices, func(d report.Device) bool { return d.MAC == "0" })]
}

func among(first load, count int, others load) []load {
	return append([]load{first}, slices.Repeat([]load{others}, count)...)
}
