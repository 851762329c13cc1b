package history

import (
	"errors"
	"os"
	"path/filepath"
	"testing"

	"github.com/cwtune/cwtune/internal/config"
	"github.com/cwtune/cwtune/internal/host"
	"github.com/cwtune/cwtune/internal/trial"
	"github.com/cwtune/cwtune/internal/when"
	"github.com/cwtune/cwtune/nl80211"
)

var terms = trial.Terms{Goal: "balanced", Model: "collision", MaxCW: 1023}

func radioOn(path, wiphy, name string) nl80211.Radio {
	return nl80211.Radio{Path: path, Name: wiphy, FreqMHz: 5180, BSSes: []nl80211.Interface{{Name: name}}}
}

var firstRadio = radioOn("pci/1", "phy0", "wlan0")

func trialsOf(f Folders) *Trials {
	return NewTrials(&config.ProcessSettings{StateDir: f.RAM, HistoryDir: f.Disk})
}

func none() trial.Record { return trial.Record{} }

// storeLoss has a process of its own find a loss, by a clock that is so many seconds behind.
func storeLoss(t *testing.T, f Folders, r nl80211.Radio, behind int64) {
	t.Helper()
	trials, record, now := trialsOf(f), trial.Record{Terms: terms}, host.Now()
	now.Unix -= behind
	record.Conclude(&trial.Result{Verdict: trial.Loss}, terms, now)
	trials.For(r, none).Resume(record)
	if err := trials.Sync(); err != nil {
		t.Fatal(err)
	}
}

func lost(t *trial.Trial) bool { return t.Status(terms, host.Now()).Lost() }

func reboot(t *testing.T, f Folders) {
	t.Helper()
	if err := os.RemoveAll(f.RAM); err != nil {
		t.Fatal(err)
	}
}

func TestAResultIsTheRadiosWhateverItsNames(t *testing.T) {
	folders := newMachine(t).Folders
	storeLoss(t, folders, firstRadio, 0)
	reboot(t, folders)
	trials := trialsOf(folders)
	if !lost(trials.For(radioOn("pci/1", "phy3", "phy3-ap0"), none)) || lost(trials.For(radioOn("pci/2", "phy0", "wlan0"), none)) {
		t.Error("it went by a name")
	}
}

func TestEachBandOfAWiphyHasItsOwnResultWhetherOrNotAnotherIsUp(t *testing.T) {
	folders := newMachine(t).Folders
	storeLoss(t, folders, firstRadio, 0)
	trials := trialsOf(folders)
	for _, c := range []struct {
		freqMHz             int
		several, same, lost bool
	}{{5745, true, false, true}, {0, false, false, true}, {2412, false, false, false}, {5745, true, true, false}} {
		r := firstRadio
		r.FreqMHz, r.SeveralChannels, r.SharesBand = c.freqMHz, c.several, c.same
		if lost(trials.For(r, none)) != c.lost {
			t.Errorf("%+v", c)
		}
	}
}

func TestAnInterfaceThatChangedBandIsFoundInTheNewOne(t *testing.T) {
	for _, bands := range [][2]int{{2412, 5180}, {5180, 2412}} {
		folders, r := newMachine(t).Folders, firstRadio
		r.FreqMHz = bands[0]
		storeLoss(t, folders, r, 0)
		service := trialsOf(folders)
		service.Reopen()
		r.FreqMHz = bands[1]
		service.For(r, none).Resume(trial.Record{Terms: terms, Busy: 1})
		err, later := service.Sync(), trialsOf(folders)
		if names := later.Reopen(); err != nil || len(names) != 1 || lost(later.Of(names[0])) {
			t.Errorf("%v: %q, %v", bands, names, err)
		}
	}
}

func TestAnOldCopyOnADiskThatComesBackReplacesNothing(t *testing.T) {
	folders := newMachine(t).Folders
	storeLoss(t, Folders{RAM: folders.RAM}, firstRadio, 0)
	service := trialsOf(folders)
	own := service.For(firstRadio, none)
	old := trialsOf(Folders{Disk: folders.Disk})
	old.For(firstRadio, none).Resume(trial.Record{Terms: terms})
	if err := errors.Join(old.Sync(), service.Sync()); err != nil || !lost(own) {
		t.Errorf("%+v: %v", own.Record(), err)
	}
}

func TestAResultOutlastsItsHistory(t *testing.T) {
	m := newMachine(t)
	storeLoss(t, m.Folders, radioOn("pci/1", "phy0", name), 0)
	for range keptDays + 1 {
		m.runAndStop(1)
		m.pass(when.Day)
	}
	trials := trialsOf(m.Folders)
	if tried := trials.Reopen(); len(tried) != 1 || !lost(trials.Of(name)) {
		t.Errorf("trials of %q", tried)
	}
}

func TestAResultFromBeforeNTPIsDatedAgainInThatBootAlone(t *testing.T) {
	const years = 1000 * when.Day
	folders := newMachine(t).Folders
	storeLoss(t, folders, firstRadio, years)
	reboot(t, folders)
	if !lost(trialsOf(folders).For(firstRadio, none)) {
		t.Error("the disk kept the date from before the step")
	}

	// After a reboot, the uptime says nothing of a result's age.
	old := trial.Record{Terms: terms, Outcomes: []trial.Outcome{{Time: host.Now().Unix - years, Uptime: host.Now().Uptime, Terms: terms, Loss: true}}}
	stale := &trialFile{name: trialFileName(firstRadio), seen: map[string][]byte{}}
	stale.trial.Resume(old)
	if err := stale.write([]string{folders.Disk}, "wlan0"); err != nil || lost(trialsOf(folders).For(firstRadio, none)) {
		t.Errorf("an old result came back: %v", err)
	}
}

func TestAServiceNoticesAnotherProcessAndMendsADamagedCopy(t *testing.T) {
	folders := newMachine(t).Folders
	service := trialsOf(folders)
	own := service.For(firstRadio, none)
	if err := service.Sync(); err != nil || isThere(folders.RAM) {
		t.Fatalf("a dry run wrote: %v", err)
	}
	storeLoss(t, folders, firstRadio, 0)
	if err := os.Truncate(filepath.Join(folders.RAM, trialFileName(firstRadio)), 20); err != nil {
		t.Fatal(err)
	}
	if err := service.Sync(); err != nil || !lost(own) || !lost(trialsOf(Folders{RAM: folders.RAM}).For(firstRadio, none)) {
		t.Errorf("%+v: %v", own.Record(), err)
	}
}

func isThere(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}
