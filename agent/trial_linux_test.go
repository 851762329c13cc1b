package agent

import (
	"io"
	"net/http"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/cwtune/cwtune/internal/history"
	"github.com/cwtune/cwtune/internal/report"
	"github.com/cwtune/cwtune/internal/sim"
	"github.com/cwtune/cwtune/internal/trial"
	"github.com/cwtune/cwtune/nl80211"
	"github.com/cwtune/cwtune/radio"
)

func (m *machine) report() report.Summary {
	m.t.Helper()
	all, err := report.FetchReport(m.cfg.Shared().StatusSocket)
	if err != nil {
		m.t.Fatal(err)
	}
	return all.Radios[0]
}

func machineWithTrial(t *testing.T) *machine {
	t.Helper()
	t.Parallel()
	m := newMachine(t, wlan0)
	s := m.cfg.Shared()
	s.Trial, s.AssumeStations, s.StateDir, s.MetricsListen = true, 0, folderInRAM(t), freeAddress(t)
	return m
}

func TestAfterALossTheServiceStaysAtStockAndSaysWhyUntilItStartsAfresh(t *testing.T) {
	m := machineWithTrial(t)
	channel := sim.New(crowd(30, 42, 135))
	m.read = func(nl80211.Radio) (*radio.Snapshot, error) {
		channel.Run(time.Second)
		m.skip(time.Second)
		return channel.Read()
	}
	loss := trial.Handover{Outcome: trial.Outcome{Time: time.Now().Unix(), Loss: true, Words: "It does not pay."}}
	if err := history.HandOver(m.cfg.Shared().StateDir, "wlan0", &loss); err != nil {
		t.Fatal(err)
	}
	m.start(m.daemon())
	const why = "It does not pay. So cwtune stays at stock, and tries again at "
	m.awaitLog(why)
	m.awaitStatus(why)
	m.awaitStatus(`"state":"proposing"`)
	if r := m.report(); r.Verdict != report.TurnOff || !strings.Contains(r.Words, why) || m.writes() > 0 {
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

	if err := history.HandOver(m.cfg.Shared().StateDir, "wlan0", &trial.Handover{Afresh: true}); err != nil || m.report().Trial != nil {
		t.Fatal(err)
	}
	m.awaitStatus(`"running":true`)
	m.eventually("a tuned block", func() bool { return m.clientsCW() > 15 })
}

func TestThePairsSoFarSurviveARestart(t *testing.T) {
	m := machineWithTrial(t)
	s := m.cfg.Shared()
	saved := history.NewStore(history.Folders{RAM: s.StateDir}, s.StatusSocket)
	block := trial.Block{Seconds: 6, Mbps: 40}
	*saved.For("wlan0") = *history.Restore(&history.Saved{Trial: trial.Record{Pairs: []trial.Pair{{Stock: block, Tuned: block}, {Stock: block, Tuned: block}}, Busy: 32}})
	if err := saved.Save(time.Now(), true).RAM; err != nil {
		t.Fatal(err)
	}
	for range 2 {
		stop := m.start(m.daemon())
		m.awaitStatus(`"trial":{"pairs":2,"running":true,"words":"A trial is under way`)
		stop()
	}
}

// The file is as the last release's `cwtune trial` left it.
func TestAReleasedTrialIsTakenIntoTheHistory(t *testing.T) {
	m := machineWithTrial(t)
	m.cfg.Shared().DryRun = true
	const name = "trial-f2fb6f663fba09e4" // of wlan0
	write(t, filepath.Join(m.cfg.Shared().StateDir, name), contents(t, "testdata/released-6989e88/"+name))
	m.start(m.daemon())
	m.awaitStatus(`"result":"gain"`)
	r := m.report()
	if r.Verdict != report.TurnOn || !strings.Contains(r.Words, "Tuning helps here: the light devices' slowest") || r.Trial.Result.LightP95.StockMS == 0 || r.Measured == nil || m.writes() > 0 {
		t.Errorf("%d writes: %+v: %s", m.writes(), r.Trial, r.Words)
	}
}
