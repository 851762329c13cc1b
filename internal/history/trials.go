package history

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"sync"

	"github.com/cwtune/cwtune/internal/config"
	"github.com/cwtune/cwtune/internal/host"
	"github.com/cwtune/cwtune/internal/text"
	"github.com/cwtune/cwtune/internal/trial"
	"github.com/cwtune/cwtune/nl80211"
)

const trialFileVersion = 1

// storedTrial is the content of a trial's file.
type storedTrial struct {
	Version int `json:"cwtune_trial"`
	// Interface is the radio's last, by which a report finds the file while no radio is up.
	Interface string `json:"interface"`
	trial.Record
}

// Trials keeps each radio's trial in a small file of its own, with a copy in each folder.
// The service and `cwtune trial` share those files. It is safe for concurrent use.
type Trials struct {
	// folders has state_dir first, whose copy is the latest.
	folders []string

	// mutex is not held while a file is written, which a slow disk can block.
	mutex sync.Mutex
	// files are by name, and byInterface has the same.
	files, byInterface map[string]*trialFile
}

type trialFile struct {
	name  string
	trial trial.Trial
	// onInterface is guarded by the mutex of the Trials.
	onInterface string
	// seen is what each folder held when it was last read or written.
	seen map[string][]byte
}

// NewTrials uses the service's folder on a disk wherever that exists, so that a trial by hand counts for the service.
func NewTrials(s *config.ProcessSettings) *Trials {
	auto := ServiceFolder()
	if _, err := os.Stat(PackagedFolder); auto == "" && err == nil {
		auto = PackagedFolder
	}
	return trialsIn(Folders{s.StateDir, s.HistoryFolder(auto)}.dirs()...)
}

func trialsIn(folders ...string) *Trials {
	return &Trials{folders: slices.Compact(folders), files: map[string]*trialFile{}, byInterface: map[string]*trialFile{}}
}

// trialFileName goes by the hardware and the band, since interfaces get renamed and wiphys renumbered.
func trialFileName(r nl80211.Radio) string {
	identity := cmp.Or(r.Path, r.Name) + " " + nl80211.Band(r.FreqMHz)
	if r.SharesBand {
		identity += " " + r.BSSID
	}
	return fmt.Sprintf("trial-%.8x.json", sha256.Sum256([]byte(identity)))
}

// For returns a radio's trial. If that has no file yet, it goes on from what earlier returns.
// A radio that is off the air has no band, and gets what Of gives.
func (t *Trials) For(r nl80211.Radio, earlier func() trial.Record) *trial.Trial {
	if r.FreqMHz == 0 {
		return t.Of(r.BSSes[0].Name)
	}
	t.mutex.Lock()
	defer t.mutex.Unlock()
	name := trialFileName(r)
	f := t.files[name]
	if f == nil {
		f = &trialFile{name: name, seen: map[string][]byte{}}
		// Once an interface has had a file, what an earlier release kept has been taken in.
		if f.read(t.folders) == nil && t.byInterface[r.BSSes[0].Name] == nil {
			f.trial.Resume(earlier())
		}
		t.files[name] = f
	}
	if other := t.byInterface[r.BSSes[0].Name]; other != nil && other.onInterface == r.BSSes[0].Name {
		other.onInterface = "" // the interface may have moved to another band
	}
	f.onInterface = r.BSSes[0].Name
	t.byInterface[f.onInterface] = f
	return &f.trial
}

// Reopen takes in every file, so that a report knows of the radios that are not watched. It returns their interfaces.
func (t *Trials) Reopen() (interfaces []string) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	for _, dir := range t.folders {
		entries, _ := os.ReadDir(dir) // the history names a folder that cannot be read
		for _, entry := range entries {
			if isTrial, _ := filepath.Match("trial-*.json", entry.Name()); !isTrial || t.files[entry.Name()] != nil {
				continue
			}
			f := &trialFile{name: entry.Name(), seen: map[string][]byte{}}
			if stored := f.read(t.folders); stored != nil {
				f.onInterface = stored.Interface
				t.files[f.name], t.byInterface[f.onInterface] = f, f
			}
		}
	}
	delete(t.byInterface, "")
	return slices.Sorted(maps.Keys(t.byInterface))
}

// Of returns the trial of the radio that last had an interface, or nil.
func (t *Trials) Of(name string) *trial.Trial {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	if f := t.byInterface[name]; f != nil {
		return &f.trial
	}
	return nil
}

// Sync takes in what another process has written, and writes what has changed. Only one goroutine may call it.
func (t *Trials) Sync() (err error) {
	t.mutex.Lock()
	interfaces := map[*trialFile]string{}
	for _, f := range t.files {
		interfaces[f] = f.onInterface
	}
	t.mutex.Unlock()
	for f, name := range interfaces {
		f.read(t.folders)
		f.trial.SetClock(host.Now())
		err = cmp.Or(err, f.write(t.folders, name))
	}
	return err
}

// read has the trial go on from the first sound copy, if that has changed, and then returns it.
func (f *trialFile) read(folders []string) (changed *storedTrial) {
	var found bool
	for _, dir := range folders {
		data, _ := text.ReadRegular(filepath.Join(dir, f.name)) // there may be none
		isNew := !bytes.Equal(data, f.seen[dir])
		f.seen[dir] = data
		var stored storedTrial
		if found || json.Unmarshal(data, &stored) != nil || stored.Version != trialFileVersion {
			continue
		}
		found = true
		if !isNew {
			continue
		}
		if !host.InRAM(dir) { // it may be from before this boot
			for i := range stored.Outcomes {
				stored.Outcomes[i].Uptime = 0
			}
		}
		changed = &stored
		f.trial.Resume(stored.Record)
	}
	return changed
}

func (f *trialFile) write(folders []string, name string) (err error) {
	record := f.trial.Record()
	if record.Terms == (trial.Terms{}) {
		return nil // the radio has never been tuned
	}
	data, err := json.Marshal(storedTrial{trialFileVersion, name, record})
	if err != nil {
		return err
	}
	for _, dir := range folders {
		if bytes.Equal(data, f.seen[dir]) {
			continue
		}
		if mountErr := host.CheckMounted(dir); mountErr != nil {
			err = errors.Join(err, mountErr)
			continue
		}
		// It names no device, so anyone may read it.
		writeErr := text.ReplaceFileAs(filepath.Join(dir, f.name), data, text.FileAttributes{Mode: 0o644, FolderOwner: true, Durable: true})
		if writeErr == nil {
			f.seen[dir] = data
		}
		err = errors.Join(err, writeErr)
	}
	return err
}
