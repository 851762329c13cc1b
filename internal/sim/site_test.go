package sim_test

import (
	"cmp"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/cwtune/cwtune/agent"
	"github.com/cwtune/cwtune/internal/config"
	"github.com/cwtune/cwtune/internal/report"
	"github.com/cwtune/cwtune/internal/sim"
	"github.com/cwtune/cwtune/radio"
)

// A member is an access point that gets its peers' announcements with its snapshot.
type member struct {
	*sim.Cell
	peers []radio.Announcement
}

func (m *member) Read() (*radio.Snapshot, error) {
	s, err := m.Cell.Read()
	s.Peers = m.peers
	return s, err
}

// A site is some channels, each out of earshot of the others.
type site struct {
	channels      []sim.Config
	from, seconds int
	// flags are by member. hears says whether an announcement arrives; nil means always.
	flags map[int][2]string
	hears func(second, from, to int) bool
}

// play returns each member's mean goodput in Mbit/s, with agents or at a fixed setting.
func (s site) play(t *testing.T, fixed *radio.Windows) (mbps []float64, last []radio.Decision) {
	t.Helper()
	for seed := range *seeds {
		var channels []*sim.Channel
		var members []*member
		var loops []*agent.Loop
		for _, network := range s.channels {
			network.Seed = seed + 100*uint64(len(channels))
			channels = append(channels, sim.New(network))
			for i, g := range network.Groups {
				if !g.Neighbour && (i == 0 || g.Cell != network.Groups[i-1].Cell) {
					m, cfg := &member{Cell: channels[len(channels)-1].Cell(g.Cell)}, config.Default()
					if flag, ok := s.flags[len(members)]; ok && cfg.Override(flag[0], flag[1]) != nil {
						t.Fatal(flag)
					}
					members, loops = append(members, m), append(loops, agent.NewLoop(m, cfg))
				}
			}
		}
		last = make([]radio.Decision, len(members))
		if mbps == nil {
			mbps = make([]float64, len(members))
		}
		for second := range s.from + s.seconds + 1 {
			for i, m := range members {
				weight := 0.012 / float64(*seeds) / float64(s.seconds)
				mbps[i] += weight * m.Delivered() * map[int]float64{s.from: -1, s.from + s.seconds: 1}[second]
				m.peers = nil
				for from, d := range last {
					if from != i && d.Announce != nil && (s.hears == nil || s.hears(second, from, i)) {
						m.peers = append(m.peers, *d.Announce)
					}
				}
				if fixed != nil {
					_ = m.Apply(*fixed)
				} else {
					last[i], _ = loops[i].Step()
					if testing.Verbose() {
						t.Logf("seed %d, %d s, AP %d: %s", seed, second, i, report.Describe(&last[i]))
					}
				}
				for _, c := range channels {
					c.Run(time.Second / time.Duration(len(members))) // so that polls are out of step
				}
			}
		}
	}
	return mbps, last
}

func cells(first int, crowds ...int) (config sim.Config) {
	for i, stations := range crowds {
		config.Groups = append(config.Groups, with(uploading(stations, 135, 42), func(g *sim.Group) { g.Cell = first + i }))
	}
	return config
}

func sum(values []float64) (total float64) {
	for _, v := range values {
		total += v
	}
	return total
}

func eachKeeps(t *testing.T, got, reference []float64, share float64) {
	t.Helper()
	for i := range got {
		atLeast(t, fmt.Sprint("AP ", i), got[i]/reference[i], share)
	}
}

func TestASiteTunesTogether(t *testing.T) {
	loss := rand.New(rand.NewPCG(1, 1))
	for name, s := range map[string]site{
		"three":   {channels: []sim.Config{cells(0, 6, 6, 6)}},
		"unequal": {channels: []sim.Config{cells(0, 14, 2)}},
		"five":    {channels: []sim.Config{cells(0, 2, 3, 4, 5, 6)}},
		"lossy":   {channels: []sim.Config{cells(0, 6, 6, 6)}, hears: func(int, int, int) bool { return loss.IntN(5) > 0 }},
	} {
		t.Run(name, func(t *testing.T) {
			s.from, s.seconds = 8, 40
			got, _ := s.play(t, nil)
			stock, _ := s.play(t, new(radio.DefaultStock()))
			best, _ := s.play(t, new(setting(511, 15, 0)))
			atLeast(t, "of the best", sum(got)/sum(best), 0.95)
			eachKeeps(t, got, stock, 1)
		})
	}
}

func TestPeersOutOfEarshotTuneAlone(t *testing.T) {
	s := site{channels: []sim.Config{cells(0, 20), cells(1, 3)}, from: 8, seconds: 30}
	got, last := s.play(t, nil)
	s.hears = func(int, int, int) bool { return false }
	alone, _ := s.play(t, nil)
	eachKeeps(t, got, alone, 0.97)
	if last[0].Estimate.Peers[0].Standing != radio.OutOfEarshot {
		t.Errorf("%+v", last[0].Estimate.Peers)
	}
}

func TestNobodyPaysForAPeerThatWillNotMove(t *testing.T) {
	three, stranger := []sim.Config{cells(0, 6, 6, 6)}, cells(0, 6, 6)
	stranger.Groups = append(stranger.Groups, with(uploading(6, 135, 42), func(g *sim.Group) { g.Neighbour = true }))
	for name, s := range map[string]site{
		"a dry run":   {channels: three, flags: map[int][2]string{1: {"dry-run", "true"}}, from: 8},
		"a lower cap": {channels: three, flags: map[int][2]string{1: {"max-cw", "63"}}, from: 8},
		"a stranger":  {channels: []sim.Config{stranger}, from: 8},
		"a split":     {channels: three, hears: func(second, from, to int) bool { return second < 10 || (from != 1 && to != 1) }, from: 20},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s.seconds = 250
			got, _ := s.play(t, nil)
			stock, _ := s.play(t, new(radio.DefaultStock()))
			eachKeeps(t, got, stock, leastKept(t))
		})
	}
}

func TestADryRunSaysWhatTuningTogetherWouldGain(t *testing.T) {
	dry := [2]string{"dry-run", "true"}
	_, last := site{channels: []sim.Config{cells(0, 6, 6, 6)}, flags: map[int][2]string{0: dry, 1: dry, 2: dry}, seconds: 10}.play(t, nil)
	d := last[0]
	announcement, err := json.Marshal(d.Announce)
	if p := d.PredictedMbps; p.Chosen < 1.2*p.Stock || d.Doubtful || !d.Announce.Fixed || err != nil {
		t.Errorf("%s\n%s", report.Describe(&d), announcement)
	}
}

// The liar claims a real neighbour's traffic as its own, and that it gains from whatever we choose.
func TestALiarCausesOnlyShortTries(t *testing.T) {
	var ours radio.Load
	for name, twist := range map[string]func(second int, a *radio.Announcement){
		"of a gain": func(int, *radio.Announcement) {},
		"of calls": func(_ int, a *radio.Announcement) {
			a.Load.Light, a.Load.LightUp, a.Load.LightDown = 4, 500, 500
		},
		"of the air that we lose": func(_ int, a *radio.Announcement) {
			a.Load.PayloadTime = 0.6 - ours.PayloadTime
			a.Load.Airtime, a.Load.Use, a.Load.UplinkTime = a.Load.PayloadTime, a.Load.PayloadTime+0.1, a.Load.PayloadTime
		},
		"on and off":     func(second int, a *radio.Announcement) { a.Version += second / 6 % 2 },
		"beyond our cap": func(_ int, a *radio.Announcement) { a.Wish = &radio.Wish{Clients: 32767, AP: 32767, TXOPLimit: 32} },
		"never ready":    func(_ int, a *radio.Announcement) { a.Ran = nil },
	} {
		channel := sim.New(network(uploading(8, 135, 42), with(uploading(8, 135, 42), func(g *sim.Group) { g.Neighbour = true })))
		m, cfg := &member{Cell: channel.Cell(0)}, config.Default()
		_ = cfg.Override("max-cw", "255")
		loop := agent.NewLoop(m, cfg)
		var offStock int
		for second := range 1200 {
			d, _ := loop.Step()
			if d.Windows != radio.DefaultStock() {
				offStock++
			}
			if d.Clients.Min > 255 || d.AP.Max > 255 || (d.Clients.TXOPLimit > 0 && d.Clients.TXOPLimit < 3008) {
				t.Fatalf("%s: %s", name, report.Describe(&d))
			}
			lie := *d.Announce
			ours = *cmp.Or(lie.Load, &ours)
			lie.ID, lie.Ran, lie.Wish = 7, &lie.Chosen, &radio.Wish{Clients: 255, AP: 63}
			lie.Load = &radio.Load{Airtime: 0.3, Use: 0.4, Contenders: 8, UpMbps: 40 + float64(d.Clients.Min), Packets: 3300, PayloadTime: 0.3, UplinkTime: 0.3, Uploads: 8}
			twist(second, &lie)
			m.peers = []radio.Announcement{lie}
			channel.Run(time.Second)
		}
		// A try takes two polls, once a minute. Light traffic then tries the neutral window too.
		most := 50
		if name == "of calls" {
			most *= 2
		}
		t.Logf("%s: %d s", name, offStock)
		if offStock > most {
			t.Errorf("%s: off stock for %d s in twenty minutes", name, offStock)
		}
	}
}
