package agent

import (
	"cmp"
	"maps"
	"slices"
	"syscall"
	"time"

	"github.com/cwtune/cwtune/internal/config"
	"github.com/cwtune/cwtune/internal/control"
	"github.com/cwtune/cwtune/internal/history"
	"github.com/cwtune/cwtune/internal/host"
	"github.com/cwtune/cwtune/internal/report"
	"github.com/cwtune/cwtune/internal/when"
)

func (s *supervisor) source() report.Source { return report.Source{Status: s.status, Report: s.report} }

// serveSocket also opens the history, whose files belong to whoever has the socket. Tuning goes on without it.
func (s *supervisor) serveSocket() (stop func()) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	shared := s.cfg.Shared()
	stop, owner := func() {}, ""
	if shared.StatusSocket != "" {
		if stopSocket, err := s.source().ServeSocket(shared.StatusSocket); err != nil {
			s.log.Warn(err.Error())
		} else {
			stop, owner = stopSocket, shared.StatusSocket
		}
	}
	s.histories = history.NewStore(history.Folders{RAM: s.ramFolder(), Disk: shared.HistoryFolder(history.ServiceFolder())}, owner)
	var likely []string
	radios, _ := s.system.AllRadios() // most files name their own
	for _, r := range radios {
		likely = append(likely, r.BSSes[0].Name)
	}
	s.histories.Resume(likely)
	s.trials = history.NewTrials(&shared.ProcessSettings)
	s.trials.Reopen()
	s.archiver = &archiver{
		histories: s.histories, trials: s.trials, names: s.system.Names, lagLog: lagLog{Log: s.log, Ask: s.report, waiting: map[string]when.Span{}},
	}
	return stop
}

// ramFolder is the state folder, unless that is root's and this is a user's own dry run.
func (s *supervisor) ramFolder() string {
	const writable = 2 // W_OK
	dir := s.cfg.Shared().StateDir
	if (dir == config.DefaultStateDir || dir == config.UCIStateDir) && syscall.Access(dir, writable) != nil {
		return cmp.Or(history.UsersFolder(), dir)
	}
	return dir
}

func (s *supervisor) serveMetrics() (err error) {
	if s.stopMetrics == nil {
		s.stopMetrics, err = s.source().ServeWeb(s.cfg.Shared().MetricsListen, s.cfg.Shared().PageNames)
	}
	return err
}

// logs returns the radios as they stand, to be read with no lock held, since a file or DNS can block.
func (s *supervisor) logs() (report.Setup, []report.Radio) {
	s.mutex.Lock()
	setup, histories, trials := s.setup, s.histories, s.trials
	s.mutex.Unlock()
	return setup, setup.RadiosOf(histories, trials, host.Now(), true)
}

func (s *supervisor) report(q report.Query) report.Report {
	setup, radios := s.logs()
	q.LookUp = s.system.Names.Identify
	r := report.Ask(radios, q)
	setup.Advise(r.Radios)
	r.Warnings = append(r.Warnings, s.archiver.problems()...)
	if err := s.archiver.outcome().Volatile; err != nil {
		r.Volatile = err.Error()
	}
	return r
}

func (s *supervisor) status() report.Status {
	status := s.briefStatus()
	_, radios := s.logs()
	status.Complete(radios, report.Query{Now: time.Now().Unix(), LookUp: s.system.Names.Identify, Bounded: true})
	status.Warnings = slices.Concat(status.Warnings, s.system.Names.Problems())
	return status
}

// briefStatus leaves the devices out, which take far longer to describe than the rest.
func (s *supervisor) briefStatus() report.Status {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	status := report.Status{Version: s.Version, Waiting: s.absence, Warnings: s.warnings, Radios: []report.RadioStatus{}, Site: s.carrier.Status()}
	inOrder := func(a, b control.Key) int { return cmp.Or(a.Wiphy-b.Wiphy, cmp.Compare(a.Interface, b.Interface)) }
	for _, key := range slices.SortedFunc(maps.Keys(s.workers), inOrder) {
		if radio := s.workers[key].status.Load(); radio != nil {
			status.Radios = append(status.Radios, *radio)
		}
	}
	status.NamePeers()
	return status
}
