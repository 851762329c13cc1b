package history

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"syscall"
	"time"

	"github.com/cwtune/cwtune/internal/host"
	"github.com/cwtune/cwtune/internal/text"
	"github.com/cwtune/cwtune/internal/when"
)

const (
	// SaveEvery is how often Save is to be called.
	SaveEvery = time.Minute
	// diskEvery spares the flash. With the next call of Save and the facts that are still open, it comes to an hour.
	diskEvery = 50 * time.Minute
	// A radio keeps the files of keptDays, which hold a week and today.
	keptDays = 8
	// MostBytes bounds a radio's files, at ten times a school's week.
	MostBytes = 20_000_000
	// A file takes at least a blockBytes.
	blockBytes = 4 << 10
)

var (
	errNoOwner = errors.New("this process has no status socket: give it one with status_socket")
	errOnFlash = errors.New("state_dir is not in RAM: set state_dir to a folder on a tmpfs")
)

// An Outcome says why the histories are not in RAM, and why not in the folder on a disk, if there is one.
type Outcome struct {
	RAM, Disk error
	// Volatile is set if they are in neither.
	Volatile error
}

// Save adds what is new to the copies in RAM, and to those on the disk if that is due, or if this is the last time.
func (s *Store) Save(now time.Time, last bool) (o Outcome) {
	s.mutex.Lock()
	running := s.running
	s.mutex.Unlock()
	s.Scan(running)
	s.filing.Lock()
	defer s.filing.Unlock()
	histories := s.Histories()
	s.expire(histories, now.Unix())
	toDisk := s.Disk != "" && (last || s.isDiskDue(now))
	if s.RAM != "" {
		o.RAM = prepare(s.RAM)
	}
	if toDisk {
		o.Disk = prepare(s.Disk)
	}
	var diskErr error
	for _, h := range histories {
		h.Pack(1)
		for _, each := range h.listed() {
			if s.RAM != "" && each.own {
				o.RAM = cmp.Or(o.RAM, s.copyTo(s.RAM, h, each, now))
			}
			if toDisk && o.Disk == nil && !each.released {
				diskErr = cmp.Or(diskErr, s.copyTo(s.Disk, h, each, now))
			}
		}
	}
	o.Disk = cmp.Or(o.Disk, diskErr)
	s.diskFailed = o.Disk != nil
	return s.explain(o)
}

// prepare shows a folder's fault at the start, when there is nothing to write yet.
func prepare(dir string) error {
	const writable = 2 // W_OK
	if err := host.CheckMounted(dir); err != nil {
		return err
	}
	return cmp.Or(text.MakeFolder(dir), os.NewSyscallError("write to "+dir, syscall.Access(dir, writable)))
}

func (s *Store) explain(o Outcome) Outcome {
	switch {
	case s.owner == "":
		o.RAM = errNoOwner
	case s.RAM == "":
		o.RAM = errOnFlash
	case o.RAM != nil:
		o.RAM = fmt.Errorf("%w: set state_dir to a folder on a tmpfs that this user can write to, or run cwtune as a service", o.RAM)
	}
	if o.Disk != nil {
		o.Disk = fmt.Errorf(`a reboot will lose the latest history: %w: set history_dir to a folder with room that this user can write to, or to ""`, o.Disk)
	}
	if s.Disk == "" || o.Disk != nil {
		o.Volatile = o.RAM
	}
	return o
}

// isDiskDue goes by the files' own times, so that a daemon that keeps crashing writes neither more often nor less.
func (s *Store) isDiskDue(now time.Time) bool {
	for name := range s.files {
		if info, err := os.Stat(filepath.Join(s.Disk, name)); err == nil && now.Sub(info.ModTime()).Abs() < diskEvery {
			return s.diskFailed
		}
	}
	return true
}

// copyTo appends to a segment's file in a folder whatever that lacks.
func (s *Store) copyTo(dir string, h *History, original *segment, now time.Time) error {
	each := h.copyOf(original)
	path := filepath.Join(dir, each.name)
	var length int64
	if info, err := os.Stat(path); err == nil {
		length = info.Size()
	}
	if length >= each.length() {
		return nil
	}
	s.files[each.name] = original
	private := text.FileAttributes{Mode: 0o600, Modified: now, FolderOwner: true, Durable: true} // a history holds names
	err := each.withBytes(length, func(rest io.Reader) error { return text.AppendFile(path, rest, private) })
	if err == nil && len(each.tail) > 0 {
		h.with(func() { original.path, original.size, original.tail = path, each.length(), nil })
	}
	return err
}

// expire keeps the latest days on which the daemon ran, and so needs no clock that is right. What lies ahead of one that is not set yet stays.
func (s *Store) expire(histories map[string]*History, now int64) {
	var days []int64
	for _, h := range histories {
		for _, each := range h.ordered() {
			if day := each.day(); day <= now/when.Day && !slices.Contains(days, day) {
				days = append(days, day)
			}
		}
	}
	slices.Sort(days)
	for name, h := range histories {
		var bytes int64
		for _, each := range slices.Backward(h.ordered()) {
			bytes += max(blockBytes, each.length())
			if bytes > MostBytes || (len(days) > keptDays && each.day() < days[len(days)-keptDays]) {
				s.remove(h, each.original)
			}
		}
		s.mutex.Lock()
		if len(h.listed()) == 0 && !slices.Contains(s.running, name) {
			delete(s.histories, name)
		}
		s.mutex.Unlock()
	}
}

func (h *History) ordered() (segments []shifted) {
	h.with(func() { segments = inOrder(h.segments) })
	return segments
}

func (s *shifted) day() int64 {
	if s.released {
		return s.end / when.Day
	}
	return s.start() / when.Day
}

func (s *Store) remove(h *History, old *segment) {
	var inUse bool
	h.with(func() {
		if inUse = old == h.open && h.lastMS != nil; !inUse {
			h.segments = slices.DeleteFunc(h.segments, func(each *segment) bool { return each == old })
			old.full = true
		}
	})
	if inUse {
		return
	}
	delete(s.files, old.name)
	for _, dir := range s.dirs() {
		_ = os.Remove(filepath.Join(dir, old.name)) // it may never have been written
	}
}
