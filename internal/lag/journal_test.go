package lag

import (
	"fmt"
	"slices"
	"testing"

	"github.com/cwtune/cwtune/internal/when"
	"github.com/cwtune/cwtune/radio"
)

// A diary feeds a journal a poll each second.
type diary struct {
	*Journal
	now int64
}

func newDiary() *diary { return &diary{NewJournal(Saved{}), 2e9} }

func (d *diary) spend(seconds int, readings ...Reading) *diary {
	for range seconds {
		d.now++
		d.Add(d.now, &Poll{Seconds: 1, Readings: readings})
	}
	return d
}

func prompt(mac string) Reading {
	return Reading{MAC: mac, InUse: true, TripsMS: []float64{5, 5}, SecondsEach: 0.5}
}

func lagging(mac string) Reading {
	return Reading{MAC: mac, InUse: true, TripsMS: []float64{300, 300}, Late: 2, lateMS: 600, SecondsEach: 0.5, RateMbps: 6}
}

func (d *diary) entries() []Entry {
	entries, _ := d.Within(when.Span{Start: d.now - when.Week, End: d.now}, false)
	return entries
}

func TestChurnCostsBoundedMemoryAndKeepsThoseWhoLagged(t *testing.T) {
	d := newDiary().spend(1, Reading{MAC: "idle"}).spend(1, lagging("late"))
	for i := range 2000 {
		d.spend(1, prompt(fmt.Sprint("new", i)))
	}
	accounts := d.week.accounts
	if len(accounts) != MostDevices || accounts["late"] == nil || accounts["new1999"] == nil || accounts["idle"] != nil {
		t.Errorf("%d devices", len(accounts))
	}
	if gone, last := d.trends.of("new1800"), d.trends.of("new1999"); gone != nil || last[29] != 5 {
		t.Error(gone, last)
	}
}

func TestTheStatusLooksBackMinutesAndTheReportAWeek(t *testing.T) {
	d := newDiary().spend(30, lagging("a")).spend(400, prompt("a"))
	if row := d.Recent(false)[0]; row.Cause != Signal {
		t.Errorf("soon after: %+v", row)
	}
	if row := d.spend(300, prompt("a")).Recent(false)[0]; row.Cause != None || row.RoundTrips.Late != 0 {
		t.Errorf("long after: %+v", row)
	}
	if rows := d.spend(1, prompt("b")).Recent(false); len(rows) != 1 {
		t.Errorf("one that has gone is listed: %+v", rows)
	}
	d.now += 6 * when.Day
	if len(d.spend(61, prompt("b")).entries()) != 1 {
		t.Error("it was forgotten within the week")
	}
	d.now += when.Day
	if saved := d.spend(61, prompt("b")).Saved(); len(saved.Episodes) > 0 || len(saved.Accounts) != 1 {
		t.Errorf("after a week: %+v", saved)
	}
}

func TestWhatLiesAheadOfAClockThatIsNotSetYetIsKept(t *testing.T) {
	d := newDiary().spend(30, lagging("a")).spend(30, prompt("a"))
	right := d.now
	d.now -= 30 * when.Day
	d.spend(120, prompt("b"))
	if d.now = right + 200; len(d.spend(120, prompt("b")).entries()) != 1 {
		t.Error("it was forgotten")
	}
}

func TestLagThatGoesOnIsListedAlready(t *testing.T) {
	d := newDiary().spend(8, lagging("a"))
	if entries := d.entries(); len(entries) != 1 || len(d.filing.episodes) != 0 {
		t.Errorf("%+v", entries)
	}
	if entries := d.spend(52, lagging("a")).spend(20, prompt("a")).entries(); len(entries) != 1 || entries[0].Count != 1 || entries[0].LateSeconds() != 60 {
		t.Errorf("it was counted twice: %+v", entries)
	}
}

func TestLongEpisodesStayApart(t *testing.T) {
	d := newDiary()
	for range 3 {
		d.spend(60, lagging("a")).spend(300, prompt("a"))
	}
	if entries := d.entries(); len(entries) != 3 || entries[2].Seconds() != 60 {
		t.Errorf("%+v", entries)
	}
}

func TestOneDevicesManyEpisodesPushNoOtherOut(t *testing.T) {
	d := newDiary().spend(20, lagging("rare"))
	for range 2 * MostEpisodes {
		d.now += 20 * when.Minute
		d.spend(20, lagging("often"))
	}
	d.Settle()
	var count int
	entries := d.entries()
	for _, e := range entries[1:] {
		count += e.Count
	}
	if len(entries) != MostEpisodes || entries[0].MACs[0] != "rare" || count != 2*MostEpisodes {
		t.Errorf("%d entries, which count %d, and the first is %+v", len(entries), count, entries[0])
	}
}

func TestAmongTooManyDevicesTheSlightestEpisodeGoes(t *testing.T) {
	d := newDiary().spend(10, lagging("slight")).spend(40, lagging("worst"))
	for i := range MostEpisodes - 1 {
		d.spend(20, lagging(fmt.Sprint(i)))
	}
	d.Settle()
	if entries := d.entries(); len(entries) != MostEpisodes || entries[0].MACs[0] != "worst" {
		t.Errorf("%d entries, and the first is %+v", len(entries), entries[0])
	}
}

func TestAnEpisodeKeepsTheNameThatItsDeviceHad(t *testing.T) {
	d := newDiary()
	for _, name := range []string{"then", "now"} {
		d.spend(30, lagging("a")).spend(1000, prompt("a"))
		if macs := d.Unidentified(); !slices.Equal(macs, []string{"a"}) {
			t.Fatal(macs)
		}
		d.Identify([]radio.Identity{{MAC: "a", Name: name}})
	}
	d.Journal = NewJournal(d.Saved())
	if entries := d.entries(); entries[0].Devices[0].Name != "then" || entries[1].Devices[0].Name != "now" || len(d.Unidentified()) > 0 {
		t.Errorf("%+v", entries)
	}
}

func TestAnEpisodeIsLoggedOnceWhenItHasEndedOrGoneOnForLong(t *testing.T) {
	for lasting, want := range map[int]int64{30: 30 + 75, 2000: 600} {
		d := newDiary()
		began, logged := d.now, []int64{}
		for i := range 3000 {
			reading := prompt("a")
			if i < lasting {
				reading = lagging("a")
			}
			if _, ok := d.spend(1, reading).NextToLog(d.now, false, false); ok {
				logged = append(logged, d.now-began)
			}
		}
		if len(logged) != 1 || logged[0] < want || logged[0] > want+pieceSeconds+1 {
			t.Errorf("one of %d s is logged at %d", lasting, logged)
		}
	}
}

func TestLateTripsAreCountedByTheirEpisodesCause(t *testing.T) {
	d := newDiary().spend(30, lagging("a")).spend(400, prompt("a")).spend(1, lagging("a")).spend(400, prompt("a"))
	if counts := d.LateTrips(); counts[slices.Index(Causes[:], Signal)] != 60 || counts[slices.Index(Causes[:], Unknown)] != 2 {
		t.Error(counts)
	}
}

func TestAPauseInTheProbesEndsNoLag(t *testing.T) {
	d := newDiary()
	for range 6 {
		d.spend(1, lagging("a")).spend(20, Reading{MAC: "a", InUse: true})
	}
	if d.Settle(); len(d.entries()) != 1 || d.entries()[0].Count != 1 {
		t.Errorf("%+v", d.entries())
	}
}

func TestSingleLostProbesAreNoAbsence(t *testing.T) {
	for ms, want := range map[float64]Cause{radio.LostMS: Unknown, 600: Away} {
		one := Reading{MAC: "a", InUse: true, TripsMS: []float64{ms}, Late: 1, lateMS: ms, SecondsEach: 1}
		d := newDiary()
		for range 20 {
			d.spend(1, one, prompt("b")).spend(15, prompt("a"), prompt("b"))
		}
		if entries := d.entries(); len(entries) != 1 || entries[0].Cause != want {
			t.Errorf("%g ms: %+v", ms, entries)
		}
	}
}

func TestAHeavyDeviceIsNoPeer(t *testing.T) {
	heavy := lagging("heavy")
	heavy.Heavy = true
	if f := newDiary().spend(10, lagging("a"), prompt("b"), heavy).entries()[0].Figures; f.Peers != 1 || f.LatePeers != 0 {
		t.Errorf("%+v", f)
	}
}

func TestAnEpisodeIsKeptForAWeekAfterItsEnd(t *testing.T) {
	d := newDiary().spend(when.Hour, lagging("a"))
	d.Settle()
	if d.Expire(d.now + when.Week - when.Minute); len(d.Saved().Episodes) != 1 {
		t.Error("it was forgotten")
	}
}

func TestOneThatLagsGetsARowWhenEveryOtherIsInUse(t *testing.T) {
	var readings []Reading
	for i := range MostDevices {
		readings = append(readings, prompt(fmt.Sprint(i)))
	}
	d := newDiary().spend(1, readings...).spend(20, append(readings, lagging("late"))...)
	if row := d.Recent(false)[0]; row.MAC != "late" || row.RoundTrips == nil {
		t.Errorf("%+v", row)
	}
}

func TestLookingAtAnEpisodeDoesNotLengthenIt(t *testing.T) {
	d := newDiary()
	for range 60 {
		d.spend(1, lagging("a")).entries()
	}
	if d.Settle(); d.Saved().Episodes[0].lateSeconds() != 60 {
		t.Errorf("%+v", d.Saved().Episodes)
	}
}

func TestAnEpisodeThatTakesInAShorterOneKeepsItsEnds(t *testing.T) {
	long := Episode{Span: when.Span{Start: 10, End: 40}}
	if long.absorb(&Episode{Span: when.Span{Start: 20, End: 30}}); long.Span != (when.Span{Start: 10, End: 40}) {
		t.Error(long.Span)
	}
}

func TestADeviceThatLagsForACauseOfItsOwnIsNoPeer(t *testing.T) {
	d := newDiary().spend(30, lagging("weak"), prompt("a"), prompt("b")).spend(10, lagging("weak"), lagging("a"), prompt("b"))
	if f := d.entries()[1].Figures; f.Peers != 1 || f.LatePeers != 0 {
		t.Errorf("%+v", f)
	}
}

func TestAnEpisodeDoesNotStartAtAStrayTripBeforeIt(t *testing.T) {
	d := newDiary().spend(1, lagging("a")).spend(100, prompt("a")).spend(30, lagging("a")).spend(20, prompt("a"))
	if entries := d.entries(); len(entries) != 1 || entries[0].Seconds() != 30 {
		t.Errorf("%+v", entries)
	}
}

func TestADeviceThatKeepsLeavingIsCountedAndListedWhileItIsGone(t *testing.T) {
	d := newDiary()
	for _, pause := range []int{10, 10, 400, 10} {
		d.spend(1, Reading{MAC: "a", absentSeconds: 3}).spend(pause, prompt("b"))
	}
	if entries, rows := d.entries(), d.Recent(false); len(entries) != 1 || entries[0].Count != 4 || rows[0].Cause != Disconnects {
		t.Errorf("%+v\n%+v", entries, rows)
	}
}

func TestTheStatusCountsOnlyItsOwnMinutesOfALongEpisode(t *testing.T) {
	if row := newDiary().spend(when.Hour, lagging("a")).Recent(false)[0]; row.LagSeconds < recentSeconds-5 || row.LagSeconds > recentSeconds+5 {
		t.Errorf("%+v", row)
	}
}

func TestEachDeviceHasItsOwnPartOfAnEpisode(t *testing.T) {
	stalled := func(mac string) Reading {
		r := lagging(mac)
		r.RateMbps, r.stopped = 100, true
		return r
	}
	d := newDiary().spend(40, stalled("a"), stalled("b")).spend(40, stalled("a"), stalled("b"), stalled("newcomer")).spend(40, stalled("a"), stalled("b"))
	entries := d.spend(30, prompt("a")).entries()
	if len(entries) != 1 || len(entries[0].Devices) != 3 {
		t.Fatalf("%+v", entries)
	}
	e := entries[0]
	if all, part := e.Devices[0], e.Devices[2]; all.Start != e.Start || all.End != e.End || part.Start != e.Start+40 || part.End != e.Start+80 {
		t.Errorf("%+v", e)
	}
}
