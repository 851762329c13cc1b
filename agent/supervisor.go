package agent

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/cwtune/cwtune/internal/config"
	"github.com/cwtune/cwtune/internal/control"
	"github.com/cwtune/cwtune/internal/history"
	"github.com/cwtune/cwtune/internal/peers"
	"github.com/cwtune/cwtune/internal/plain"
	"github.com/cwtune/cwtune/internal/record"
	"github.com/cwtune/cwtune/internal/report"
	"github.com/cwtune/cwtune/nl80211"
	"github.com/cwtune/cwtune/radio"
	"github.com/cwtune/cwtune/systemd"
)

// discoverEvery is how soon a new radio, BSS, VLAN or channel is noticed.
const discoverEvery = 2 * time.Second

// A supervisor keeps one worker for each radio.
type supervisor struct {
	Daemon
	system   *control.System
	cfg      *config.Config
	log      report.Logger
	recorder *record.Recorder
	carrier  *peers.Carrier
	notifier systemd.Notifier
	waiting  report.Condition
	// refusal is why the last reload failed, if it did.
	refusal     error
	stopMetrics func()
	faults      report.Conditions

	// mutex guards what the status reads from other goroutines.
	mutex    sync.Mutex
	workers  map[control.Key]*worker
	absence  string
	warnings []string
	shelf    *history.Shelf
	// volatile is why the history was not saved, at savedAt.
	volatile string
	savedAt  time.Time
}

// checkStart returns the faults that waiting would not cure.
func (s *supervisor) checkStart() error {
	all, err := s.system.AllRadios()
	if err != nil && !s.Wait {
		return err
	}
	radios, _ := control.Select(all, s.cfg) // more may come
	writes := !s.cfg.Shared().DryRun && len(radios) == 0
	for _, r := range radios {
		if s.cfg.For(r).DryRun {
			continue
		}
		writes = true
		release, err := s.system.Claim(r)
		if err != nil {
			return fmt.Errorf("%s: %w", r.BSSes[0].Name, err)
		}
		release()
	}
	if writes {
		return s.system.CheckPermission()
	}
	return nil
}

func (s *supervisor) discover(ctx context.Context) {
	all, err := s.system.AllRadios()
	// After an error the workers find out for themselves whether their radios still answer.
	if err == nil {
		var radios []nl80211.Radio
		radios, err = control.Select(all, s.cfg)
		s.assign(ctx, radios)
	}
	s.waiting.Report(s.log, err, "")
	warnings := s.cfg.Warnings(all)
	for _, err := range []error{s.refusal, s.serveMetrics()} {
		if err != nil {
			warnings = append(warnings, plain.Message(err.Error()))
		}
	}
	faults := slices.Clone(warnings)
	if site := s.carrier.Status(); site != nil {
		for _, problem := range site.Problems {
			faults = append(faults, problem.Message)
		}
	}
	s.faults.Report(s.log, faults)

	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.absence, s.warnings = s.waiting.Last, warnings
}

// assign gives each of the radios a worker, and no other radio.
func (s *supervisor) assign(ctx context.Context, radios []nl80211.Radio) {
	if err := s.retire(func(key control.Key) bool {
		return !slices.ContainsFunc(radios, func(r nl80211.Radio) bool { return control.KeyOf(r) == key })
	}); err != nil {
		s.log.Warn(err.Error())
	}
	// All are made before any starts, because a wiphy's radios may share one note.
	recruits := map[control.Key]*worker{}
	var onAir []peers.Radio
	for _, r := range radios {
		if r.FreqMHz != 0 {
			onAir = append(onAir, peerOf(&radio.Snapshot{BSSID: r.BSSID, FreqMHz: r.FreqMHz, WidthMHz: r.WidthMHz}))
		}
		job := assignment{radio: r, settings: s.cfg.For(r)}
		if w := s.workers[control.KeyOf(r)]; w != nil {
			w.assignment.Store(&job)
		} else {
			w = newWorker(s.system, job, report.Reporter{Log: s.log, Advice: s.Advice, History: s.shelf.For(r.BSSes[0].Name)}, s.recorder)
			w.loop.carrier, recruits[control.KeyOf(r)] = s.carrier, w
		}
	}
	s.carrier.SetRadios(onAir)
	s.mutex.Lock()
	defer s.mutex.Unlock()
	for key, w := range recruits {
		w.start(ctx)
		s.workers[key] = w
	}
}

// retire stops the chosen workers, and waits until they have restored stock.
func (s *supervisor) retire(chosen func(control.Key) bool) error {
	var leaving []*worker
	s.mutex.Lock()
	for key, w := range s.workers {
		if chosen(key) {
			w.stop()
			leaving = append(leaving, w)
			delete(s.workers, key)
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
	if s.refusal = nil; err != nil {
		s.refusal = fmt.Errorf("the reload was refused; keeping the old settings: %w", err)
		return
	}
	if cfg.Shared().ProcessSettings != s.cfg.Shared().ProcessSettings {
		s.log.Warn("the log, recording, metrics, status socket, state folder and peers change only on a restart")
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
