package report

import (
	"fmt"
	"io"
	"net"
	"net/http"
	"slices"
	"strings"
	"time"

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
}

// estimateMetrics are absent while a radio has no estimate.
var estimateMetrics = []metric{
	{"stations_contending", "Stations estimated to have a frame waiting.", func(r *RadioStatus, add sample) { add(r.Estimate.Contenders) }},
	{"saturated", "1 if the channel has no room to spare.", func(r *RadioStatus, add sample) { add(oneIf[r.Estimate.Saturated]) }},
	{"snr_decibels", "Mean signal-to-noise ratio of the contenders.", func(r *RadioStatus, add sample) { add(r.Estimate.SNRdB) }},
	{"frames_per_access", "Estimated frames in one channel access.", func(r *RadioStatus, add sample) { add(r.Estimate.FramesPerAccess) }},
	{"airtime_ratio", "Share of the time that the channel was busy, or carried our own frames.", func(r *RadioStatus, add sample) {
		if add(r.Estimate.OwnAirtime, "use", "own"); r.Estimate.BusyAirtime != nil {
			add(*r.Estimate.BusyAirtime, "use", "busy")
		}
	}},
	{"goodput_bytes_per_second", "Measured goodput, both directions together.", func(r *RadioStatus, add sample) { add(*r.MeasuredMbps * bytesPerMegabit) }},
	{"predicted_goodput_bytes_per_second", "Goodput predicted at the stock and the chosen windows.", func(r *RadioStatus, add sample) {
		add(r.PredictedMbps.Stock*bytesPerMegabit, "setting", "stock")
		add(r.PredictedMbps.Chosen*bytesPerMegabit, "setting", "chosen")
	}},
}

var labelEscaper = strings.NewReplacer(`\`, `\\`, `"`, `\"`, "\n", `\n`)

// family starts a metric, and returns the function that adds its samples.
func family(out io.Writer, name, help string) sample {
	kind := "gauge"
	if strings.HasSuffix(name, "_total") {
		kind = "counter"
	}
	fmt.Fprintf(out, "# HELP cwtune_%[1]s %[2]s\n# TYPE cwtune_%[1]s %[3]s\n", name, help, kind)
	return func(value float64, labels ...string) {
		var pairs []string
		for pair := range slices.Chunk(labels, 2) {
			// The kernel allows any bytes in a name, and Prometheus only UTF-8.
			pairs = append(pairs, pair[0]+`="`+labelEscaper.Replace(strings.ToValidUTF8(pair[1], "?"))+`"`)
		}
		fmt.Fprintf(out, "cwtune_%s%s %g\n", name, strings.TrimPrefix("{"+strings.Join(pairs, ",")+"}", "{}"), value)
	}
}

func writeMetrics(out io.Writer, status Status) {
	family(out, "build_info", "The version of cwtune. Always 1.")(1, "version", status.Version)
	family(out, "radios", "Radios being watched or tuned.")(float64(len(status.Radios)))
	for i, m := range slices.Concat(radioMetrics, estimateMetrics) {
		add := family(out, m.name, m.help)
		for _, r := range status.Radios {
			if i < len(radioMetrics) || r.Estimate != nil {
				m.collect(&r, func(value float64, labels ...string) { add(value, append(labels, "interface", r.Interface)...) })
			}
		}
	}
}

func metricsHandler(status func() Status) http.Handler {
	mux := http.NewServeMux()
	mux.HandleFunc("GET /metrics", func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "text/plain; version=0.0.4; charset=utf-8")
		writeMetrics(w, status())
	})
	return mux
}

// ServeMetrics listens on address, unless that is empty.
func ServeMetrics(address string, status func() Status) (stop func(), err error) {
	if address == "" {
		return func() {}, nil
	}
	listener, err := net.Listen("tcp", address)
	if err != nil {
		return nil, fmt.Errorf("serving metrics: %w; choose another metrics_listen", err)
	}
	server := &http.Server{
		Handler: metricsHandler(status), MaxHeaderBytes: 8 << 10,
		ReadHeaderTimeout: 5 * time.Second, ReadTimeout: 5 * time.Second, WriteTimeout: 10 * time.Second, IdleTimeout: 2 * time.Minute,
	}
	// Serve retries passing faults, and so returns only when it is closed.
	go func() { _ = server.Serve(listener) }()
	return func() { _ = server.Close() }, nil
}
