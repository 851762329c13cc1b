package agent

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"slices"
	"sync"
	"time"

	"github.com/cwtune/cwtune/internal/config"
	"github.com/cwtune/cwtune/internal/control"
	"github.com/cwtune/cwtune/internal/record"
	"github.com/cwtune/cwtune/internal/report"
	"github.com/cwtune/cwtune/nl80211"
	"github.com/cwtune/cwtune/systemd"
)

// A Daemon tunes every selected radio for as long as it runs.
type Daemon struct {
	// Load reads the configuration: at the start, and on each signal from Reload.
	Load   func() (*Config, error)
	Reload <-chan os.Signal
	// Log takes the log, and Advice the hostapd.conf lines of a dry run.
	Log, Advice io.Writer
	Version     string
	// Wait keeps the daemon running on a system that has no nl80211 yet.
	Wait bool
}

// Run returns once ctx ends and stock is restored, or at once if it cannot start.
func (d Daemon) Run(ctx context.Context) error { return d.run(ctx, control.ThisSystem()) }

func (d Daemon) load() (*config.Config, error) {
	cfg, err := d.Load()
	return cfg.inner(), err
}

// discoverEvery is how soon a new radio, BSS, VLAN or channel is noticed.
const discoverEvery = 2 * time.Second

// A supervisor keeps one worker for each radio.
type supervisor struct {
	Daemon
	system   *control.System
	cfg      *config.Config
	log      report.Logger
	recorder *record.Recorder
	notifier systemd.Notifier
	waiting  report.Condition

	// mutex guards what the status reads from other goroutines.
	mutex   sync.Mutex
	workers map[int]*worker
	absence string
}

func (d Daemon) run(ctx context.Context, sys *control.System) (err error) {
	defer sys.Close()
	s := &supervisor{Daemon: d, system: sys, workers: map[int]*worker{}}
	if s.cfg, err = d.load(); err != nil {
		return err
	}
	s.log = report.NewLogger(d.Log, s.cfg.Shared().LogJSON)
	if err := s.checkStart(); err != nil {
		return err
	}
	if s.recorder, err = record.NewRecorder(s.cfg.Shared().ProcessSettings, s.log); err != nil {
		return err
	}
	defer s.recorder.Close()
	stopMetrics, err := report.ServeMetrics(s.cfg.Shared().MetricsListen, s.status)
	if err != nil {
		return err
	}
	defer stopMetrics()
	defer report.ServeStatus(s.cfg.Shared().StatusSocket, s.status, s.log)()

	ticker := time.NewTicker(discoverEvery)
	defer ticker.Stop()
	for {
		s.discover(ctx)
		s.notify()
		select {
		case <-ticker.C:
		case <-d.Reload:
			s.reload()
		case <-ctx.Done():
			s.notifier.Stopping()
			return s.retire(func(int) bool { return true })
		}
	}
}

// checkStart returns the faults that waiting would not cure.
func (s *supervisor) checkStart() error {
	radios, err := s.system.Radios(s.cfg)
	if err != nil && !s.Wait {
		return err
	}
	writes := !s.cfg.Shared().DryRun && len(radios) == 0
	for _, r := range radios {
		if s.cfg.SettingsFor(control.InterfaceNames(r)...).DryRun {
			continue
		}
		writes = true
		c, err := s.system.Claim(r.Index, s.cfg.Shared().StateDir)
		if err != nil {
			return fmt.Errorf("%s: %w", r.BSSes[0].Name, err)
		}
		c.Release()
	}
	if writes {
		return s.system.CheckPermission()
	}
	return nil
}

func (s *supervisor) discover(ctx context.Context) {
	radios, err := s.system.Radios(s.cfg)
	if err != nil {
		// The workers find out for themselves whether their radios still answer.
		s.setAbsence(err)
		return
	}
	if err := s.retire(func(index int) bool {
		return !slices.ContainsFunc(radios, func(r nl80211.Radio) bool { return r.Index == index })
	}); err != nil {
		s.log.Warn(err.Error())
	}
	for _, r := range radios {
		if w := s.workers[r.Index]; w != nil {
			w.assignment.Store(&assignment{radio: r, settings: s.cfg.SettingsFor(control.InterfaceNames(r)...)})
			continue
		}
		w := newWorker(s.system.AccessPoint(r, s.cfg), report.Reporter{Log: s.log, Advice: s.Advice}, s.recorder)
		w.start(ctx)
		s.mutex.Lock()
		s.workers[r.Index] = w
		s.mutex.Unlock()
	}
	if len(radios) == 0 {
		err = control.NoRadios(s.cfg)
	}
	s.setAbsence(err)
}

func (s *supervisor) setAbsence(err error) {
	s.waiting.Report(s.log, err, "")
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.absence = s.waiting.Last
}

// retire stops the chosen workers, and waits until they have restored stock.
func (s *supervisor) retire(chosen func(radioIndex int) bool) error {
	var leaving []*worker
	s.mutex.Lock()
	for index, w := range s.workers {
		if chosen(index) {
			w.stop()
			leaving = append(leaving, w)
			delete(s.workers, index)
		}
	}
	s.mutex.Unlock()

	var errs []error
	for _, w := range leaving {
		<-w.done
		errs = append(errs, w.err)
	}
	return errors.Join(errs...)
}

func (s *supervisor) reload() {
	cfg, err := s.load()
	if err != nil {
		s.log.Warn("keeping the old settings: " + err.Error())
		return
	}
	if cfg.Shared().ProcessSettings != s.cfg.Shared().ProcessSettings {
		s.log.Warn("the log format, recording, metrics, status socket and state folder change only on a restart")
		cfg.Shared().ProcessSettings = s.cfg.Shared().ProcessSettings
	}
	s.cfg = cfg
	s.log.Info("reloaded the configuration")
}

// notify feeds the watchdog, unless a worker is stuck with its radio perhaps tuned.
func (s *supervisor) notify() {
	for _, w := range s.workers {
		if w.stuck() {
			return
		}
	}
	s.notifier.Alive(report.Line(s.status()))
}

func (s *supervisor) status() report.Status {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	status := report.Status{Version: s.Version, Waiting: s.absence, Radios: []report.RadioStatus{}}
	for _, index := range slices.Sorted(maps.Keys(s.workers)) {
		if radio := s.workers[index].status.Load(); radio != nil {
			status.Radios = append(status.Radios, *radio)
		}
	}
	return status
}
