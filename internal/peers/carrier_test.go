package peers

import (
	"fmt"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/cwtune/cwtune/internal/config"
	"github.com/cwtune/cwtune/radio"
	"github.com/hashicorp/memberlist"
)

const quick = 200 * time.Millisecond

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// eventually has a deadline only so that a failure ends.
func eventually(t testing.TB, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(2 * time.Minute); !holds(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("never happened:", what)
		}
	}
}

func newKeyFile(t testing.TB) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "key")
	check(t, MakeKey(path))
	return path
}

func copyFile(t testing.TB, from, to string) string {
	t.Helper()
	data, err := os.ReadFile(from)
	check(t, err)
	check(t, os.WriteFile(to+".new", data, 0o600))
	check(t, os.Rename(to+".new", to))
	return to
}

// An ap is a member with one radio.
type ap struct {
	*Carrier
	radio   Radio
	address string
}

func on(id uint32, freqMHz, widthMHz int) Radio {
	return Radio{ID: id, Channel: radio.Channel{FreqMHz: freqMHz, WidthMHz: widthMHz}}
}

func join(t testing.TB, site config.Site, r Radio, pace time.Duration) ap {
	t.Helper()
	if site.Listen == "" {
		site.Listen = "127.0.0.1:0"
	}
	c := Start(site, pace)
	t.Cleanup(c.Close)
	c.SetRadios([]Radio{r})
	eventually(t, "it listens", func() bool { return c.Status().Address != "" })
	return ap{c, r, c.Status().Address}
}

var messages int

// reaches waits until something new from a gets to b.
func (a ap) reaches(t testing.TB, b ap) {
	t.Helper()
	messages++
	message := fmt.Sprint("message ", messages)
	eventually(t, fmt.Sprintf("radio %d hears radio %d", b.radio.ID, a.radio.ID), func() bool {
		a.Send(a.radio, []byte(message))
		return slices.ContainsFunc(b.Collect(b.radio), func(got []byte) bool { return string(got) == message })
	})
}

func (a ap) has(cause Cause) bool {
	return slices.ContainsFunc(a.Status().Problems, func(p Problem) bool { return p.Cause == cause })
}

func TestAnnouncementsGoToOverlappingChannelsOnly(t *testing.T) {
	key := newKeyFile(t)
	first := join(t, config.Site{KeyFile: key}, on(1, 5180, 80), quick)
	elsewhere := join(t, config.Site{KeyFile: key, Addresses: first.address}, on(2, 5260, 80), quick)
	late := join(t, config.Site{KeyFile: key, Addresses: elsewhere.address}, on(3, 5240, 20), quick)
	first.reaches(t, late)
	late.reaches(t, first)
	if got := elsewhere.Collect(on(2, 5180, 20)); len(got) > 0 || len(late.Status().Members) != 2 {
		t.Errorf("another channel got %q; members %+v", got, late.Status())
	}
	elsewhere.radio = on(2, 5200, 40)
	elsewhere.SetRadios([]Radio{elsewhere.radio})
	first.reaches(t, elsewhere)
}

func TestAMemberThatRestartsOrStartsLateJoins(t *testing.T) {
	key := newKeyFile(t)
	first := join(t, config.Site{KeyFile: key}, on(1, 2412, 20), quick)
	second := join(t, config.Site{KeyFile: key, Addresses: first.address}, on(2, 2417, 20), quick)
	first.reaches(t, second)

	check(t, first.list.Swap(nil).Shutdown()) // with no farewell
	first.Close()
	eventually(t, "it is missed", func() bool { return second.has(Unreachable) && len(second.Collect(second.radio)) == 0 })
	first = join(t, config.Site{KeyFile: key, Listen: first.address}, first.radio, quick)
	first.reaches(t, second)
	eventually(t, "the problem goes", func() bool { return len(second.Status().Problems) == 0 })
}

func TestAWrongKeyIsNamed(t *testing.T) {
	first := join(t, config.Site{KeyFile: newKeyFile(t)}, on(1, 5180, 20), quick)
	second := join(t, config.Site{KeyFile: newKeyFile(t), Addresses: first.address}, on(2, 5180, 20), quick)
	eventually(t, "it is named", func() bool { return second.has(WrongKey) })
	if members := first.Status().Members; len(members) > 0 {
		t.Errorf("it was let in: %v", members)
	}
}

func TestOneBSSIDAtTwoMembersIsNamed(t *testing.T) {
	key := newKeyFile(t)
	first := join(t, config.Site{KeyFile: key}, on(1, 5180, 20), quick)
	second := join(t, config.Site{KeyFile: key, Addresses: first.address}, on(1, 5180, 20), quick)
	eventually(t, "both name it", func() bool { return first.has(SameBSSID) && second.has(SameBSSID) })
	second.SetRadios([]Radio{on(2, 5180, 20)})
	eventually(t, "the problem goes", func() bool { return !first.has(SameBSSID) && !second.has(SameBSSID) })
}

func TestKeysRotateWithoutAStop(t *testing.T) {
	key := newKeyFile(t)
	old, copied := copyFile(t, key, key+".old"), copyFile(t, key, key+".copy")
	first := join(t, config.Site{KeyFile: key}, on(1, 5180, 20), quick)
	second := join(t, config.Site{KeyFile: copied, Addresses: first.address}, on(2, 5180, 20), quick)
	for want := 1; want <= 3; want++ {
		if step, err := RotateKey(key); step != want || err != nil {
			t.Fatalf("step %d, want %d: %v", step, want, err)
		}
		for range 2 { // with the second member a step behind, and then level
			time.Sleep(4 * quick)
			first.reaches(t, second)
			second.reaches(t, first)
			copyFile(t, key, copied)
		}
	}
	stale := join(t, config.Site{KeyFile: old, Addresses: first.address}, on(3, 5180, 20), quick)
	eventually(t, "the old key is refused", func() bool { return stale.has(WrongKey) })

	check(t, os.WriteFile(key, []byte("current hunter2"), 0o600))
	eventually(t, "a spoilt file is reported", func() bool { return first.has(BadKeyFile) })
	first.reaches(t, second)
	if text := fmt.Sprint(first.Status()); strings.Contains(text, "hunter2") {
		t.Error(text)
	}
}

func TestItIsOffOrHasAKey(t *testing.T) {
	if c := Start(config.Site{}, Pace); c != nil || c.Status() != nil || c.Problems() != nil {
		t.Errorf("by default: %v", c)
	}
	for _, path := range []string{"", filepath.Join(t.TempDir(), "absent"), os.DevNull} {
		c := Start(config.Site{KeyFile: path, Addresses: "127.0.0.1:1"}, Pace)
		eventually(t, "the key file is named", func() bool { return ap{Carrier: c}.has(BadKeyFile) })
		c.Close()
		if c.Status().Address != "" {
			t.Errorf("it listened with the key file %q", path)
		}
	}
	key := newKeyFile(t)
	if info, err := os.Stat(key); err != nil || info.Mode().Perm()&0o007 != 0 || MakeKey(key) == nil {
		t.Errorf("the key file is open to others, or was replaced: %v", err)
	}
}

func TestAStrangerCannotFillOurMemory(t *testing.T) {
	a := join(t, config.Site{KeyFile: newKeyFile(t)}, on(1, 5180, 20), time.Minute)
	conn, err := net.Dial("tcp", a.address)
	check(t, err)
	defer conn.Close()
	// The label, and then an encrypted message that claims 16 MiB.
	_, err = conn.Write(append([]byte("\xf4\x06cwtune\x0a\x01\x00\x00\x00"), make([]byte, 16<<20)...))
	if err == nil {
		t.Error("all of it was taken")
	}
}

func directoryWith(sender string, r Radio) *directory {
	d := &directory{own: []Radio{on(1, 5180, 20)}, members: map[string]*member{}}
	d.NotifyJoin(&memberlist.Node{Name: sender, Meta: encodeRadios([]Radio{r})})
	return d
}

func TestRepeatsAndStrangersAreDropped(t *testing.T) {
	d := directoryWith("b", on(2, 5180, 20))
	for _, e := range []envelope{
		{"b", 2, 7, []byte("kept")}, {"b", 2, 7, []byte("again")}, {"b", 2, 6, []byte("older")},
		{"c", 2, 9, []byte("no member")}, {"b", 3, 9, []byte("not its radio")}, {"b", 2, 9, make([]byte, radio.MaxAnnouncementBytes+1)},
	} {
		d.NotifyMsg(e.encode())
	}
	if len(d.letters) != 1 || string(d.letters[0].payload) != "kept" {
		t.Errorf("%+v", d.letters)
	}
}

func FuzzArrivals(f *testing.F) {
	f.Add(encodeRadios([]Radio{on(2, 5180, 20)}), envelope{"b", 2, 7, []byte("{}")}.encode())
	f.Fuzz(func(t *testing.T, meta, message []byte) {
		d := directoryWith("b", on(2, 5180, 20))
		d.NotifyUpdate(&memberlist.Node{Name: "b", Meta: meta})
		d.NotifyMsg(message)
		if len(d.members["b"].radios) > mostRadios || (len(d.letters) > 0 && len(d.letters[0].payload) > radio.MaxAnnouncementBytes) {
			t.Errorf("%+v", d)
		}
	})
}

// BenchmarkSite runs a whole site in one process, in real time, and reports what
// each member spends. Its members are spread evenly over the channels.
func BenchmarkSite(b *testing.B) {
	for _, size := range []struct{ members, perChannel int }{{10, 5}, {100, 5}, {10, 10}, {100, 10}, {100, 50}} {
		b.Run(fmt.Sprintf("%d-members/%d-a-channel", size.members, size.perChannel), func(b *testing.B) {
			site := config.Site{KeyFile: newKeyFile(b)}
			var aps []ap
			for i := range size.members {
				aps = append(aps, join(b, site, on(uint32(i+1), 5955+20*(i/size.perChannel), 20), time.Second))
				site.Addresses = aps[i].address
			}
			eventually(b, "all have met", func() bool {
				return !slices.ContainsFunc(aps, func(a ap) bool { return len(a.Status().Members) < size.members-1 })
			})
			time.Sleep(5 * time.Second) // until the news of that has died down
			spent := func() (bytes float64, processor time.Duration) {
				var usage syscall.Rusage
				check(b, syscall.Getrusage(syscall.RUSAGE_SELF, &usage))
				return float64(bytesSent.Load()), time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
			}
			bytes, processor := spent()
			for b.Loop() {
				for range 15 * size.members {
					a := aps[messages%len(aps)]
					messages++
					a.Collect(a.radio)
					a.Send(a.radio, make([]byte, 300))
					time.Sleep(time.Second / time.Duration(size.members))
				}
			}
			bytesAfter, processorAfter := spent()
			each := b.Elapsed().Seconds() * float64(size.members)
			b.ReportMetric((bytesAfter-bytes)/each, "B/s")
			b.ReportMetric(100*(processorAfter-processor).Seconds()/each, "%core")
			for _, a := range aps {
				a.stop() // all at once, or each would wait for its farewell
			}
		})
	}
}
