package history

import (
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/cwtune/cwtune/internal/when"
)

// mostHistories bounds the memory where interfaces keep getting new names. Those
// of running radios are kept even beyond it.
const mostHistories = 16

// A Store holds a daemon's histories by interface, so that they outlast a radio's restart. It is safe for concurrent use.
type Store struct {
	files files

	// mutex is not held while a file is written, which a slow disk can block.
	mutex     sync.Mutex
	histories map[string]*History
	// order holds the names, with the one that ran last at the end.
	order, running []string
	// unread says, by path, why Reopen could not read a file.
	unread   map[string]error
	problems []string
}

// NewStore returns an empty store. owner keeps two daemons' files apart, and if it is empty there are none.
func NewStore(folders Folders, owner string) *Store {
	return &Store{files: newFiles(folders, owner), histories: map[string]*History{}, unread: map[string]error{}}
}

// SetRunning names the interfaces that are watched now.
func (s *Store) SetRunning(names []string) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.running = names
	s.order = append(slices.DeleteFunc(s.order, func(name string) bool { return slices.Contains(names, name) }), names...)
}

// For returns an interface's history, for a daemon to add to. A file that cannot be read is set aside.
func (s *Store) For(name string) *History {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.histories[name] == nil {
		for _, path := range s.files.paths(name) {
			h, _, err := load(path)
			if err != nil {
				s.problems = append(s.problems, setAside(path, err))
			}
			s.keepLonger(name, h)
		}
		s.keepLonger(name, New())
	}
	return s.histories[name]
}

// keepLonger goes by the time that was watched, since a router's clock cannot say which copy is newer.
func (s *Store) keepLonger(name string, h *History) {
	if held := s.histories[name]; h != nil && (held == nil || h.Totals().Watched > held.Totals().Watched) {
		s.histories[name] = h
	}
}

// Resume takes in the files that this owner left, for a daemon that starts. It sets aside those of them that it cannot read.
func (s *Store) Resume() {
	s.Reopen(nil, nil)
	s.mutex.Lock()
	defer s.mutex.Unlock()
	// Of two copies, the other one has just told which interface this is.
	for _, name := range s.order {
		for _, path := range s.files.paths(name) {
			if why := s.unread[path]; why != nil {
				s.problems = append(s.problems, setAside(path, why))
			}
		}
	}
}

// Reopen takes in the files of a daemon that has stopped, and changes none. Those of the first format do
// not name their interface, and are found only if it is among the likely ones. An interface that was tried
// gets an empty history if it has none. It returns what it could not read.
func (s *Store) Reopen(likely, tried []string) []error {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	paths, errs := s.files.list()
	for _, path := range paths {
		h, named, err := load(path)
		if err != nil {
			s.unread[path], errs = err, append(errs, unreadable(path, err))
		}
		for _, name := range append([]string{named}, likely...) {
			if slices.Contains(s.files.paths(name), path) {
				s.keepLonger(name, h)
			}
		}
	}
	for _, name := range tried {
		s.keepLonger(name, New())
	}
	s.order = slices.Sorted(maps.Keys(s.histories))
	return errs
}

// Histories returns them all, by interface.
func (s *Store) Histories() map[string]*History {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	return maps.Clone(s.histories)
}

// Problems says which files were set aside.
func (s *Store) Problems() []string {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	return slices.Clone(s.problems)
}

// Expire forgets what is older than a week in the histories that no poll does that for, and the oldest of those if there are too many.
func (s *Store) Expire(now time.Time) {
	for _, name := range s.dropStopped(now.Unix()) {
		s.files.remove(name)
	}
}

func (s *Store) dropStopped(now int64) (dropped []string) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	excess := len(s.order) - mostHistories
	s.order = slices.DeleteFunc(s.order, func(name string) bool {
		h := s.histories[name]
		if slices.Contains(s.running, name) {
			return false
		}
		if h != nil && len(dropped) >= excess && h.LastWatched() >= now-when.Week {
			h.Lag.Expire(now)
			return false
		}
		delete(s.histories, name)
		dropped = append(dropped, name)
		return true
	})
	return dropped
}

// Running reports whether an interface is watched now.
func (s *Store) Running(name string) bool {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	return slices.Contains(s.running, name)
}
