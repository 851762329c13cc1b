package history

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/cwtune/cwtune/radio"
)

var monday = time.Date(2026, 9, 7, 9, 0, 0, 0, time.UTC)

const name = "../wlan0"

func newFolders(t *testing.T) Folders {
	t.Helper()
	ram, err := os.MkdirTemp("/dev/shm", "cwtune") //nolint:usetesting // it must be in RAM
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = os.RemoveAll(ram) })
	return Folders{RAM: filepath.Join(ram, "new"), Disk: filepath.Join(t.TempDir(), "new")}
}

// run has a daemon poll and save each minute, and returns the time at which it is killed.
func run(t *testing.T, s *Store, from time.Time, minutes int) time.Time {
	t.Helper()
	s.Resume()
	s.SetRunning([]string{name})
	stock, now := radio.DefaultStock(), from
	for minute := range 1 + minutes {
		now = from.Add(time.Duration(minute) * time.Minute)
		s.For(name).Add(now, Poll{Decision: &radio.Decision{TimeMS: now.UnixMilli(), Windows: stock}, Stock: stock, InForce: stock})
		if o := s.Save(now, false); o != (Outcome{}) {
			t.Fatal(o)
		}
	}
	return now
}

func watchedMinutes(folders Folders, owner string) int {
	return int(NewStore(folders, owner).For(name).Totals().Watched / 60)
}

func TestACrashLosesAMinuteAndAPowerCutAnHour(t *testing.T) {
	folders := newFolders(t)
	s := NewStore(folders, "@one")
	now := run(t, s, monday, 170)
	afterAPowerCut := Folders{Disk: folders.Disk}
	if crash, cut := watchedMinutes(folders, "@one"), watchedMinutes(afterAPowerCut, "@one"); crash != 170 || cut != 118 {
		t.Errorf("%d minutes after a crash, and %d after a power cut", crash, cut)
	}
	if s.Save(now, true); watchedMinutes(afterAPowerCut, "@one") != 170 || watchedMinutes(folders, "@two") != 0 {
		t.Error("a stop lost some, or another daemon found it")
	}
	for _, path := range s.files.paths(name) {
		beside, _ := os.ReadDir(filepath.Dir(path))
		if info, err := os.Stat(path); err != nil || info.Mode() != 0o600 || len(beside) != 1 {
			t.Error(info, beside, err)
		}
	}
}

func TestADaemonThatKeepsCrashingStillWritesEachHour(t *testing.T) {
	folders, now := newFolders(t), monday
	for range 10 {
		now = run(t, NewStore(folders, "@one"), now, 10)
	}
	if got := watchedMinutes(Folders{Disk: folders.Disk}, "@one"); got != 59 {
		t.Errorf("%d minutes", got)
	}
}

func TestADamagedFileIsSetAsideAndTheOtherCopyIsUsed(t *testing.T) {
	for damaged, want := range map[string]int{"RAM": 59, "disk": 70, "both": 0} {
		folders := newFolders(t)
		s := NewStore(folders, "@one")
		now := run(t, s, monday, 70)
		paths := map[string][]string{"RAM": s.files.paths(name)[:1], "disk": s.files.paths(name)[1:], "both": s.files.paths(name)}[damaged]
		for _, path := range paths {
			if err := os.Truncate(path, 100); err != nil {
				t.Fatal(err)
			}
		}
		if unread := NewStore(folders, "@one").Reopen(nil, nil); len(unread) != len(paths) || !exists(paths[0]) {
			t.Errorf("%s: a report says %v", damaged, unread)
		}
		s = NewStore(folders, "@one")
		run(t, s, now, 0)
		aside, err := os.ReadFile(paths[0] + damagedSuffix)
		if problems := s.Problems(); len(problems) != len(paths) || !strings.Contains(problems[0], paths[0]) || len(aside) != 100 || watchedMinutes(folders, "@one") != want {
			t.Errorf("%s: %d minutes, %q: %v", damaged, watchedMinutes(folders, "@one"), problems, err)
		}
	}
}

func TestEachFolderThatCannotBeUsedIsNamed(t *testing.T) {
	good := newFolders(t)
	for _, c := range []struct {
		Folders
		ram, disk, volatile bool
	}{
		{Folders{RAM: "/proc/cwtune"}, true, false, true},
		{Folders{RAM: "/proc/cwtune", Disk: good.Disk}, true, false, false},
		{Folders{RAM: good.RAM, Disk: "/proc/cwtune"}, false, true, false},
	} {
		s := NewStore(c.Folders, "@one")
		s.For(name)
		if o := s.Save(monday, false); (o.RAM != nil) != c.ram || (o.Disk != nil) != c.disk || (o.Volatile != nil) != c.volatile {
			t.Errorf("%+v: %+v", c.Folders, o)
		}
	}
}

func TestARadioThatHasGoneIsKeptForAWeek(t *testing.T) {
	folders := newFolders(t)
	now := run(t, NewStore(folders, "@one"), monday, 10)
	for _, c := range []struct{ days, kept int }{{-1000, 1}, {6, 1}, {8, 0}} {
		s := NewStore(folders, "@one")
		s.Resume()
		s.Expire(now.AddDate(0, 0, c.days))
		if paths, _ := s.files.list(); len(s.Histories()) != c.kept || len(paths) != 2*c.kept {
			t.Errorf("after %d days: %q", c.days, paths)
		}
	}
}

func TestARunningRadioNeverLosesItsHistory(t *testing.T) {
	s, running := NewStore(Folders{}, ""), []string{"steady"}
	steady := s.For("steady")
	for i := range 3 * mostHistories {
		// Some come to stay, and so outnumber the limit. The others come and go.
		if name := fmt.Sprint("wlan", i); i%2 == 0 {
			running = append(running, name)
		}
		s.SetRunning(append(slices.Clone(running), fmt.Sprint("brief", i)))
		s.For(running[len(running)-1])
		s.For(fmt.Sprint("brief", i))
		s.Expire(time.Unix(0, 0))
	}
	if kept := len(s.Histories()); s.For("steady") != steady || kept != len(running)+1 {
		t.Errorf("%d histories, for %d radios", kept, len(running)+1)
	}
}

func TestAClockThatIsSetBackDoesNotStopTheHourlySaves(t *testing.T) {
	folders := newFolders(t)
	s := NewStore(folders, "@one")
	run(t, s, run(t, s, monday, 10).AddDate(-1, 0, 0), 70)
	if got := watchedMinutes(Folders{Disk: folders.Disk}, "@one"); got != 10+59 {
		t.Errorf("%d minutes", got)
	}
}
