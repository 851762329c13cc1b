package hostapd

import (
	"errors"
	"path/filepath"
	"testing"
	"time"

	"github.com/cwtune/cwtune/internal/hostapdtest"
	"github.com/cwtune/cwtune/radio"
)

type noSleep struct{}

func (noSleep) Sleep(time.Duration) {}

var (
	tuned                    = Defaults().With(radio.Windows{Clients: radio.Window{Min: 127, Max: 1023, TXOPLimit: 2016}}).Clients
	stockValues, tunedValues = hostapdtest.Values{BestEffortMin: 4, BestEffortMax: 10, BackgroundMin: 4, BackgroundMax: 10},
		hostapdtest.Values{BestEffortMin: 7, BestEffortMax: 10, BackgroundMin: 7, BackgroundMax: 10, TXOP: 63}
)

// threeBSSes is a radio of a hostapd that counts in one of the ways.
type threeBSSes struct {
	*hostapdtest.Server
	t       *testing.T
	sockets []Socket
}

func startThree(t *testing.T, counting hostapdtest.Counting) threeBSSes {
	t.Helper()
	r := threeBSSes{Server: hostapdtest.Start(t, "a", "b", "c"), t: t}
	r.With(func(s *hostapdtest.State) { s.Counting = counting })
	for _, name := range []string{"a", "b", "c"} {
		r.sockets = append(r.sockets, Socket(filepath.Join(r.Dir, name)))
	}
	return r
}

// reaches checks that a change succeeds, that every BSS's clients have it, and that nothing else is left changed.
func (r threeBSSes) reaches(what string, a *Advertiser, windows ClientWindows, want hostapdtest.Values) {
	r.t.Helper()
	err := a.Advertise(r.sockets, windows, Defaults())
	r.With(func(s *hostapdtest.State) {
		if err != nil || s.Heard["a"] != want || s.Heard["b"] != want || s.Heard["c"] != want || s.QueueMin != 15 || s.VoiceAIFS != 2 {
			r.t.Errorf("%s: %+v: %v", what, *s, err)
		}
	})
}

func (r threeBSSes) sets(name string) (count int) {
	r.With(func(s *hostapdtest.State) { count, s.Sets[name] = s.Sets[name], 0 })
	return count
}

func TestEveryBSSFollowsAndACountIsMovedOnlyWhereItMustBe(t *testing.T) {
	for _, counting := range []hostapdtest.Counting{hostapdtest.Unseen, hostapdtest.OnEachSet, hostapdtest.OnEachChange, hostapdtest.FirstBSSOnly} {
		r, a := startThree(t, counting), &Advertiser{Sleeper: noSleep{}}
		r.reaches("a change", a, tuned, tunedValues)
		if moved := r.sets("b") > 1; moved != (counting == hostapdtest.FirstBSSOnly) {
			t.Errorf("counting %d: the count was moved: %t", counting, moved)
		}
		r.reaches("the same again", a, tuned, tunedValues)
		if sets := r.sets("b"); sets > 1 {
			t.Errorf("counting %d: %d commands for no change", counting, sets)
		}
		r.reaches("stock", a, Defaults().Clients, stockValues)
	}
}

func TestACountThatAProbeResponseTookIsMovedAgain(t *testing.T) {
	r := startThree(t, hostapdtest.FirstBSSOnly)
	r.With(func(s *hostapdtest.State) { s.Probes = 4 })
	r.reaches("a change", &Advertiser{Sleeper: noSleep{}}, tuned, tunedValues)
}

func TestACountThatWillNotMoveIsAnErrorWhereClientsAreLeftOffStock(t *testing.T) {
	for _, movedBefore := range []bool{false, true} {
		r, a := startThree(t, hostapdtest.FirstBSSOnly), &Advertiser{Sleeper: noSleep{}}
		if movedBefore {
			r.reaches("a change", a, tuned, tunedValues)
		}
		r.With(func(s *hostapdtest.State) { s.Probes = 1000 })
		larger := Defaults().With(radio.Windows{Clients: radio.Window{Min: 511, Max: 1023}}).Clients
		change, restore := a.Advertise(r.sockets, larger, Defaults()), a.Advertise(r.sockets, Defaults().Clients, Defaults())
		if !errors.Is(change, ErrLeftBehind) || (restore != nil) != movedBefore {
			t.Errorf("moved before: %t; the change: %v; the restore: %v", movedBefore, change, restore)
		}
	}
}

func TestAStoppedAPIsNotStartedToMoveACount(t *testing.T) {
	r := startThree(t, hostapdtest.FirstBSSOnly)
	r.With(func(s *hostapdtest.State) { s.Stopped = true })
	r.reaches("a change", &Advertiser{Sleeper: noSleep{}, OffAir: true}, tuned, tunedValues)
	r.With(func(s *hostapdtest.State) {
		if !s.Stopped {
			t.Error("it was started")
		}
	})
}

// A kill falls between two system calls. Only a full queue can cut a batch short.
func TestTheNextRestoreMendsOneThatWasCutShortAnywhere(t *testing.T) {
	ordinary, batch := (&Advertiser{TXOPChanged: true}).plan(Defaults().Clients, Defaults().Clients), countCommands(Defaults().AP.Background.Window, 2, "UPDATE_BEACON")
	for sent := range len(ordinary) + len(batch) + 1 {
		r := startThree(t, hostapdtest.FirstBSSOnly)
		r.reaches("a change", &Advertiser{Sleeper: noSleep{}}, tuned, tunedValues)
		r.With(func(s *hostapdtest.State) {
			for _, command := range ordinary[:min(sent, len(ordinary))] {
				s.Handle("a", command)
			}
			for _, command := range batch[:max(0, sent-len(ordinary))] {
				s.Handle("b", command)
			}
			if inBatch := sent > len(ordinary) && sent < len(ordinary)+len(batch); !inBatch && !s.Valid() {
				t.Errorf("after %d commands, hostapd could not ENABLE", sent)
			}
		})
		r.reaches("a restore", &Advertiser{Sleeper: noSleep{}, TXOPChanged: true}, Defaults().Clients, stockValues)
	}
}

func TestARestoreThatCouldNotSeeABeaconFailsAndIsRepeated(t *testing.T) {
	r, a := startThree(t, hostapdtest.FirstBSSOnly), &Advertiser{Sleeper: noSleep{}}
	r.reaches("a change", a, tuned, tunedValues)
	r.With(func(s *hostapdtest.State) { s.Garbled = 2 })
	if a.Advertise(r.sockets, Defaults().Clients, Defaults()) == nil {
		t.Error("it passed for a restore")
	}
	r.reaches("the next", a, Defaults().Clients, stockValues)
}
