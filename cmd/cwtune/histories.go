package main

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"slices"

	"github.com/cwtune/cwtune/internal/config"
	"github.com/cwtune/cwtune/internal/control"
	"github.com/cwtune/cwtune/internal/history"
	"github.com/cwtune/cwtune/internal/host"
	"github.com/cwtune/cwtune/internal/pipeline"
	"github.com/cwtune/cwtune/internal/report"
	"github.com/cwtune/cwtune/internal/when"
)

// fetchReport falls back on the saved history, and then says why no daemon answered.
func fetchReport(cfg *config.Config, q report.Query) (r report.Report, absence, err error) {
	if r, err = report.FetchReport(cfg.Shared().StatusSocket, q.Exact()); !errors.Is(err, report.ErrNotRunning) {
		return r, nil, err
	}
	absence = report.ExplainAbsence(err, cfg)
	sys := control.ThisSystem()
	defer sys.Close()
	onAir, _ := sys.AllRadios() // most files name their own
	setup := report.NewSetup(cfg, onAir)
	radios, unread := savedRadios(setup)
	switch {
	case len(radios) > 0:
	case errors.Is(errors.Join(unread...), fs.ErrPermission):
		return r, nil, fmt.Errorf("%w. Only root can read any history that it saved", absence)
	case len(unread) > 0:
		return r, nil, fmt.Errorf("%w. Also, %w", absence, unread[0])
	default:
		return r, nil, absence
	}
	q.Now, q.LookUp = host.Now().Unix, sys.Names.Identify
	r = ask(setup, radios, q, unread)
	r.Saved = true
	return r, absence, nil
}

func ask(setup report.Setup, radios []report.Radio, q report.Query, unread []error) report.Report {
	r := report.Ask(radios, q)
	setup.Advise(r.Radios)
	for _, err := range unread {
		r.Warnings = append(r.Warnings, err.Error())
	}
	return r
}

// savedRadios prefers this user's own dry run to the service's history.
func savedRadios(setup report.Setup) (radios []report.Radio, unread []error) {
	s := setup.Config.Shared()
	var likely []string
	for _, each := range setup.Radios {
		likely = append(likely, each.BSSes[0].Name)
	}
	saved := history.NewStore(history.Folders{RAM: history.UsersFolder(), Disk: s.HistoryFolder("")}, s.StatusSocket)
	if saved.Scan(likely); saved.RAM == "" || len(saved.Histories()) == 0 {
		saved = history.NewStore(history.Folders{RAM: s.StateDir, Disk: s.HistoryFolder(history.PackagedFolder)}, s.StatusSocket)
		saved.Scan(likely)
	}
	trials := history.NewTrials(&s.ProcessSettings)
	for _, name := range trials.Reopen() {
		saved.For(name)
	}
	return setup.RadiosOf(saved, trials, host.Now(), false), saved.Problems()
}

// reportOnFiles takes each trace, and each folder of histories, for another access point.
func (s *source) reportOnFiles(q report.Query, paths []string) (r report.Report, _ error) {
	var histories []string
	var radios []report.Radio
	var sources int
	for _, path := range paths {
		if path != "-" && history.IsHistory(path) {
			histories = append(histories, path)
			continue
		}
		traced, err := s.radiosOfTrace(path)
		if err != nil {
			return r, err
		}
		radios, sources = append(radios, traced...), sources+1
	}
	copies, err := history.OpenCopies(histories)
	if err != nil {
		return r, err
	}
	var unread []error
	for _, each := range copies {
		radios, unread = append(radios, radiosOfCopy(each)...), append(unread, each.Problems()...)
	}
	if len(radios) == 0 && len(unread) > 0 {
		return r, unread[0]
	}
	for i := 0; sources+len(copies) == 1 && i < len(radios); i++ {
		radios[i].AP = ""
	}
	here, _ := config.Salvage(config.Locate()) // it only words the command
	return ask(report.NewSetup(here, nil), radios, q, unread), nil
}

func radiosOfCopy(c history.Copy) (radios []report.Radio) {
	c.Trials.Reopen()
	histories := c.Histories()
	for _, name := range slices.Sorted(maps.Keys(histories)) {
		t := c.Trials.OrEarlier(name, histories[name], "")
		log := histories[name].Log()
		radios = append(radios, report.Radio{AP: c.Name, Interface: name, Log: log, Tuning: log.EndsTuning(), Trial: t.Status(t.Record().Terms, when.Instant{Unix: host.Now().Unix})})
	}
	return radios
}

func (s *source) radiosOfTrace(path string) (radios []report.Radio, _ error) {
	// A trace carries its own settings, which this machine's must not override unasked.
	if !s.command.Flags().Changed("config") {
		s.path = ""
	}
	type follower struct {
		*history.History
		last *pipeline.Step
	}
	followers := map[string]*follower{}
	err := s.replay(path, func(step *pipeline.Step) error {
		if followers[step.Interface] == nil {
			followers[step.Interface] = &follower{History: history.New()}
		}
		f := followers[step.Interface]
		f.last = step
		f.Add(when.Instant{Unix: step.TimeMS / 1000}, history.PollOf(step))
		f.Pack(history.FullMember)
		return nil
	})
	for _, name := range slices.Sorted(maps.Keys(followers)) {
		f := followers[name]
		f.Stop()
		totals, _ := f.Counters()
		tuning := totals.Tuned > 0 && (f.last.Snapshot.Settings == nil || !f.last.Snapshot.Settings.Fixed)
		radios = append(radios, report.Radio{AP: path, Interface: name, Log: f.Log(), Tuning: tuning, Trial: f.last.Standing})
	}
	return radios, err
}
