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
	"github.com/cwtune/cwtune/internal/pipeline"
	"github.com/cwtune/cwtune/internal/report"
	"github.com/cwtune/cwtune/internal/text"
	"github.com/cwtune/cwtune/internal/trial"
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
	log      logger
	recorder *recorder
	carrier  *peers.Carrier
	notifier systemd.Notifier
	waiting  condition
	// radios is the last list that the kernel gave.
	radios []nl80211.Radio
	// refusal is why the configuration was last refused, if it was.
	refusal         error
	stopMetrics     func()
	faults, dryRuns conditions

	// mutex guards what the status reads from other goroutines.
	mutex     sync.Mutex
	workers   map[control.Key]*worker
	absence   string
	warnings  []string
	histories *history.Store
	trials    *history.Trials
	setup     report.Setup
	archiver  *archiver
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
			return fmt.Errorf("%s: %w, or use --dry-run", r.BSSes[0].Name, err)
		}
		release()
	}
	if !writes {
		return nil
	}
	if err = s.system.CheckPermission(); errors.Is(err, nl80211.ErrPermission) {
		return fmt.Errorf("%w, or use --dry-run", err)
	}
	return err
}

func (s *supervisor) discover(ctx context.Context) {
	all, err := s.system.AllRadios()
	// After an error the workers find out for themselves whether their radios still
	// answer. New settings must reach them all the same.
	if err == nil {
		s.radios = all
		_, err = control.Select(all, s.cfg)
	}
	s.assign(ctx)
	s.waiting.Report(s.log, err, "")
	warnings := s.cfg.Warnings(all)
	for _, err := range []error{s.refusal, s.serveMetrics(), s.lineProblem()} {
		if err != nil {
			warnings = append(warnings, text.Message(err.Error()))
		}
	}
	warnings = append(warnings, s.archiver.problems()...)
	faults := slices.Clone(warnings)
	for _, problem := range s.carrier.Problems() {
		faults = append(faults, problem.Message)
	}
	s.faults.Report(s.log.Warn, faults)

	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.absence, s.warnings = s.waiting.Last, warnings
	s.setup.Config, s.setup.Radios = s.cfg, s.radios
	s.explainDryRuns()
}

func (s *supervisor) lineProblem() error {
	host, _ := s.cfg.Shared().LineTarget()
	return s.system.Line.Problem(host)
}

func (s *supervisor) explainDryRuns() {
	var lines []string
	for _, r := range s.radios {
		if name := r.BSSes[0].Name; s.setup.DryRun(name) != "" {
			lines = append(lines, name+": "+s.setup.DryRun(name))
		}
	}
	s.dryRuns.Report(func(line string) { s.log.Info(line) }, lines)
}

// jobs returns what there is to do. A radio that is no longer selected keeps its
// worker, as a dry run, for as long as it is not back at stock.
func (s *supervisor) jobs() (jobs []assignment) {
	for _, r := range s.radios {
		settings := s.cfg.For(r)
		if w := s.workers[control.KeyOf(r)]; settings.Enabled || (w != nil && w.changed.Load()) {
			settings.DryRun = settings.DryRun || !settings.Enabled
			jobs = append(jobs, assignment{r, settings, s.trialOf(r, &settings)})
		}
	}
	return jobs
}

func (s *supervisor) trialOf(r nl80211.Radio, settings *config.Settings) *trial.Trial {
	return s.trials.For(r, func() trial.Record {
		name := r.BSSes[0].Name
		earlier := s.histories.For(name).EarlierTrial(name, settings.StateDir)
		if len(earlier.Pairs)+len(earlier.Outcomes) > 0 {
			earlier.SetTerms(pipeline.TrialTerms(settings))
		}
		return earlier
	})
}

// assign gives each job a worker, and retires the other workers.
func (s *supervisor) assign(ctx context.Context) {
	jobs := s.jobs()
	if err := s.retire(func(key control.Key) bool {
		return !slices.ContainsFunc(jobs, func(job assignment) bool { return control.KeyOf(job.radio) == key })
	}); err != nil {
		s.log.Warn(err.Error())
	}
	// All are made before any starts, because a wiphy's radios may share one state file.
	recruits := map[control.Key]*worker{}
	var onAir []peers.Radio
	var names []string
	for _, job := range jobs {
		names = append(names, job.radio.BSSes[0].Name)
	}
	s.histories.SetRunning(names)
	for _, job := range jobs {
		r := job.radio
		if r.FreqMHz != 0 {
			onAir = append(onAir, peers.Radio{ID: radio.IDOf(r.BSSID), Channel: radio.Channel{FreqMHz: r.FreqMHz, WidthMHz: r.WidthMHz}})
		}
		if w := s.workers[control.KeyOf(r)]; w != nil {
			w.assign(job)
		} else {
			w = newWorker(s.system, job)
			w.observe = reporting(w, s.log, s.histories.For(r.BSSes[0].Name), s.recorder)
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
		if w.restored != nil {
			s.log.about(w.assignment.Load().radio.BSSes[0].Name).Info(fmt.Sprintf("restored stock: %v", w.restored))
		}
		errs = append(errs, w.err)
	}
	return errors.Join(errs...)
}

func (s *supervisor) reload() {
	cfg, err := s.Load()
	s.refusal = nil
	if err != nil {
		s.refusal = fmt.Errorf("the reload was refused; keeping the old settings, unless the new ones turn tuning off: %w", err)
		if refusal, ok := errors.AsType[*config.Refusal](err); ok {
			s.cfg = s.cfg.SwitchedOffBy(refusal.Rest)
		}
		return
	}
	if cfg.Shared().ProcessSettings != s.cfg.Shared().ProcessSettings {
		s.log.Warn("the log, recording, metrics, page, status socket, folders and peers change only on a restart")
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
	s.notifier.Alive(report.Line(s.briefStatus()))
}
