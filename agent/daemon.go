package agent

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"time"

	"github.com/cwtune/cwtune/internal/config"
	"github.com/cwtune/cwtune/internal/control"
	"github.com/cwtune/cwtune/internal/peers"
	"github.com/cwtune/cwtune/internal/report"
)

// A Daemon tunes every selected radio for as long as it runs.
type Daemon struct {
	// Load reads the configuration: at the start, and on each signal from Reload.
	Load   func() (*config.Config, error)
	Reload <-chan os.Signal
	// Log takes the log. If it blocks, what it is not taking is dropped, and tuning goes on.
	Log     io.Writer
	Version string
	// Wait keeps the daemon running on a system that has no nl80211 yet, or while
	// the port for its metrics is taken.
	Wait bool
}

// Run returns once ctx ends and stock is restored, or at once if it cannot start.
func (d Daemon) Run(ctx context.Context) error { return d.run(ctx, control.ThisSystem()) }

func (d Daemon) run(ctx context.Context, sys *control.System) (err error) {
	defer sys.Close()
	s := &supervisor{Daemon: d, system: sys, workers: map[control.Key]*worker{}}
	s.cfg, err = d.Load()
	// An off switch that cannot be read asks for a dry run, and not for no run.
	if refusal, ok := errors.AsType[*config.Refusal](err); ok && refusal.Rest.InDoubt() {
		s.cfg, s.refusal = refusal.Rest, fmt.Errorf("going on without part of the configuration: %w", err)
	} else if err != nil {
		return err
	}
	s.setup = report.NewSetup(s.cfg, nil)
	s.log = newLogger(d.Log, s.cfg.Shared().ProcessSettings)
	defer s.log.Flush()
	if err := s.checkStart(); err != nil {
		return errors.Join(s.refusal, err)
	}
	if s.recorder, err = newRecorder(s.cfg.Shared().ProcessSettings, s.log); err != nil {
		return err
	}
	defer s.recorder.Close()
	s.carrier = peers.Start(s.cfg.Shared().Site, peers.Pace)
	defer s.carrier.Close()
	defer s.serveSocket()()
	// A service must start even if someone has taken its port.
	if err := s.serveMetrics(); err != nil && !d.Wait {
		return err
	}
	defer func() {
		if s.stopMetrics != nil {
			s.stopMetrics()
		}
	}()

	ticker := time.NewTicker(discoverEvery)
	defer ticker.Stop()
	s.discover(ctx)
	defer s.archiver.start()()
	for ; ; s.discover(ctx) {
		s.notify()
		select {
		case <-ticker.C:
		case <-d.Reload:
			s.reload()
		case <-ctx.Done():
			s.notifier.Stopping()
			return s.retire(func(control.Key) bool { return true })
		}
	}
}
