package agent

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"time"

	"github.com/cwtune/cwtune/internal/config"
	"github.com/cwtune/cwtune/internal/control"
	"github.com/cwtune/cwtune/internal/host"
	"github.com/cwtune/cwtune/internal/peers"
	"github.com/cwtune/cwtune/internal/record"
	"github.com/cwtune/cwtune/internal/report"
	"github.com/cwtune/cwtune/internal/spool"
)

// A Daemon tunes every selected radio for as long as it runs.
type Daemon struct {
	// Load reads the configuration: at the start, and on each signal from Reload.
	Load   func() (*Config, error)
	Reload <-chan os.Signal
	// Log takes the log, and Advice the hostapd.conf lines of a dry run. If either
	// blocks, what it is not taking is dropped, and tuning goes on.
	Log, Advice io.Writer
	Version     string
	// Wait keeps the daemon running on a system that has no nl80211 yet, or while
	// the port for its metrics is taken.
	Wait bool
}

// Run returns once ctx ends and stock is restored, or at once if it cannot start.
func (d Daemon) Run(ctx context.Context) error { return d.run(ctx, control.ThisSystem()) }

func (d Daemon) load() (*config.Config, error) {
	cfg, err := d.Load()
	return cfg.inner(), err
}

func (d Daemon) run(ctx context.Context, sys *control.System) (err error) {
	defer sys.Close()
	s := &supervisor{Daemon: d, system: sys, workers: map[control.Key]*worker{}}
	s.cfg, err = d.load()
	// An off switch that cannot be read asks for a dry run, and not for no run.
	if refusal, ok := errors.AsType[*config.Refusal](err); ok && refusal.Rest.InDoubt() {
		s.cfg, s.refusal = refusal.Rest, fmt.Errorf("going on without part of the configuration: %w", err)
	} else if err != nil {
		return err
	}
	s.setup = report.Setup{Config: s.cfg, Process: host.ThisDaemon()}
	s.log = report.NewLogger(d.Log, s.cfg.Shared().ProcessSettings)
	defer s.log.Flush()
	var advice spool.Spool
	s.advice = advice.For(func(text []byte) (int, error) { return cmp.Or(d.Advice, io.Discard).Write(text) })
	defer advice.Flush()
	if err := s.checkStart(); err != nil {
		return errors.Join(s.refusal, err)
	}
	if s.recorder, err = record.New(s.cfg.Shared().ProcessSettings, s.log); err != nil {
		return err
	}
	defer s.recorder.Close()
	s.carrier = peers.Start(s.cfg.Shared().Site, peers.Pace)
	defer s.carrier.Close()
	defer s.serveSockets()()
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
	defer s.scribe.start()()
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
