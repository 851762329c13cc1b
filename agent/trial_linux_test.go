package agent

import (
	"bytes"
	"compress/gzip"
	"context"
	"crypto/rand"
	"crypto/sha256"
	"fmt"
	"io"
	"net/http"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/cwtune/cwtune/internal/host"
	"github.com/cwtune/cwtune/internal/hostapdtest"
	"github.com/cwtune/cwtune/internal/pipeline"
	"github.com/cwtune/cwtune/internal/report"
	"github.com/cwtune/cwtune/internal/sim"
	"github.com/cwtune/cwtune/internal/trial"
	"github.com/cwtune/cwtune/nl80211"
	"github.com/cwtune/cwtune/radio"
)

// week returns the report of the interface that is watched.
func (m *machine) week() report.Summary {
	m.t.Helper()
	all, err := report.FetchReport(m.cfg.Shared().StatusSocket, report.Question{})
	if err != nil {
		m.t.Fatal(err)
	}
	return all.Radios[slices.IndexFunc(all.Radios, func(r report.Summary) bool { return !r.Stopped })]
}

func noTrial() trial.Record { return trial.Record{} }

// machineWithTrial has no setting that asks for one.
func machineWithTrial(t *testing.T) *machine {
	t.Helper()
	t.Parallel()
	m := newMachine(t, wlan0)
	s := m.cfg.Shared()
	s.AssumeStations, s.StateDir, s.HistoryDir = 0, folderInRAM(t), t.TempDir()
	return m
}

// simulate lets each poll see a second of a network.
func (m *machine) simulate(network sim.Config) {
	channel := sim.New(network)
	m.read = func(r nl80211.Radio) (*radio.Snapshot, error) {
		m.applyTo(channel, r.BSSes[0].Name)
		channel.Run(time.Second)
		m.skip(time.Second)
		return channel.Read()
	}
}

func (m *machine) storeLoss() {
	m.t.Helper()
	err := editTrial(m.cfg, m.radios[0], func(r *trial.Record) {
		r.Conclude(&trial.Result{Verdict: trial.Loss, Words: "It does not pay."}, pipeline.TrialTerms(m.cfg.Shared()), host.Now())
	})
	if err != nil {
		m.t.Fatal(err)
	}
}

func TestWithNoConfigurationTuningBeginsWithATrialWhosePairsSurviveARestart(t *testing.T) {
	m := machineWithTrial(t)
	m.simulate(crowd(30, 42, 135))
	stop := m.start(m.daemon())
	m.awaitStatus(`"trial":{"pairs":1,"running":true`)
	stop()
	m.with(func() { m.read = nil })
	m.start(m.daemon())
	m.awaitStatus(`"running":true,"words":"A trial is under way`)
}

func TestAfterALossTheServiceStaysAtStockAndSaysWhyUntilItStartsAfresh(t *testing.T) {
	m := machineWithTrial(t)
	m.cfg.Shared().MetricsListen = freeAddress(t)
	m.simulate(crowd(30, 42, 135))
	m.storeLoss()
	m.start(m.daemon())
	const why = "It does not pay. So cwtune stays at stock, and tries again at "
	m.awaitLog(why)
	m.awaitStatus(why)
	m.awaitStatus(`"state":"proposing"`)
	if r := m.week(); r.Verdict != report.TurnOff || !strings.Contains(r.Words, why) || m.writes() > 0 {
		t.Errorf("%d writes: %s", m.writes(), r.Words)
	}
	response, err := http.Get("http://" + m.cfg.Shared().MetricsListen + "/metrics")
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	if metrics, _ := io.ReadAll(response.Body); !strings.Contains(string(metrics), `cwtune_trial{state="loss",interface="wlan0"} 1`) {
		t.Errorf("%s", metrics)
	}

	if err := ForgetTrial(m.cfg, m.radios[0]); err != nil {
		t.Fatal(err)
	}
	m.awaitStatus(`"running":true`)
	m.eventually("a tuned block", func() bool { return m.clientsCW() > 15 })
}

func TestALossOutlastsARenameButNotAChangeOfMaxCW(t *testing.T) {
	m := machineWithTrial(t)
	m.storeLoss()
	m.hostapd = hostapdtest.Start(t, "phy0-ap0")
	m.radios[0].BSSes[0].Name = "phy0-ap0"
	stop := m.start(m.daemon())
	m.awaitStatus(`"result":"loss"`)
	stop()
	m.cfg.Shared().MaxCW = 255
	m.start(m.daemon())
	m.awaitStatus(`"trial":{"pairs":0,"running":true`)
	if r := m.week(); r.Trial != nil || strings.Contains(r.Words, "It does not pay") {
		t.Error(r.Words)
	}
}

func TestATrialByHandRestoresStockAndCountsAsTheServicesOwn(t *testing.T) {
	m := machineWithTrial(t)
	m.cfg.Shared().DryRun = true
	m.simulate(crowd(30, 42, 135))
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	found, err := Trial{Duration: time.Minute, Block: 5 * time.Second, Progress: func(r trial.Result) {
		if r.Pairs == 6 {
			interrupt()
		}
	}}.run(ctx, m.system(), m.cfg)
	if err != nil || found.Verdict != trial.Gain || found.Pairs != 6 || found.Unsaved != "" || m.clientsCW() != 15 || m.openConns != 0 {
		t.Fatalf("%+v, with the clients at %d: %v", found, m.clientsCW(), err)
	}
	m.cfg.Shared().DryRun = false
	m.start(m.daemon())
	m.awaitStatus(`"trial":{"pairs":6,"result":"gain"`)
}

func TestATrialByHandOnAQuietNetworkEndsOnTimeAndErasesNoResult(t *testing.T) {
	m := machineWithTrial(t)
	m.storeLoss()
	found, err := Trial{Duration: 600 * time.Millisecond}.run(t.Context(), m.system(), m.cfg)
	if err != nil || found.Verdict != trial.TooFewPairs || m.writes() > 0 {
		t.Errorf("%+v, after %d writes: %v", found, m.writes(), err)
	}
	m.start(m.daemon())
	m.awaitStatus(`"result":"loss"`)
}

// endedAgo moves the trial in a released file, which would else expire while the test lives.
func endedAgo(file string, age time.Duration) string {
	return regexp.MustCompile(`"time":\d+,"gain"`).ReplaceAllString(file, fmt.Sprintf(`"time":%d,"gain"`, time.Now().Add(-age).Unix()))
}

func TestTrialsInReleasedHistoriesCarryOver(t *testing.T) {
	for name, c := range map[string]struct {
		file   string
		age    time.Duration
		status string
	}{
		"a gain":                       {"gain", 30 * 24 * time.Hour, `"trial":{"pairs":6,"result":"gain"`},
		"pairs so far":                 {"pairs", 0, `"trial":{"pairs":2,"running":true`},
		"one that could not tell":      {"bursts", time.Hour, `"trial":{"pairs":56,"result":"could not tell"`},
		"and is due to be tried again": {"bursts", 25 * time.Hour, `"trial":{"pairs":0,"running":true`},
	} {
		t.Run(name, func(t *testing.T) {
			m := machineWithTrial(t)
			s := m.cfg.Shared()
			path := filepath.Join(s.HistoryDir, fmt.Sprintf("history-%.8x", sha256.Sum256([]byte(s.StatusSocket+"\x00wlan0"))))
			var file bytes.Buffer
			packer := gzip.NewWriter(&file)
			_, _ = io.WriteString(packer, endedAgo(unpacked(t, "testdata/released-d3b94dd/history-"+c.file+".gz"), c.age))
			_ = packer.Close()
			write(t, path, file.String())
			stop := m.start(m.daemon())
			m.awaitStatus(c.status)
			stop()

			if contents(t, path) != file.String() {
				t.Error("the earlier release could no longer open its history")
			}
			s.StatusSocket = "@" + rand.Text() // whose history is another
			m.start(m.daemon())
			m.awaitStatus(c.status)
		})
	}
}

// The file is as `cwtune trial` left it for a service that was stopped.
func TestAReleasedTrialByHandCarriesOver(t *testing.T) {
	m := machineWithTrial(t)
	m.cfg.Shared().DryRun = true
	const name = "trial-f2fb6f663fba09e4" // of wlan0
	write(t, filepath.Join(m.cfg.Shared().StateDir, name), endedAgo(contents(t, "testdata/released-6989e88/"+name), time.Hour))
	m.start(m.daemon())
	m.awaitStatus(`"result":"gain"`)
	r := m.week()
	if r.Verdict != report.TurnOn || !strings.Contains(r.Words, "Tuning helps here: the light devices' slowest") || r.Trial.Result.LightP95.StockMS == 0 || r.Measured == nil || m.writes() > 0 {
		t.Errorf("%d writes: %+v: %s", m.writes(), r.Trial, r.Words)
	}
}

func TestTheReportKeepsTheResultOfARadioThatWasTurnedOff(t *testing.T) {
	m := machineWithTrial(t)
	m.storeLoss()
	stop := m.start(m.daemon())
	m.eventually("it has been watched", func() bool { return strings.Contains(m.statusJSON(), `"watched_s":0.`) })
	stop()
	m.cfg.Shared().Enabled = false
	m.start(m.daemon())
	m.awaitStatus("no access point")
	if all, err := report.FetchReport(m.cfg.Shared().StatusSocket, report.Question{}); err != nil || all.Radios[0].Verdict != report.NotNeeded || all.Radios[0].Trial == nil {
		t.Errorf("%+v: %v", all, err)
	}
}
