package history

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/cwtune/cwtune/internal/host"
	"github.com/cwtune/cwtune/internal/lag"
	"github.com/cwtune/cwtune/internal/when"
	"github.com/cwtune/cwtune/radio"
)

// monday is at nine in the morning.
const monday, name, owner = 1788771600, "../wlan0", "@one"

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// A machine has a clock, and the folders of its daemons.
type machine struct {
	*testing.T
	Folders
	now when.Instant
}

func newMachine(t *testing.T) *machine {
	t.Helper()
	ram, err := os.MkdirTemp("/dev/shm", "cwtune") //nolint:usetesting // it must be in RAM
	must(t, err)
	t.Cleanup(func() { _ = os.RemoveAll(ram) })
	return &machine{t, Folders{RAM: filepath.Join(ram, "new"), Disk: filepath.Join(t.TempDir(), "new")}, when.Instant{Unix: monday, Uptime: 20}}
}

func (m *machine) start() *Store {
	s := NewStore(m.Folders, owner)
	s.Resume(nil)
	s.SetRunning([]string{name})
	m.poll(s)
	return s
}

func (m *machine) pass(seconds int64) {
	m.now = when.Instant{Unix: m.now.Unix + seconds, Uptime: m.now.Uptime + seconds}
}

func (m *machine) poll(s *Store) {
	stock := radio.DefaultStock()
	s.For(name).Add(m.now, Poll{
		Decision: &radio.Decision{TimeMS: 1000 * m.now.Uptime, Windows: stock}, Stock: stock, InForce: stock,
		Lag: lag.Poll{Seconds: 30, Readings: []lag.Reading{{MAC: "phone", InUse: true, TripsMS: []float64{5}, SecondsEach: 30}}},
	})
}

// run polls twice and saves once in each minute, and returns the last outcome.
func (m *machine) run(s *Store, minutes int) (o Outcome) {
	for range minutes {
		for range 2 {
			m.pass(30)
			m.poll(s)
		}
		o = s.Save(time.Unix(m.now.Unix, 0), false)
	}
	return o
}

func (m *machine) stop(s *Store) {
	s.SetRunning(nil)
	if o := s.Save(time.Unix(m.now.Unix, 0), true); o != (Outcome{}) {
		m.Error(o)
	}
}

func (m *machine) runAndStop(minutes int) {
	s := m.start()
	m.run(s, minutes)
	m.stop(s)
}

// reboot leaves the clock so many seconds on.
func (m *machine) reboot(seconds int64) {
	must(m.T, os.RemoveAll(m.RAM))
	m.now = when.Instant{Unix: m.now.Unix + seconds, Uptime: 20}
}

// minutesIn returns those that were watched within a span, and the faults of reading them.
func minutesIn(s *Store, span when.Span) (int, error) {
	var seconds float64
	faults := s.For(name).Log().Read(span, Sums, func(r *Record) {
		if r.Totals != nil {
			seconds += r.Totals.Watched * r.Share(span)
		}
	})
	return int(math.Round(seconds)) / 60, errors.Join(append(faults, s.Problems()...)...)
}

func stored(folders Folders) *Store {
	s := NewStore(folders, owner)
	s.Scan(nil)
	return s
}

func (m *machine) expect(what string, s *Store, want int) {
	m.Helper()
	if got, err := minutesIn(s, when.Always); got != want || err != nil {
		m.Errorf("%s: %d minutes, want %d: %v", what, got, want, err)
	}
}

func (m *machine) onDisk() *Store { return stored(Folders{Disk: m.Disk}) }

func (m *machine) files(dir string) []string {
	paths, _ := filesIn(dir)
	return paths
}

func TestACrashLosesMinutesAndAPowerCutUnderAnHour(t *testing.T) {
	m := newMachine(t)
	s := m.start()
	m.run(s, 148)
	m.expect("running", s, 148)
	// The devices' use in the last three minutes is in no file yet, so those must not count as watched.
	m.expect("after a crash", stored(m.Folders), 145)
	m.expect("after a power cut", m.onDisk(), 100)
	m.stop(s)
	m.expect("after a stop", m.onDisk(), 148)
	other := NewStore(m.Folders, "@two")
	other.Scan(nil)
	m.expect("another daemon", other, 0)
	for _, path := range slices.Concat(m.files(m.RAM), m.files(m.Disk)) {
		if info, err := os.Stat(path); err != nil || info.Mode() != 0o600 {
			t.Error(info, err)
		}
	}
}

func TestAFileIsOnlyAppendedToAndZcatReadsIt(t *testing.T) {
	m := newMachine(t)
	s := m.start()
	m.run(s, 10)
	before, _ := os.ReadFile(m.files(m.RAM)[0])
	m.run(s, 10)
	after, _ := os.ReadFile(m.files(m.RAM)[0])
	unpacker, err := gzip.NewReader(bytes.NewReader(after))
	must(t, err)
	lines, err := io.ReadAll(unpacker)
	if err != nil || len(after) == len(before) || !bytes.HasPrefix(after, before) || !bytes.HasPrefix(lines, []byte(`{"cwtune_history":5,`)) || !bytes.Contains(lines, []byte(`"use":{"mac":"phone","states":"300w"`)) {
		t.Errorf("%s: %v", lines, err)
	}
}

func TestADaemonThatKeepsCrashingStillWritesEachHourAndNoMore(t *testing.T) {
	m := newMachine(t)
	for range 9 {
		m.run(m.start(), 10)
	}
	m.expect("on the disk", m.onDisk(), 50)
	if totals, _ := m.start().For(name).Counters(); totals.Watched != 9*10*60 {
		t.Errorf("its counters have %g s", totals.Watched)
	}
}

func TestADiskThatIsMountedLateIsUnitedWithWhatCameSince(t *testing.T) {
	m := newMachine(t)
	m.runAndStop(100)
	m.reboot(60)
	must(t, os.Rename(m.Disk, m.Disk+"-stick"))
	s := m.start()
	m.run(s, 20)
	must(t, errors.Join(os.RemoveAll(m.Disk), os.Rename(m.Disk+"-stick", m.Disk)))
	m.run(s, 1)
	m.expect("running", s, 121)
	m.stop(s)
	m.expect("on the stick", m.onDisk(), 121)
}

func TestALongerRunWithoutTheDiskReplacesNothing(t *testing.T) {
	m := newMachine(t)
	m.runAndStop(10)
	m.reboot(60)
	disk := m.Disk
	m.Disk = ""
	m.runAndStop(70)
	m.Disk = disk
	m.runAndStop(5)
	m.expect("on the disk", m.onDisk(), 85)
}

func TestRecordsFromBeforeNTPMoveWithTheClock(t *testing.T) {
	for _, restarts := range []bool{false, true} {
		m := newMachine(t)
		m.runAndStop(30)
		const behind = 40 * when.Day
		m.reboot(60 - behind)
		s := m.start()
		m.run(s, 70)
		m.expect("with the clock behind", s, 100)
		if restarts {
			m.stop(s)
		}
		if m.now.Unix += behind; restarts {
			s = m.start()
		}
		m.poll(s)
		m.run(s, 5)
		m.stop(s)
		for span, want := range map[when.Span]int{{Start: monday, End: monday + 1800}: 30, {Start: monday + 1860, End: monday + 1860 + 4200}: 70, {End: monday}: 0} {
			if got, err := minutesIn(m.onDisk(), span); got != want || err != nil {
				t.Errorf("restarted %t, %v: %d minutes: %v", restarts, span, got, err)
			}
		}
	}
}

func TestAClockThatIsSetBackDoesNotStopTheHourlySaves(t *testing.T) {
	m := newMachine(t)
	s := m.start()
	m.run(s, 10)
	m.now.Unix -= 365 * when.Day
	m.poll(s)
	m.run(s, 70)
	m.expect("on the disk", m.onDisk(), 60)
}

func TestAnUnfinishedWriteIsCompletedOrPassedOver(t *testing.T) {
	m := newMachine(t)
	s := m.start()
	m.run(s, 51)
	path := m.files(m.Disk)[0]
	info, _ := os.Stat(path)
	must(t, os.Truncate(path, info.Size()-9))
	m.expect("after a power cut", m.onDisk(), 45)
	m.stop(s)
	m.expect("once the disk has room", m.onDisk(), 51)
}

func TestAFolderThatCannotBeWrittenLosesNothingMeanwhile(t *testing.T) {
	m := newMachine(t)
	must(t, errors.Join(os.WriteFile(m.RAM, nil, 0o600), os.WriteFile(m.Disk, nil, 0o600)))
	s := NewStore(Folders{RAM: filepath.Dir(m.RAM), Disk: m.Disk}, owner)
	s.RAM = m.RAM
	s.SetRunning([]string{name})
	m.poll(s)
	if o := m.run(s, 20); o.RAM == nil || o.Disk == nil || o.Volatile == nil {
		t.Errorf("%+v", o)
	}
	must(t, os.Remove(m.Disk))
	if o := m.run(s, 1); o.RAM == nil || o.Disk != nil || o.Volatile != nil {
		t.Errorf("%+v", o)
	}
	m.expect("on the disk", m.onDisk(), 20)
}

func TestADaemonGoesOnAfterItsFileInRAMIsDeleted(t *testing.T) {
	m := newMachine(t)
	s := m.start()
	m.run(s, 60)
	must(t, os.RemoveAll(m.RAM))
	m.run(s, 10)
	m.stop(s)
	m.expect("on the disk", m.onDisk(), 60)
}

func TestAFileThatCannotBeReadIsNamedAndLeftAsItIs(t *testing.T) {
	m := newMachine(t)
	m.runAndStop(22)
	m.reboot(60)
	path := m.files(m.Disk)[0]
	sound, _ := os.ReadFile(path)
	flipped := bytes.Clone(sound)
	flipped[len(sound)-6] ^= 1
	later := packed(index{}, header{Version: version + 1})
	for _, c := range []struct {
		content []byte
		minutes int
		why     string
	}{{flipped, 20, "a part of"}, {make([]byte, 100), 0, "it is damaged"}, {later, 0, "a later release"}} {
		must(t, os.WriteFile(path, c.content, 0o600))
		s := stored(m.Folders)
		s.Save(time.Unix(m.now.Unix, 0), true)
		got, err := minutesIn(s, when.Always)
		if left, _ := os.ReadFile(path); got != c.minutes || !strings.Contains(fmt.Sprint(err), c.why) || !strings.Contains(fmt.Sprint(err), path) || !bytes.Equal(left, c.content) {
			t.Errorf("%s: %d minutes: %v", c.why, got, err)
		}
	}
}

func TestAMemberIsPassedOverOnlyByASoundIndex(t *testing.T) {
	at := func(start int64) Record { return Record{Fact: lag.Fact{Span: when.At(start)}, Change: &Change{}} }
	first := packedRecords([]Record{at(10), at(20)})
	file := slices.Concat(first, packedRecords([]Record{at(30)}))
	unpacked := func() (lines int) {
		must(t, readMembers(bytes.NewReader(file), func(span when.Span, kinds Kinds) bool { return span.End > 25 && kinds == Changes }, func(member []byte) error {
			lines += bytes.Count(member, []byte("\n"))
			return nil
		}))
		return lines
	}
	if lines := unpacked(); lines != 1 {
		t.Errorf("%d lines were unpacked, want only the last", lines)
	}
	file[len(first)+extraOffset+len(indexID)+8] = 0 // its end
	if lines := unpacked(); lines != 1 {
		t.Errorf("with a damaged index, %d lines were unpacked", lines)
	}
}

func TestALaterReleaseMayAddKeysAndKindsOfRecord(t *testing.T) {
	m := newMachine(t)
	var file bytes.Buffer
	packer := gzip.NewWriter(&file)
	fmt.Fprintf(packer, `{"cwtune_history":5,"interface":%q,"owner":%q,"start":100,"new":1}`+"\n", name, owner)
	fmt.Fprint(packer, `{"start":100,"end":160,"new":{"a":1}}`+"\n"+`{"start":100,"end":220,"totals":{"new_s":3,"watched_s":120},"new":[]}`+"\n")
	must(t, errors.Join(packer.Close(), os.Mkdir(m.Disk, 0o700), os.WriteFile(m.Disk+"/history-a.jsonl.gz", file.Bytes(), 0o600)))
	m.expect("with what is not known", m.onDisk(), 2)
}

func TestEightDaysAreKeptAndTheReportKnowsFromWhen(t *testing.T) {
	m := newMachine(t)
	for day := range int64(10) {
		m.runAndStop(2)
		from, want := m.onDisk().For(name).Log().CompleteFrom(), int64(0)
		if day >= keptDays {
			want = monday + (day+1-keptDays)*when.Day
		}
		if m.expect("each day", m.onDisk(), 2*int(min(day+1, keptDays))); from != want || len(m.files(m.RAM)) != len(m.files(m.Disk)) {
			t.Errorf("on day %d it is complete from %d", day, from)
		}
		m.pass(when.Day - 120)
	}
	// A clock that is far out in either direction costs at most a day.
	for _, wrong := range []int64{-400 * when.Day, 4000 * when.Day} {
		m.reboot(wrong)
		m.runAndStop(1)
		m.reboot(-wrong)
	}
	if got, _ := minutesIn(m.onDisk(), when.Span{Start: monday, End: m.now.Unix}); got != 2*(keptDays-1) {
		t.Errorf("%d minutes are left", got)
	}
}

func TestAClockThatIsNotSetYetCostsNoDay(t *testing.T) {
	m := newMachine(t)
	for range keptDays {
		m.runAndStop(5)
		m.reboot(when.Day)
	}
	m.reboot(-400 * when.Day)
	m.runAndStop(5)
	m.expect("on the disk", m.onDisk(), 5*(keptDays+1))
}

func TestNothingIsMadeUnderAStickThatIsNotMounted(t *testing.T) {
	dirs := slices.DeleteFunc([]string{"/media/cwtune-test", "/mnt/cwtune-test"}, func(dir string) bool { return host.CheckMounted(dir) == nil })
	if len(dirs) == 0 {
		t.Fatal("this test needs /media or /mnt to have no disk mounted on it")
	}
	dir := dirs[0]
	t.Cleanup(func() { _ = os.Remove(dir) }) // if it was made after all
	if err := prepare(dir); !strings.Contains(fmt.Sprint(err), "no disk is mounted") {
		t.Error(err)
	}
}

func TestACopySaysWhetherItEndsTuning(t *testing.T) {
	h, tuned := New(), radio.DefaultStock()
	tuned.Clients.Min = 255
	for i, step := range []struct {
		windows       radio.Windows
		advised, want bool
	}{{tuned, true, false}, {tuned, false, true}, {radio.DefaultStock(), false, true}} {
		h.Add(when.Instant{Unix: monday + int64(i)*when.Day}, Poll{Decision: &radio.Decision{Windows: step.windows}, Stock: radio.DefaultStock(), Advised: step.advised})
		if h.Log().EndsTuning() != step.want {
			t.Error("after day", i)
		}
	}
}

func TestTheOldestGoesAtTheSizeLimit(t *testing.T) {
	m := newMachine(t)
	for range 3 {
		m.runAndStop(2)
	}
	m.reboot(60)
	paths := m.files(m.Disk)
	for _, path := range paths {
		must(t, os.Truncate(path, MostBytes/3))
	}
	m.runAndStop(1)
	if left := m.files(m.Disk); len(left) != 3 || left[0] != paths[1] || m.onDisk().For(name).Log().CompleteFrom() != monday+120 {
		t.Error(left)
	}
}

func TestARadioThatHasGoneIsForgottenWithItsLastFile(t *testing.T) {
	m := newMachine(t)
	m.runAndStop(1)
	s := stored(m.Folders)
	s.SetRunning([]string{"other"})
	for day := range keptDays {
		if len(s.Histories()) == 0 || s.Histories()[name] == nil {
			t.Fatal("it has gone on day", day)
		}
		m.pass(when.Day)
		s.For("other").Add(m.now, Poll{Decision: &radio.Decision{}, Advised: day%2 == 0})
		s.Save(time.Unix(m.now.Unix, 0), true)
	}
	if s.Histories()[name] != nil || len(m.files(m.Disk)) != keptDays {
		t.Error(m.files(m.Disk))
	}
}

func TestOfTwoReleasedCopiesTheEarlierIsLeftOutUnlessItIsOfAnotherTime(t *testing.T) {
	file := func(start, minutes int64) []byte {
		var file bytes.Buffer
		packer := gzip.NewWriter(&file)
		fmt.Fprintf(packer, `{"cwtune_history":4,"interface":%q,"totals":{"watched_s":%d}}`+"\n", name, 60*minutes)
		for at := start; at < start+60*minutes; at += shortestStep {
			fmt.Fprintf(packer, `{"bucket":{"start":%d,"step_s":5,"sums":{"watched_s":5}}}`+"\n", at)
		}
		_ = packer.Close()
		return file.Bytes()
	}
	for start, want := range map[int64]int{monday: 5, monday + when.Hour: 8} {
		m := newMachine(t)
		for dir, content := range map[string][]byte{m.Disk: file(monday, 3), m.RAM: file(start, 5)} {
			must(t, errors.Join(os.Mkdir(dir, 0o700), os.WriteFile(filepath.Join(dir, releasedName(owner, name)), content, 0o600)))
		}
		m.pass(when.Day)
		m.runAndStop(1)
		m.expect("with the new records", stored(m.Folders), want+1)
	}
}

func TestCopiesAreOneAPsIfTheyHaveASegmentInCommon(t *testing.T) {
	hall, lab := newMachine(t), newMachine(t)
	s := hall.start()
	hall.run(s, 60)
	lab.runAndStop(3)
	copies, err := OpenCopies([]string{hall.Disk, filepath.Dir(lab.Disk), hall.RAM})
	if err != nil || len(copies) != 2 || copies[0].Name == copies[1].Name {
		t.Fatal(copies, err)
	}
	hall.expect("the hall", copies[0].Store, 60)
	lab.expect("the lab", copies[1].Store, 3)
	if _, err := OpenCopies([]string{t.TempDir()}); !strings.Contains(fmt.Sprint(err), "holds no history") {
		t.Error(err)
	}
}
