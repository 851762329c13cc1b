package main

import (
	"cmp"
	"flag"
	"fmt"
	"net/netip"
	"os"
	"slices"
	"testing"
	"time"

	"github.com/cwtune/cwtune/internal/config"
	"github.com/cwtune/cwtune/internal/history"
	"github.com/cwtune/cwtune/internal/pipeline"
	"github.com/cwtune/cwtune/internal/sim"
	"github.com/cwtune/cwtune/internal/when"
	"github.com/cwtune/cwtune/radio"
)

var weeksFolder = flag.String("weeks", "", "the `folder` that BenchmarkWriteFullWeeks writes to")

const lessonSeconds = 45 * when.Minute

// lesson is a dry run among 30 devices in the built-in simulator. Ten of them back up for a third of the time.
func lesson() (polls []history.Poll) {
	some := func(count int, person sim.Person) sim.Group {
		return sim.Group{Stations: count, Person: person, RateMbps: 135, Frames: 42, SNRdB: 40}
	}
	backups := some(10, sim.Backup)
	backups.Active = func(now time.Duration) bool { return now%(6*time.Minute) < 2*time.Minute }
	channel := sim.New(sim.Config{Groups: []sim.Group{some(4, sim.Caller), some(6, sim.Viewer), some(10, sim.Browser), backups}})
	var p pipeline.Pipeline
	settings := config.DefaultSettings()
	settings.DryRun = true
	for range lessonSeconds {
		channel.Run(time.Second)
		snapshot, _ := channel.Read()
		snapshot.Settings = settings.Recorded()
		step := p.Decide(snapshot, settings)
		channel.Probe(step.Probed())
		step.Lag.Readings = slices.Clone(step.Lag.Readings)
		polls = append(polls, history.PollOf(&step))
	}
	return polls
}

// writeDays saves so many days up to today, each with so many lessons from a time of day on. Each lesson has 30 devices,
// of 1,050 in all. It returns the files' size.
func writeDays(b *testing.B, dir, name string, polls []history.Poll, days, lessons, from int64) (bytes int64) {
	b.Helper()
	store := history.NewStore(history.Folders{Disk: dir}, config.DefaultSettings().StatusSocket)
	store.SetRunning([]string{name})
	h, today := store.For(name), time.Now().Unix()/when.Day
	for i := range days * lessons {
		start := (today-days+i/lessons)*when.Day + from + i%lessons*when.Hour
		for t, p := range polls {
			now, decision, readings := start+int64(t), *p.Decision, p.Lag.Readings
			decision.TimeMS, p.Lag.Readings = 1000*now, slices.Clone(readings)
			for k := range p.Lag.Readings {
				device := (int(i)*len(p.Lag.Readings) + k) % 1050
				p.Lag.Readings[k].MAC = macs[device]
			}
			p.Decision = &decision
			if h.Add(when.Instant{Unix: now}, p); t%60 == 0 {
				h.Identify(func(macs []string) (names []radio.Identity) {
					for k, mac := range macs {
						names = append(names, radio.Identity{MAC: mac, Name: "pupil-laptop-" + mac[12:], IP: netip.AddrFrom4([4]byte{10, 0, byte(i), byte(k)})})
					}
					return slices.DeleteFunc(names, func(radio.Identity) bool { return t > 0 })
				})
				h.Pack(1)
			}
		}
		h.Stop()
		if o := store.Save(time.Unix(start+lessonSeconds, 0), true); o.Disk != nil {
			b.Fatal(o.Disk)
		}
	}
	files, _ := os.ReadDir(dir)
	for _, file := range files {
		info, _ := file.Info()
		bytes += info.Size()
	}
	return bytes
}

var macs = func() (all []string) {
	for i := range 1050 {
		all = append(all, fmt.Sprintf("06:%02x:%02x:%02x:%02x:%02x", i*37&255, i*101&255, i*211&255, i>>8, i&255))
	}
	return all
}()

// BenchmarkQuestion asks about a school's week of 35 lessons, on soft-float mipsle.
func BenchmarkQuestion(b *testing.B) {
	dir, count := b.TempDir(), instructionCounter(b)
	size := writeDays(b, dir, "wlan0", lesson(), 5, 7, 8*when.Hour)
	day := time.Unix(time.Now().Unix()/when.Day*when.Day-2*when.Day, 0)
	between := func(from, to time.Duration) []string {
		return []string{"--since", fmt.Sprint("@", day.Add(from).Unix()), "--until", fmt.Sprint("@", day.Add(to).Unix())}
	}
	for _, question := range []struct {
		name     string
		millions float64
		flags    []string
	}{
		{"a-minute", 2000, between(10*time.Hour, 10*time.Hour+time.Minute)},
		{"a-day", 2000, between(0, 24*time.Hour)},
		{"a-day-of-a-device", 2000, append(between(0, 24*time.Hour), "--device", macs[700])},
		{"the-week", 10000, nil},
	} {
		b.Run(question.name, func(b *testing.B) {
			for b.Loop() {
				millions := count(b, nil, append([]string{"report", dir}, question.flags...)...) / 1e6
				b.ReportMetric(millions, "M-instructions")
				b.ReportMetric(float64(size)/1e6, "MB-a-week")
				if millions > question.millions {
					b.Errorf("%.0f million instructions, against a budget of %g", millions, question.millions)
				}
			}
		})
	}
}

// BenchmarkWriteFullWeeks gives the benchmark of memory two radios, each with a school's week.
func BenchmarkWriteFullWeeks(b *testing.B) {
	dir, polls := cmp.Or(*weeksFolder, b.TempDir()), lesson()
	for b.Loop() {
		for _, name := range []string{"wlan0", "wlan1"} {
			own := b.TempDir()
			size := writeDays(b, own, name, polls, 7, 7, 8*when.Hour)
			if err := os.CopyFS(dir, os.DirFS(own)); err != nil {
				b.Fatal(err)
			}
			b.ReportMetric(float64(size)/1e6, "MB")
		}
	}
}
