package lag

import "testing"

func TestATallyIsRotatedAtHalfOfTheTimeKeptAndDroppedAtTheNextRotation(t *testing.T) {
	const keep = 100
	l := ledger{keep: keep, accounts: map[string]*Account{}}
	// For each second: when the two tallies began, and the seconds of use that they hold.
	want := map[int64]struct {
		earlier, current int64
		used             float32
	}{49: {-1, 0, 50}, 50: {0, 50, 51}, 99: {0, 50, 100}, 100: {50, 100, 51}, 150: {100, 150, 51}}
	for now := range int64(151) {
		l.add(now, &Poll{Seconds: 1, Readings: []Reading{{MAC: "phone", InUse: true}}})
		a, earlier := l.accounts["phone"], int64(-1)
		if a.Earlier != nil {
			earlier = a.Earlier.Since
		}
		if w, ok := want[now]; ok && (earlier != w.earlier || a.Current.Since != w.current || a.since(now-keep).Used != w.used) {
			t.Errorf("at %d s the tallies are from %d and %d, and hold %g s", now, earlier, a.Current.Since, a.since(now-keep).Used)
		}
	}
}
