package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"slices"
	"time"

	"github.com/cwtune/cwtune/internal/config"
	"github.com/cwtune/cwtune/internal/control"
	"github.com/cwtune/cwtune/internal/history"
	"github.com/cwtune/cwtune/internal/lag"
	"github.com/cwtune/cwtune/internal/platform"
	"github.com/cwtune/cwtune/internal/report"
	"github.com/cwtune/cwtune/radio"
	"github.com/spf13/cobra"
)

func newReport() *cobra.Command {
	c := &cobra.Command{
		Use:   "report [FILE|-]",
		Short: "Say who lagged, why, and whether tuning is worth it here",
		Long: `Sums up the daemon's last week, or a recorded trace, and ends with a verdict and
the command that acts on it. If the daemon is stopped, it reads the history that
the daemon saved. It changes nothing.`,
		Example: `  cwtune report
  cwtune report --json trace.jsonl`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) > 1 {
				return errors.New("report takes one trace at most: join several with `cat OLDER NEWER | cwtune report -`")
			}
			return nil
		},
	}
	out := addOutput(c)
	settings := addSettings(c, config.Locate(), socketFlag)

	c.RunE = func(_ *cobra.Command, args []string) error {
		r, err := settings.report(out, args)
		if err != nil {
			return out.maskError(err)
		}
		return writeReport(out, r)
	}
	return c
}

func writeReport(out *output, r report.Report) error {
	for _, each := range r.Radios {
		out.mentions(each.Interface)
	}
	if out.anonymous {
		r.HideNames()
	}
	return out.write(func(w io.Writer) error {
		return printJSON(w, struct {
			About *about `json:"about,omitempty"`
			report.Report
		}{out.about, r})
	}, func(w io.Writer) error { return printReport(w, r) })
}

// report asks the daemon, unless args name a trace.
func (s *source) report(out *output, args []string) (report.Report, error) {
	if len(args) > 0 {
		out.describe(nil)
		return s.reportOnTrace(args[0])
	}
	cfg, err := s.salvage()
	if err != nil {
		return report.Report{}, err
	}
	out.describe(cfg)
	r, absence, err := fetchReport(cfg)
	if absence != nil {
		warn(s.command, out.mask(absence.Error()))
	}
	return r, err
}

// fetchReport falls back on the saved history, and then says why no daemon answered.
func fetchReport(cfg *config.Config) (r report.Report, absence, err error) {
	if r, err = report.FetchReport(cfg.Shared().StatusSocket); !errors.Is(err, report.ErrNotRunning) {
		return r, nil, err
	}
	setup, sys := report.Setup{Config: cfg, Process: platform.NoDaemon()}, control.ThisSystem()
	defer sys.Close()
	setup.Radios, _ = sys.AllRadios() // most files name their own
	var names []string
	for _, each := range setup.Radios {
		names = append(names, each.BSSes[0].Name)
	}
	absence, err = setup.Explain(err), nil
	for _, dir := range []string{history.UsersFolder(), cfg.Shared().StateDir} {
		store := history.NewStore(dir, cfg.Shared().StatusSocket)
		store.TrialDir = cfg.Shared().StateDir
		err = store.Reopen(names)
		r.Radios = store.Reports(time.Now(), func(string) bool { return false })
		if watched(r.Radios) {
			break
		}
	}
	if len(r.Radios) > 0 {
		for _, each := range r.Radios {
			sys.Names.Give(each.Stations)
		}
		return report.Report{Radios: setup.Advise(r.Radios), Saved: true}, absence, nil
	}
	if errors.Is(err, fs.ErrPermission) {
		absence = fmt.Errorf("%w. Only root can read any history that it saved", absence)
	}
	return r, nil, absence
}

func watched(radios []history.Report) bool {
	return slices.ContainsFunc(radios, func(r history.Report) bool { return r.WatchedS > 0 })
}

func (s *source) reportOnTrace(name string) (r report.Report, _ error) {
	// A trace carries its own settings, which this machine's must not override unasked.
	if !s.command.Flags().Changed("config") {
		s.path = ""
	}
	type follower struct {
		*history.History
		last *radio.Snapshot
	}
	followers := map[string]*follower{}
	err := s.replay(name, func(snapshot *radio.Snapshot, d radio.Decision, met lag.Poll) error {
		if followers[d.Interface] == nil {
			followers[d.Interface] = &follower{History: history.New()}
		}
		followers[d.Interface].last = snapshot
		followers[d.Interface].Add(time.UnixMilli(d.TimeMS), history.PollOf(snapshot, &d, met))
		return nil
	})
	r.Radios = []history.Report{}
	for _, name := range slices.Sorted(maps.Keys(followers)) {
		f := followers[name]
		tuning := f.Totals().Tuned > 0 && (f.last.Settings == nil || !f.last.Settings.Fixed)
		r.Radios = append(r.Radios, f.Whole(name, time.UnixMilli(f.last.TimeMS), tuning))
	}
	here, _ := config.Salvage(config.Locate()) // it only words the command
	report.Setup{Config: here, Process: platform.NoDaemon()}.Advise(r.Radios)
	return r, err
}
