package history

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/cwtune/cwtune/internal/text"
)

const (
	// SaveEvery is how often Save is to be called, and so the most that a crash loses.
	SaveEvery = time.Minute
	// diskEvery spares the flash. With the next call of Save, it comes to an hour.
	diskEvery = time.Hour - SaveEvery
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

// Save copies each history to RAM, and to the disk if that is due, or if this is the last time.
func (s *Store) Save(now time.Time, last bool) (o Outcome) {
	for name, h := range s.Histories() {
		ram, disk := s.files.save(name, h, now, last)
		o.RAM, o.Disk = cmp.Or(o.RAM, ram), cmp.Or(o.Disk, disk)
	}
	switch {
	case s.files.owner == "":
		o.RAM = errNoOwner
	case s.files.RAM == "":
		o.RAM = errOnFlash
	case o.RAM != nil:
		o.RAM = fmt.Errorf("%w: set state_dir to a folder on a tmpfs that this user can write to, or run cwtune as a service", o.RAM)
	}
	if o.Disk != nil {
		o.Disk = fmt.Errorf(`a reboot will lose the history: %w: set history_dir to a folder that this user can write to, or to ""`, o.Disk)
	}
	if s.files.Disk == "" || o.Disk != nil {
		o.Volatile = o.RAM
	}
	return o
}

func (f files) save(name string, h *History, now time.Time, last bool) (ramErr, diskErr error) {
	toDisk := f.Disk != "" && (last || isDue(f.path(f.Disk, name), now))
	if f.RAM == "" && !toDisk {
		return nil, nil
	}
	data, err := Encode(name, h)
	if err != nil {
		return err, err
	}
	private := text.FileAttributes{Mode: 0o600, Modified: now, Durable: true} // a history holds names
	if f.RAM != "" {
		ramErr = text.ReplaceFileAs(f.path(f.RAM, name), data, private)
	}
	if toDisk {
		diskErr = text.ReplaceFileAs(f.path(f.Disk, name), data, private)
	}
	return ramErr, diskErr
}

// isDue goes by the file's own time, so that a daemon that keeps crashing writes neither more often nor less.
func isDue(path string, now time.Time) bool {
	info, err := os.Stat(path)
	return err != nil || now.Sub(info.ModTime()).Abs() >= diskEvery
}
