package agent

import (
	"fmt"
	"net"
	"net/http"
	"strings"
	"time"

	"github.com/cwtune/cwtune/radio"
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promhttp"
)

func describe(name, help string, labels ...string) *prometheus.Desc {
	return prometheus.NewDesc("cwtune_"+name, help, append([]string{"interface"}, labels...), nil)
}

var (
	buildMetric = prometheus.NewDesc("cwtune_build_info", "The version of cwtune. Always 1.", []string{"version"}, nil)
	radioMetric = prometheus.NewDesc("cwtune_radios", "Radios being watched or tuned.", nil, nil)

	modeMetric       = describe("mode", "1 for the radio's mode: tuning, dry-run or blocked.", "mode")
	pollMetric       = describe("last_poll_timestamp_seconds", "When the radio was last polled.")
	changesMetric    = describe("window_changes_total", "Changes of the windows in force.")
	problemsMetric   = describe("blocked_polls_total", "Polls at which a problem kept the radio at stock.")
	associatedMetric = describe("stations_associated", "Stations associated.")
	contendingMetric = describe("stations_contending", "Stations estimated to have a frame waiting.")
	saturatedMetric  = describe("saturated", "1 if the channel has no room to spare.")
	snrMetric        = describe("snr_decibels", "Mean signal-to-noise ratio of the contenders.")
	framesMetric     = describe("frames_per_access", "Estimated frames in one channel access.")
	airtimeMetric    = describe("airtime_ratio", "Share of the time that the channel was busy, or carried our own frames.", "use")
	windowMetric     = describe("contention_window_slots", "Best-effort contention windows.", "side", "bound", "setting")
	measuredMetric   = describe("goodput_bytes_per_second", "Measured goodput, both directions together.")
	predictedMetric  = describe("predicted_goodput_bytes_per_second", "Goodput predicted at the stock and the chosen windows.", "setting")
)

// A collector derives the metrics from the status at each scrape, so that those
// of a radio go when it does.
type collector func() Status

// Describe sends nothing, since the radios are not known in advance.
func (collector) Describe(chan<- *prometheus.Desc) {}

func (c collector) Collect(out chan<- prometheus.Metric) {
	status := c()
	out <- prometheus.MustNewConstMetric(buildMetric, prometheus.GaugeValue, 1, status.Version)
	out <- prometheus.MustNewConstMetric(radioMetric, prometheus.GaugeValue, float64(len(status.Radios)))
	for i := range status.Radios {
		collectRadio(out, &status.Radios[i])
	}
}

func collectRadio(out chan<- prometheus.Metric, r *RadioStatus) {
	// The kernel allows any bytes in a name, and Prometheus only UTF-8.
	name := strings.ToValidUTF8(r.Interface, "?")
	gauge := func(d *prometheus.Desc, value float64, labels ...string) {
		out <- prometheus.MustNewConstMetric(d, prometheus.GaugeValue, value, append([]string{name}, labels...)...)
	}
	flag := map[bool]float64{true: 1}

	out <- prometheus.MustNewConstMetric(changesMetric, prometheus.CounterValue, float64(r.ChangeCount), name)
	out <- prometheus.MustNewConstMetric(problemsMetric, prometheus.CounterValue, float64(r.ProblemCount), name)
	for _, mode := range []Mode{ModeTuning, ModeDryRun, ModeBlocked} {
		gauge(modeMetric, flag[r.Mode == mode], string(mode))
	}
	gauge(pollMetric, float64(r.Updated.Unix()))
	gauge(associatedMetric, float64(r.Associated))
	for setting, w := range map[string]radio.Windows{"in_force": r.InForce, "stock": r.Stock, "chosen": r.Chosen} {
		for side, window := range map[string]radio.Window{"clients": w.Clients, "ap": w.AP} {
			gauge(windowMetric, float64(window.Min), side, "min", setting)
			gauge(windowMetric, float64(window.Max), side, "max", setting)
		}
	}

	e := r.Estimate
	if e == nil {
		return
	}
	const bytesPerMegabit = 1e6 / 8
	gauge(contendingMetric, e.Contenders)
	gauge(saturatedMetric, flag[e.Saturated])
	gauge(snrMetric, e.SNRdB)
	gauge(framesMetric, e.FramesPerAccess)
	gauge(airtimeMetric, e.OwnAirtime, "own")
	if e.BusyAirtime != nil {
		gauge(airtimeMetric, *e.BusyAirtime, "busy")
	}
	gauge(measuredMetric, *r.MeasuredMbps*bytesPerMegabit)
	gauge(predictedMetric, r.PredictedMbps.Stock*bytesPerMegabit, "stock")
	gauge(predictedMetric, r.PredictedMbps.Chosen*bytesPerMegabit, "chosen")
}

func metricsHandler(status func() Status) http.Handler {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collector(status))
	mux := http.NewServeMux()
	// A compressor would take more memory than the few kilobytes that it saves.
	mux.Handle("GET /metrics", promhttp.HandlerFor(registry, promhttp.HandlerOpts{DisableCompression: true, MaxRequestsInFlight: 4}))
	return mux
}

func serveMetrics(address string, status func() Status) (stop func(), err error) {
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
