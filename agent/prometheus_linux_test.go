//go:build prometheus

package agent

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/cwtune/cwtune/internal/config"
	"github.com/cwtune/cwtune/internal/peers"
	"github.com/cwtune/cwtune/internal/sim"
	"github.com/cwtune/cwtune/nl80211"
	"github.com/cwtune/cwtune/radio"
)

// get returns nothing while the server is not up.
func get(address, path string) string {
	response, err := http.Get("http://" + address + path)
	if err != nil {
		return ""
	}
	defer response.Body.Close()
	body, _ := io.ReadAll(response.Body)
	return string(body)
}

func promtool(t *testing.T, input string, args ...string) {
	t.Helper()
	cmd := exec.Command("promtool", args...)
	cmd.Stdin = strings.NewReader(input)
	if output, err := cmd.CombinedOutput(); err != nil {
		t.Errorf("promtool %v: %v\n%s", args, err, output)
	}
}

func TestPrometheusAnswersTheDashboard(t *testing.T) {
	m := newMachine(t, []string{"wl\"an\\\xff"})
	m.cfg.Shared().AssumeStations, m.cfg.Shared().Interval = 0, 250*time.Millisecond
	m.cfg.Shared().DryRun = true // only at stock is a gain predicted
	m.cfg.Shared().MetricsListen = freeAddress(t)
	m.cfg.Shared().Site = config.Site{KeyFile: filepath.Join(t.TempDir(), "key"), Listen: "127.0.0.1:0"}
	if err := peers.MakeKey(m.cfg.Shared().Site.KeyFile); err != nil {
		t.Fatal(err)
	}
	load := crowd(20, 1, 135)
	load.Groups = append(load.Groups, sim.Group{Stations: 4, Call: true, RateMbps: 135, Frames: 42, SNRdB: 40, UpMbps: 1.2, DownMbps: 1.8})
	channel, last := sim.New(load), time.Now()
	m.read = func(nl80211.Radio) (*radio.Snapshot, error) {
		now := time.Now()
		channel.Run(now.Sub(last))
		last = now
		s, err := channel.Read()
		channel.Probe([]string{s.Stations[len(s.Stations)-1].MAC})
		return s, err
	}
	m.start(m.daemon())

	var metrics string
	m.eventually("an estimate is served", func() bool {
		metrics = get(m.cfg.Shared().MetricsListen, "/metrics")
		return strings.Contains(metrics, `use="busy"`)
	})
	promtool(t, metrics, "check", "metrics")
	promtool(t, "", "check", "rules", "../packaging/monitoring/alerts.yml")
	promtool(t, "", "test", "rules", "../packaging/monitoring/alerts_test.yml")

	dir, address := t.TempDir(), freeAddress(t)
	cfg := fmt.Sprintf("scrape_configs: [{job_name: cwtune, scrape_interval: 1s, static_configs: [{targets: [%q]}]}]", m.cfg.Shared().MetricsListen)
	if err := os.WriteFile(filepath.Join(dir, "config.yml"), []byte(cfg), 0o600); err != nil {
		t.Fatal(err)
	}
	server := exec.CommandContext(t.Context(), "prometheus", "--config.file", filepath.Join(dir, "config.yml"),
		"--storage.tsdb.path", filepath.Join(dir, "data"), "--web.listen-address", address)
	if err := server.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = server.Wait() })

	var dashboard struct {
		Panels []struct{ Targets []struct{ Expr string } }
	}
	if err := json.Unmarshal([]byte(contents(t, "../packaging/monitoring/dashboard.json")), &dashboard); err != nil || len(dashboard.Panels) == 0 {
		t.Fatalf("%d panels: %v", len(dashboard.Panels), err)
	}
	variables := strings.NewReplacer("$instance", ".*", "$interface", ".*", "$__rate_interval", "1m")
	for _, panel := range dashboard.Panels {
		for _, target := range panel.Targets {
			m.eventually(target.Expr, func() bool {
				return strings.Contains(get(address, "/api/v1/query?query="+url.QueryEscape(variables.Replace(target.Expr))), `"value":`)
			})
		}
	}
}
