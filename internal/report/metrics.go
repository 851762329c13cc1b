package report

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/cwtune/cwtune/internal/peers"
	"github.com/cwtune/cwtune/internal/pipeline"
	"github.com/cwtune/cwtune/internal/text"
	"github.com/cwtune/cwtune/internal/trial"
	"github.com/cwtune/cwtune/radio"
)

// Prometheus's text format is written by hand here: its client library took the
// daemon over its memory budget, and the smaller ones write no help text.

// A sample adds one value to a metric, with labels as pairs of name and value.
type sample func(value float64, labels ...string)

// A metric is derived from a radio's status at each scrape, and so goes with the radio.
type metric struct {
	name, help string
	collect    func(*RadioStatus, sample)
}

const bytesPerMegabit = 1e6 / 8

var oneIf = map[bool]float64{true: 1}

var radioMetrics = []metric{
	{"mode", "1 for the radio's mode: tuning, dry-run or blocked.", func(r *RadioStatus, add sample) {
		for _, mode := range []Mode{ModeTuning, ModeDryRun, ModeBlocked} {
			add(oneIf[r.Mode == mode], "mode", string(mode))
		}
	}},
	{"last_poll_timestamp_seconds", "When the radio was last polled.", func(r *RadioStatus, add sample) { add(float64(r.Updated.Unix())) }},
	{"window_changes_total", "Changes of the windows in force.", func(r *RadioStatus, add sample) { add(float64(r.ChangeCount)) }},
	{"blocked_polls_total", "Polls at which a problem kept the radio at stock.", func(r *RadioStatus, add sample) { add(float64(r.ProblemCount)) }},
	{"stations_associated", "Stations associated.", func(r *RadioStatus, add sample) { add(float64(r.Associated)) }},
	{"contention_window_slots", "Best-effort contention windows.", func(r *RadioStatus, add sample) {
		for setting, w := range map[string]radio.Windows{"in_force": r.InForce, "stock": r.Stock, "chosen": r.Chosen} {
			for side, window := range map[string]radio.Window{"clients": w.Clients, "ap": w.AP} {
				add(float64(window.Min), "bound", "min", "setting", setting, "side", side)
				add(float64(window.Max), "bound", "max", "setting", setting, "side", side)
			}
		}
	}},
	{"txop_limit_seconds", "The clients' best-effort TXOP limit. Zero is none.", func(r *RadioStatus, add sample) {
		for setting, w := range map[string]radio.Windows{"in_force": r.InForce, "stock": r.Stock, "chosen": r.Chosen} {
			add(float64(w.Clients.TXOPLimit)/1e6, "setting", setting)
		}
	}},
	{"ap_txop_limit_seconds", "The AP's own best-effort TXOP limit. Zero allows one PPDU in each access.", func(r *RadioStatus, add sample) {
		for setting, w := range map[string]radio.Windows{"in_force": r.InForce, "stock": r.Stock, "chosen": r.Chosen} {
			add(float64(w.AP.TXOPLimit)/1e6, "setting", setting)
		}
	}},
	{"left_changed", "1 if a cwtune that has ended left the radio changed.", func(r *RadioStatus, add sample) { add(oneIf[r.LeftChanged]) }},
	{"watched_seconds_total", "Time that the radio was watched.", func(r *RadioStatus, add sample) { add(r.Totals.Watched) }},
	{"contended_seconds_total", "Time that the channel was contended.", func(r *RadioStatus, add sample) { add(r.Totals.Contended) }},
	{"tuned_seconds_total", "Time that a setting other than stock was in force.", func(r *RadioStatus, add sample) { add(r.Totals.Tuned) }},
	{"advised_seconds_total", "Time that a setting was advised, and not applied.", func(r *RadioStatus, add sample) { add(r.Totals.Advised) }},
	{"backed_out_total", "Returns to stock because a setting did harm.", func(r *RadioStatus, add sample) { add(r.Totals.BackedOut) }},
	{"largest_crowd_stations", "The most stations that have contended at once.", func(r *RadioStatus, add sample) { add(r.Totals.Crowd) }},
	{"measured_bytes_total", "Delivered in a trial's tuned blocks, and over the same time at the rate of its blocks at stock.", func(r *RadioStatus, add sample) {
		add(r.Totals.TunedMegabits*bytesPerMegabit, "setting", "chosen")
		add(r.Totals.StockMegabits*bytesPerMegabit, "setting", "stock")
	}},
	{"trial", "1 for where the trial stands: running, gain, loss, no difference or could not tell. A loss holds the radio at stock.", func(r *RadioStatus, add sample) {
		status := cmp.Or(r.Trial, &pipeline.TrialStatus{})
		add(oneIf[status.Running], "state", "running")
		for _, result := range []string{trial.FoundGain, trial.FoundLoss, trial.FoundNoDifference, trial.FoundNothing} {
			add(oneIf[status.Result == result], "state", result)
		}
	}},
	{"predicted_bytes_total", "Predicted for the time that a setting was only advised.", func(r *RadioStatus, add sample) {
		add(r.Totals.PredictedChosen*bytesPerMegabit, "setting", "chosen")
		add(r.Totals.PredictedStock*bytesPerMegabit, "setting", "stock")
	}},
}

// estimateMetrics are absent while a radio has no estimate.
var estimateMetrics = []metric{
	{"stations_contending", "Stations estimated to have a frame waiting.", func(r *RadioStatus, add sample) { add(r.Estimate.Contenders) }},
	{"saturated", "1 if the channel has no room to spare.", func(r *RadioStatus, add sample) { add(oneIf[r.Estimate.Saturated]) }},
	{"snr_decibels", "Mean signal-to-noise ratio of the contenders.", func(r *RadioStatus, add sample) { add(r.Estimate.SNRdB) }},
	{"frames_per_access", "Estimated frames in one channel access.", func(r *RadioStatus, add sample) { add(r.Estimate.FramesPerAccess) }},
	{"airtime_ratio", "Share of the time that the channel was busy, or carried our own frames.", func(r *RadioStatus, add sample) {
		add(r.Estimate.OwnAirtime, "use", "own")
		if r.Estimate.BusyAirtime != nil {
			add(*r.Estimate.BusyAirtime, "use", "busy")
		}
	}},
	{"goodput_bytes_per_second", "Measured goodput, both directions together.", func(r *RadioStatus, add sample) { add(*r.MeasuredMbps * bytesPerMegabit) }},
	{"predicted_goodput_bytes_per_second", "Goodput predicted at the stock and the chosen windows, where it is known.", func(r *RadioStatus, add sample) {
		for setting, mbps := range map[string]float64{"stock": r.PredictedMbps.Stock, "chosen": r.PredictedMbps.Chosen} {
			if mbps > 0 {
				add(mbps*bytesPerMegabit, "setting", setting)
			}
		}
	}},
	{"stations_light", "Stations that ask for less than their share.", func(r *RadioStatus, add sample) { add(r.Estimate.Light) }},
	{"stations_calling", "Stations with a steady real-time stream.", func(r *RadioStatus, add sample) { add(r.Estimate.Calls) }},
	{"peers", "Other access points on the channel, by what this radio makes of them.", func(r *RadioStatus, add sample) {
		counts := map[radio.Standing]float64{radio.Partner: 0}
		for _, p := range r.Estimate.Peers {
			counts[p.Standing]++
		}
		for standing, count := range counts {
			add(count, "standing", string(standing))
		}
	}},
}

func writeSiteMetrics(out io.Writer, site *peers.Status) {
	family(out, "site_members", "Other members of the site.")(float64(len(site.Members)))
	family(out, "site_sent_bytes_total", "Sent to other members.")(float64(site.SentBytes))
	counts := map[peers.Cause]float64{peers.WrongKey: 0, peers.Unreachable: 0, peers.CannotListen: 0, peers.BadKeyFile: 0, peers.SameBSSID: 0}
	for _, p := range site.Problems {
		counts[p.Cause]++
	}
	add := family(out, "site_problems", "Reasons why this member cannot join another.")
	for cause, count := range counts {
		add(count, "cause", string(cause))
	}
}

var labelEscaper = strings.NewReplacer(`\`, `\\`, `"`, `\"`, "\n", `\n`)

// family starts a metric, and returns the function that adds its samples.
func family(out io.Writer, name, help string) sample {
	kind := "gauge"
	if strings.HasSuffix(name, "_total") {
		kind = "counter"
	}
	declare(out, name, help, kind)
	return series(out, name)
}

func declare(out io.Writer, name, help, kind string) {
	fmt.Fprintf(out, "# HELP cwtune_%[1]s %[2]s\n# TYPE cwtune_%[1]s %[3]s\n", name, help, kind)
}

func series(out io.Writer, name string) sample {
	return func(value float64, labels ...string) {
		var pairs []string
		for pair := range slices.Chunk(labels, 2) {
			// The kernel allows any bytes in a name, and Prometheus only UTF-8.
			pairs = append(pairs, pair[0]+`="`+labelEscaper.Replace(text.Plain(pair[1]))+`"`)
		}
		fmt.Fprintf(out, "cwtune_%s%s %g\n", name, strings.TrimPrefix("{"+strings.Join(pairs, ",")+"}", "{}"), value)
	}
}

func writeMetrics(out io.Writer, status Status) {
	family(out, "build_info", "The version of cwtune. Always 1.")(1, "version", status.Version)
	family(out, "radios", "Radios being watched or tuned.")(float64(len(status.Radios)))
	if status.Site != nil {
		writeSiteMetrics(out, status.Site)
	}
	writeRoundTrips(out, status.Radios)
	always := slices.Concat(radioMetrics, lagMetrics)
	for i, m := range slices.Concat(always, estimateMetrics) {
		add := family(out, m.name, m.help)
		for _, r := range status.Radios {
			if i < len(always) || r.Estimate != nil {
				m.collect(&r, func(value float64, labels ...string) { add(value, append(labels, "interface", r.Interface)...) })
			}
		}
	}
}
