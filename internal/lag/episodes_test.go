package lag_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/cwtune/cwtune/internal/lag"
	"github.com/cwtune/cwtune/internal/report"
	"github.com/cwtune/cwtune/internal/when"
	"github.com/cwtune/cwtune/radio"
)

func sometimes(share, ms float64) curve {
	return func(t float64, chance *rand.Rand) float64 {
		if chance.Float64() < share {
			return ms
		}
		return prompt(t, chance)
	}
}

func all(tripMS curve, cast ...actor) []actor {
	for i := range cast {
		cast[i].tripMS = tripMS
	}
	return cast
}

func TestCalmHoursHaveNoEpisode(t *testing.T) {
	for name, c := range map[string]struct {
		scene
		cast []actor
	}{
		"nothing is wrong":                                {scene{}, []actor{caller, gamer, viewer, reader}},
		"stray losses":                                    {scene{}, all(sometimes(0.002, never), caller, gamer, viewer, reader, caller, gamer)},
		"stray slow trips":                                {scene{}, all(sometimes(0.001, 300), caller, gamer, viewer, reader)},
		"a harmless neighbour":                            {scene{foreign: steady(0.5)}, []actor{caller, gamer}},
		"a line that is far":                              {scene{lineMS: anyOf(600, 620, 680)}, []actor{caller, gamer}},
		"and one that swings":                             {scene{lineMS: while(pauses(60, 10), steady(800), steady(600))}, []actor{caller, gamer}},
		"a gateway that drops pings":                      {scene{lineMS: steady(never)}, []actor{caller, gamer}},
		"one that drops some":                             {scene{lineMS: anyOf(20, 22, 25, never)}, []actor{caller, gamer}},
		"one that is slow at moments":                     {scene{lineMS: sometimes(0.02, 400)}, []actor{caller, gamer}},
		"a full line, and nobody":                         {scene{lineMS: between(300, 600, steady(900), prompt)}, []actor{sleeper}},
		"comings and goings":                              {scene{}, []actor{caller.leaving(pauses(900, 600)), sleeper.leaving(pauses(100, 20)), gamer}},
		"a phone that naps":                               {scene{}, []actor{sleeper.leaving(pauses(30, 1)), gamer}},
		"a gateway that tires of pings":                   {scene{lineMS: between(0, 600, anyOf(20), steady(never))}, []actor{caller, gamer}},
		"calls that end beside a gateway that drops most": {scene{lineMS: anyOf(20, never, never)}, []actor{caller.with(func(a *actor) { a.starved = while(pauses(60, 20), steady(1), nil) })}},
		"a phone that sleeps and drops pings":             {scene{}, []actor{caller.taking(between(200, 500, steady(never), prompt)).with(func(a *actor) { a.idle = between(200, 500, steady(1), nil) }), gamer}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			c.seconds = when.Hour
			if o := c.play(c.cast...); len(o.episodes) > 0 || slices.ContainsFunc(o.rows, func(d report.Device) bool { return (d.Cause == lag.None) == (d.Load == report.Idle) }) {
				t.Error(o)
			}
		})
	}
}

// Most are shaped after a public report on GitHub, which gave the figures that its comment has.
func TestEachKindOfLagGetsItsCause(t *testing.T) {
	slowLink := func(a *actor) { a.mbps = 65 }
	query := pauses(6, 2.5)
	for name, c := range map[string]struct {
		scene
		cast   []actor
		causes string
	}{
		"blackouts":      {scene{}, []actor{caller.pausing(pauses(120, 10)), gamer}, "away, none"},
		"long blackouts": {scene{}, []actor{caller.pausing(pauses(200, 30)), gamer}, "away, none"},
		// jo-duchan/tapflow #322: AirDrop takes a Mac away for 90 ms twice a second.
		"AirDrop": {scene{foreign: steady(0.05)}, []actor{caller.pausing(pauses(0.524, 0.08)), caller}, "none, none"},
		// abperiasamy/rtl8812AU_8821AU_linux #243: a scan stops an adapter for 4 s in 120.
		"a scan":                   {scene{}, []actor{caller.pausing(pauses(120, 4)), gamer}, "away, none"},
		"a scan beside neighbours": {scene{foreign: steady(0.35)}, []actor{caller.pausing(pauses(120, 4)), gamer}, "away, none"},
		"and with sparing probes":  {scene{foreign: steady(0.55)}, []actor{caller.pausing(pauses(90, 3)), gamer}, "away, none"},
		// qbittorrent/qBittorrent #4209: Windows scans, and one ping in six times out.
		"Windows scans": {scene{}, []actor{gamer.pausing(pauses(10, 1.5)).with(func(a *actor) { a.dropsPings = true }), viewer}, "away, none"},
		// raspberrypi/firmware #839: with its Bluetooth on, a Pi goes from 7 ms to runs of about 500.
		"its own Bluetooth": {scene{}, []actor{gamer.with(slowLink).taking(inTurn(444, 469, 590, 58, 15, 9, 6, 9, 6, 39, 46, 44, 57, 77, never, 204, 486, 508, 531, 69)), caller}, "unknown, none"},
		// raspberrypi/linux #3727: a Bluetooth query sends a CTS each 3.75 ms, and all devices stall.
		"a CTS flood": {scene{stall: query, foreign: while(query, steady(0.14), steady(0.06))}, []actor{caller, gamer}, "stall, stall"},
		// gnacho/netpulse #591: a program on the AP scans every 37 s, for 2 to 5 s.
		"the AP scans":         {scene{stall: pauses(37, 3.5), offChannel: true}, []actor{caller, gamer, viewer}, "stall, stall, stall"},
		"and has one device":   {scene{stall: pauses(37, 3.5), offChannel: true}, []actor{caller}, "stall"},
		"and has a neighbour":  {scene{stall: pauses(37, 3.5), foreign: steady(0.55)}, []actor{caller, gamer}, "stall, stall"},
		"one device, no clues": {scene{stall: pauses(37, 3.5)}, []actor{caller}, "unknown"},
		// openwrt/mt76 #348: with a corrupt WMM element, every device has 500 ms or timeouts.
		"a broken WMM element": {scene{}, all(anyOf(60, 380, 450, 500, 520, 560, 700, never), gamer, reader, gamer), "stall, stall, stall"},
		// openwrt/mt76 #194: a wired host multicasts raw audio, which goes out at the lowest rate.
		"a multicast stream": {scene{group: steady(0.88)}, all(anyOf(40, 130, 220, 350, 500, 800, never), gamer, reader), "multicast, multicast"},
		// arendst/Tasmota #4817: a device keeps to a far AP, and 66% of its frames are retried.
		"a sticky device": {scene{}, []actor{
			{down: flow{24, 330}, up: flow{36, 330}, mbps: 26, retries: 1.2, tripMS: anyOf(6, 8, 9, 12, 15, 18, 22, 30, 35, 45, 60, 80, 130, 260, never)}, caller,
		}, "signal, none"},
		"all links are as lossy": {scene{}, []actor{
			gamer.taking(anyOf(9, 300, 300)).with(func(a *actor) { a.retries = 0.4 }), caller.with(func(a *actor) { a.retries = 0.4 }),
		}, "unknown, none"},
		"a device that flaps":    {scene{}, []actor{caller.leaving(pauses(12, 5)), gamer}, "disconnects, none"},
		"and is back in a blink": {scene{}, []actor{caller.leaving(pauses(20, 1)), gamer}, "disconnects, none"},
		"or is off for a while":  {scene{}, []actor{caller.taking(between(200, 207, steady(never), prompt)), gamer}, "none, none"},
		"a screen that goes off": {scene{}, []actor{caller.taking(between(200, 300, steady(never), prompt)), gamer}, "none, none"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			if o := c.play(c.cast...); o.causes() != c.causes {
				t.Error(o)
			}
		})
	}
}

func TestAnEpisodeKeepsItsTimesThroughACalmMorning(t *testing.T) {
	late := between(300, 340, anyOf(30, 70, 140, 220, 400), prompt)
	s := scene{seconds: 1800, nightAt: 900, foreign: between(300, 340, steady(0.76), nil)}
	if o := s.play(caller.taking(late), gamer.taking(late), sleeper); !o.isOneEpisode(lag.Neighbour, 300, 340, 2) || o.causes() != "neighbour, neighbour, unknown" {
		t.Error(o)
	}
}

func TestABlackoutIsDatedFromItsFirstLostProbe(t *testing.T) {
	o := scene{}.play(caller.pausing(between(200, 400, pauses(200, 40), nil)), gamer)
	if !o.isOneEpisode(lag.Away, 220, 260, 1) || math.Abs(o.rows[0].LateS-40) > 8 {
		t.Error(o)
	}
}

func TestSlowAnswersAreLagAndNoFirewall(t *testing.T) {
	for name, c := range map[string]struct {
		tripMS curve
		late   float64
	}{
		"2 s":          {anyOf(2000), 0.9},
		"9 s":          {steady(9000), 0.9},
		"from halfway": {between(300, 600, anyOf(3000), prompt), 0.4},
		"in spells":    {while(pauses(20, 5), steady(1500), prompt), 0.15},
	} {
		o := scene{}.play(caller.taking(c.tripMS), gamer)
		slow := o.rows[0]
		if slow.Episodes == 0 || slow.RoundTrips.Late < c.late || strings.Contains(slow.Evidence+slow.Advice, "firewall") || o.rows[1].Cause != lag.None {
			t.Errorf("%s: %v", name, o)
		}
	}
}

// The traffic stops only while the queue fills. Without a survey the probes then become sparing, so those first polls are many of the late ones.
func TestADelayThatSetsInIsOneEpisodeAndNoAbsence(t *testing.T) {
	for start := 100.0; start < 107; start++ {
		delayed := caller.pausing(between(start, start+2, steady(2), nil)).taking(between(start+2, start+25, steady(2000), prompt))
		if o := (scene{seconds: 200, noSurvey: true}).play(delayed, caller, caller); !o.isOneEpisode(lag.Unknown, int64(start), int64(start)+25, 1) {
			t.Error(start, o)
		}
	}
}

// Where probes are sparing, the answer that ends a silence comes seconds after the losses.
func TestProbesLostAsANeighbourLeavesBelongToItsEpisode(t *testing.T) {
	for end := 130.0; end < 137; end++ {
		late := between(100, end-7, anyOf(200), between(end-7, end, anyOf(200, never), prompt))
		o := scene{seconds: 200, foreign: between(100, end, steady(0.76), nil)}.play(all(late, caller, gamer)...)
		if !o.isOneEpisode(lag.Neighbour, 100, int64(end), 2) || o.episodes[0].End-monday > int64(end)+2 {
			t.Error(end, o)
		}
	}
}

// forkineye/ESPixelStick #459: an ESP32 dozes between beacons, and turning power saving off cured it.
func TestADozingBoardIsToldOfPowerSaving(t *testing.T) {
	for _, tripMS := range []curve{inTurn(28, 45, 117, 346, 288, 318, 315, 329, 130, 555, 223, 577, 212), inTurn(119, 25, 67, 87, 103, 102, 115, 24, 43, 49, 63, 84, 112, 94, 142, 21)} {
		if o := (scene{}).play(reader.taking(tripMS), caller); !strings.Contains(o.rows[0].Advice, "power saving") || o.rows[1].Cause != lag.None {
			t.Error(o)
		}
	}
}

// RMerl/asuswrt-merlin #1116: a phone's upload fills the line, and pings to the Internet take 2 s.
func TestAFullLineIsJudgedAgainstItsOwnUsualRoundTrip(t *testing.T) {
	for usual, full := range map[float64]float64{18: 2000, 5: 200, 600: 1500, 30: 6000} {
		o := scene{lineMS: between(300, 420, anyOf(full), anyOf(usual))}.play(gamer, caller, sleeper)
		if !o.isOneEpisode(lag.Line, 300, 420, 2) || o.causes() != "line, line, unknown" || math.Abs(float64(o.episodes[0].Figures.UsualMS)/usual-1) > 0.2 {
			t.Errorf("%g ms: %v", full, o)
		}
	}
}

func TestTheLineIsNotBlamedForADeviceWhoseWiFiLags(t *testing.T) {
	late := between(300, 420, anyOf(400), prompt)
	if o := (scene{lineMS: late}).play(all(late, gamer, caller)...); o.causes() != "stall, stall" || o.rows[0].LateS > 130 {
		t.Error(o)
	}
}

func TestEachSentenceSaysWhatWasPinged(t *testing.T) {
	for want, c := range map[string]struct {
		pinged radio.Target
		lineMS curve
	}{
		"Wi-Fi alone": {radio.Router, steady(never)},
		"Pings to the router were no slower than usual, but the line beyond it was not measured": {radio.Router, anyOf(2)},
		"Pings to the provider's first hop were no slower than usual.":                           {radio.Provider, anyOf(20)},
		"Pings to line_host took 400 ms on average, against the usual 2":                         {radio.RemoteHost, between(300, 400, steady(400), steady(20))},
		"That host is on your own network":                                                       {radio.Router, between(300, 400, steady(400), steady(2))},
	} {
		s := scene{lineMS: c.lineMS, change: func(_ float64, s *radio.Snapshot) { s.Line.Pinged = c.pinged }}
		if o := s.play(caller); !strings.Contains(o.rows[0].Evidence+o.rows[0].Advice, want) {
			t.Error(want, o)
		}
	}
}

func TestOneThatLagsComesFirstAmongManyDevices(t *testing.T) {
	cast := slices.Repeat([]actor{reader.with(func(a *actor) { a.mbps, a.aggregate = 1200, 8 })}, 300)
	cast[249].tripMS = anyOf(20, 400, 600)
	if o := (scene{seconds: 300}).play(cast...); o.worst.MAC != address(249) || o.worst.Episodes == 0 || len(o.rows) != 300 {
		t.Error(o.worst, len(o.rows))
	}
}

func TestARowNeverContradictsItself(t *testing.T) {
	for seed := range uint64(40) {
		chance := rand.New(rand.NewPCG(seed, 2))
		s := scene{seconds: 200, seed: seed, foreign: steady(0.8 * chance.Float64())}
		o := s.play(caller.taking(sometimes(0.1*chance.Float64(), 400)), gamer.pausing(pauses(20+100*chance.Float64(), 3*chance.Float64())), reader)
		for _, d := range o.rows {
			if d.Cause == lag.None && (d.Episodes > 0 || d.RoundTrips.Late >= 0.02) || d.Episodes > 0 && d.Advice == "" {
				t.Fatalf("seed %d: %v", seed, o)
			}
		}
	}
}
