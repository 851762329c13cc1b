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
	"github.com/cwtune/cwtune/internal/report"
)

func (s *supervisor) source() report.Source { return report.Source{Status: s.status, Report: s.report} }

// serveSockets also opens the history, whose files belong to whoever has the socket.
func (s *supervisor) serveSockets() (stop func()) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	socket := s.cfg.Shared().StatusSocket
	stopSockets := s.source().ServeSockets(socket, s.log)
	if stopSockets == nil {
		socket, stopSockets = "", func() {}
	}
	shared := s.cfg.Shared()
	s.histories = history.NewStore(history.Folders{RAM: s.ramFolder(), Disk: shared.HistoryFolder(history.ServiceFolder()), Trials: shared.StateDir}, socket)
	s.histories.Resume()
	s.scribe = &scribe{histories: s.histories, names: s.system.Names, tunes: s.tunes, lagLog: report.LagLog{Log: s.log}}
	return stopSockets
}

func (s *supervisor) tunes(name string) bool {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	return s.setup.Tunes(name)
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

func (s *supervisor) report() report.Report {
	s.mutex.Lock()
	setup, histories, scribe := s.setup, s.histories, s.scribe
	s.mutex.Unlock()
	r := report.Report{Radios: setup.Advise(report.Weeks(histories, time.Now(), setup.Tunes)), Warnings: scribe.problems()}
	if err := scribe.outcome().Volatile; err != nil {
		r.Volatile = err.Error()
	}
	for _, each := range r.Radios {
		report.NameDevices(s.system.Names, each.Stations, each.Episodes)
	}
	return r
}

// status looks names up with no lock held, since a file or DNS can block.
func (s *supervisor) status() report.Status {
	status := s.briefStatus()
	for i := range status.Radios {
		status.Radios[i].Complete()
		report.NameDevices(s.system.Names, status.Radios[i].Stations, nil)
	}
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
