package hostapd

import (
	"errors"
	"flag"
	"path/filepath"
	"testing"

	"github.com/cwtune/cwtune/internal/hostapdtest"
	"github.com/cwtune/cwtune/radio"
	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"
)

// Properties repeat, unless -rapid.seed asks for another seed.
var _ = flag.Set("rapid.seed", "80211")

func exponents(w ClientWindows) map[string]int {
	return map[string]int{
		"be_cwmin": int(w.BestEffort.Min.Exponent()), "be_cwmax": int(w.BestEffort.Max.Exponent()),
		"bk_cwmin": int(w.Background.Min.Exponent()), "bk_cwmax": int(w.Background.Max.Exponent()),
	}
}

func drawWindow(t *rapid.T, most int) radio.Window {
	low := rapid.IntRange(0, min(most, 10)).Draw(t, "cwmin")
	return radio.Window{Min: radio.Exponent(low).CW(), Max: radio.Exponent(rapid.IntRange(low, most).Draw(t, "cwmax")).CW()}
}

func TestNoInterruptionLeavesABadPair(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var stock Parameters
		var a Advertiser
		state := hostapdtest.NewState("wlan0")
		reload := func(t *rapid.T) {
			stock.Clients = ClientWindows{BestEffort: drawWindow(t, 15), Background: drawWindow(t, 15)}
			state.Exponents = exponents(stock.Clients)
		}
		reload(t)
		t.Repeat(map[string]func(*rapid.T){
			"hostapd reloads":    reload,
			"the agent restarts": func(*rapid.T) { a = Advertiser{} },
			"a change": func(t *rapid.T) {
				want := stock.Clients
				if rapid.Bool().Draw(t, "tuned") {
					floor := radio.Window{Min: want.BestEffort.Min, Max: want.BestEffort.Min} // CWmax may fall
					want = stock.With(radio.Windows{Clients: drawWindow(t, 10).AtLeast(floor)}).Clients
				}
				commands := a.plan(want, stock.Clients)
				sent := min(len(commands), rapid.IntRange(0, 12).Draw(t, "sent"))
				for _, command := range commands[:sent] {
					if reply := state.Handle("wlan0", command); reply != "OK\n" {
						t.Fatalf("%s leaves %v", command, state.Exponents)
					}
				}
				if sent == len(commands) {
					a.highest = want
					if diff := cmp.Diff(exponents(want), state.Exponents); diff != "" {
						t.Fatal(diff)
					}
				}
			},
		})
	})
}

func TestBackgroundNeverOvertakesBestEffort(t *testing.T) {
	var a Advertiser
	state := hostapdtest.NewState("wlan0")
	for _, cw := range []radio.CW{63, 1023, 127, 255, 15} {
		want := Defaults().With(radio.Windows{Clients: radio.Window{Min: cw, Max: 1023}}).Clients
		for _, command := range a.plan(want, Defaults().Clients) {
			state.Handle("wlan0", command)
			if state.Exponents["bk_cwmin"] < state.Exponents["be_cwmin"] {
				t.Errorf("on the way to %d: %v", cw, state.Exponents)
			}
		}
		a.highest = want
	}
}

func TestAdvertise(t *testing.T) {
	server := hostapdtest.Start(t, "a", "b")
	socket := func(name string) Socket { return Socket(filepath.Join(server.Dir, name)) }
	stock := Defaults()
	want := Defaults().With(radio.Windows{Clients: radio.Window{Min: 127, Max: 1023}}).Clients
	var a Advertiser

	server.With(func(s *hostapdtest.State) { s.Exponents["be_cwmin"] = 12 }) // a bad pair, to be mended
	if err := a.Advertise([]Socket{socket("a"), socket("b")}, want, stock); err != nil {
		t.Fatal(err)
	}
	server.With(func(s *hostapdtest.State) {
		if !cmp.Equal(exponents(want), s.Exponents) || s.Sets["b"] == 0 {
			t.Errorf("after a change: %+v", s)
		}
	})

	if err := a.Advertise([]Socket{socket("gone"), socket("b")}, stock.Clients, stock); !errors.Is(err, ErrNotRunning) {
		t.Errorf("with a socket missing: %v", err)
	}
	server.With(func(s *hostapdtest.State) {
		if !cmp.Equal(hostapdtest.Defaults(), s.Exponents) {
			t.Errorf("the other BSS was not restored: %+v", s)
		}
		s.Switching = true
	})
	if err := a.Advertise([]Socket{socket("a")}, want, stock); !errors.Is(err, errRefused) {
		t.Errorf("in a channel switch: %v", err)
	}
}
