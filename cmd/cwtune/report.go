package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/cwtune/cwtune/internal/config"
	"github.com/cwtune/cwtune/internal/control"
	"github.com/cwtune/cwtune/internal/history"
	"github.com/cwtune/cwtune/internal/host"
	"github.com/cwtune/cwtune/internal/pipeline"
	"github.com/cwtune/cwtune/internal/report"
)

func newReport() *cobra.Command {
	c := &cobra.Command{
		Use:   "report [FILE|-]",
		Short: "Say who lagged, when and why, and whether tuning is worth it here",
		Long: `Sums up the daemon's last week, or a recorded trace, and ends with a verdict and
the command that acts on it. If the daemon is stopped, it reads the history that
the daemon saved. It changes nothing. Only root and the daemon's own user see
names and addresses.

With --device, --since or --until, it explains each episode of lag that matches.
Times are local, and are written as for journalctl.`,
		Example: `  cwtune report
  cwtune report --device anna --since "yesterday 10:30" --until "yesterday 11:00"
  cwtune report --json trace.jsonl`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) > 1 {
				return errors.New("report takes one trace at most: join several with `cat OLDER NEWER | cwtune report -`")
			}
			return nil
		},
	}
	out, filterFlags := addOutput(c), addFilter(c)
	settings := addSettings(c, config.Locate(), socketFlag)

	c.RunE = func(_ *cobra.Command, args []string) error {
		filter, err := filterFlags.read(time.Now())
		if err != nil {
			return err
		}
		r, err := settings.report(out, args)
		if err != nil {
			return out.maskError(err)
		}
		return writeReport(out, r, filter)
	}
	return c
}

func writeReport(out *output, r report.Report, filter *report.Filter) error {
	for i := range r.Radios {
		out.mentions(r.Radios[i].Interface)
		if filter != nil {
			r.Radios[i].Narrow(*filter)
		}
	}
	if out.anonymous {
		r.HideNames()
		if filter != nil && filter.Device != "" {
			filter.Device = "that text"
		}
	}
	return out.write(func(w io.Writer) error {
		return printJSON(w, struct {
			About *about `json:"about,omitempty"`
			report.Report
		}{out.about, r})
	}, func(w io.Writer) error { return printReport(w, r, filter) })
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
	sys := control.ThisSystem()
	defer sys.Close()
	radios, _ := sys.AllRadios() // most files name their own
	absence = report.ExplainAbsence(err, cfg)
	var unread []error
	r.Radios, unread = savedReports(report.NewSetup(cfg, radios))
	if len(r.Radios) == 0 {
		return r, nil, withUnread(absence, unread)
	}
	for _, each := range r.Radios {
		report.NameDevices(sys.Names, each.Stations, each.Episodes)
	}
	for _, err := range unread {
		r.Warnings = append(r.Warnings, err.Error())
	}
	r.Saved = true
	return r, absence, nil
}

// savedReports prefers this user's own dry run to the service's history.
func savedReports(setup report.Setup) (reports []report.Summary, unread []error) {
	s := setup.Config.Shared()
	var likely []string
	for _, each := range setup.Radios {
		likely = append(likely, each.BSSes[0].Name)
	}
	trials := history.NewTrials(&s.ProcessSettings)
	tried := trials.Reopen()
	for _, folders := range []history.Folders{
		{RAM: history.UsersFolder(), Disk: s.HistoryFolder("")},
		{RAM: s.StateDir, Disk: s.HistoryFolder(history.PackagedFolder)},
	} {
		saved := history.NewStore(folders, s.StatusSocket)
		unread = saved.Reopen(likely, tried)
		reports = setup.Weeks(saved, trials, host.Now(), false)
		if folders.RAM != "" && watched(reports) {
			break
		}
	}
	return reports, unread
}

func withUnread(absence error, unread []error) error {
	switch {
	case errors.Is(errors.Join(unread...), fs.ErrPermission):
		return fmt.Errorf("%w. Only root can read any history that it saved", absence)
	case len(unread) > 0:
		return fmt.Errorf("%w. Also, %w", absence, unread[0])
	}
	return absence
}

func watched(radios []report.Summary) bool {
	return slices.ContainsFunc(radios, func(r report.Summary) bool { return r.WatchedS > 0 })
}

func (s *source) reportOnTrace(name string) (r report.Report, _ error) {
	// A trace carries its own settings, which this machine's must not override unasked.
	if !s.command.Flags().Changed("config") {
		s.path = ""
	}
	type follower struct {
		*history.History
		last *pipeline.Step
	}
	followers := map[string]*follower{}
	err := s.replay(name, func(step *pipeline.Step) error {
		if followers[step.Interface] == nil {
			followers[step.Interface] = &follower{History: history.New()}
		}
		followers[step.Interface].last = step
		followers[step.Interface].Add(time.UnixMilli(step.TimeMS), history.PollOf(step))
		return nil
	})
	if err != nil {
		return r, err
	}
	r.Radios = []report.Summary{}
	for _, name := range slices.Sorted(maps.Keys(followers)) {
		f := followers[name]
		f.Lag.Settle()
		tuning := f.Totals().Tuned > 0 && (f.last.Snapshot.Settings == nil || !f.last.Snapshot.Settings.Fixed)
		r.Radios = append(r.Radios, report.Whole(f.History, name, time.UnixMilli(f.last.TimeMS), tuning, f.last.Standing))
	}
	here, _ := config.Salvage(config.Locate()) // it only words the command
	report.NewSetup(here, nil).Advise(r.Radios)
	return r, nil
}
