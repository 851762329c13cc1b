package main

import (
	"fmt"
	"math/rand/v2"
)

// randomSet draws scenarios that nobody chose.
func randomSet(seed uint64, count int) []scenario {
	r := rand.New(rand.NewPCG(seed, 0))
	pick := func(options ...int) int { return options[r.IntN(len(options))] }

	var set []scenario
	for i := range count {
		standard := []string{"a", "n", "ac", "ax"}[r.IntN(4)]
		network := "standard=" + standard
		if standard != "a" {
			network += fmt.Sprintf(" width=%d ampdu=%d", pick(20, 40), pick(0, 6000, 20000, 65535, 65535))
		}
		mcs := 1 + r.IntN(7)
		group := func(count int, load string) {
			network += fmt.Sprintf(" count=%d mcs=%d metres=%d %s", count, mcs, 2+r.IntN(9), load)
		}

		kind, busy := saturated, 2+r.IntN(23)
		switch r.IntN(6) {
		case 0:
			kind = tcpUplink
			group(busy, "up=tcp")
		case 1:
			kind = fewBusy
			group(1+busy/4, "up=udp")
			group(10+r.IntN(15), fmt.Sprintf("up=%d bytes=300", 5+r.IntN(30)))
		case 2:
			kind = other
			group(busy, fmt.Sprintf("up=%d down=%d", 200+r.IntN(2000), 50+r.IntN(500)))
		default:
			group(busy, fmt.Sprintf("up=udp bytes=%d", pick(700, 1200, 1472)))
		}
		sc := steady(fmt.Sprintf("random-%d-%d", seed, i+1), kind, network)
		sc.drawn = true
		set = append(set, sc)
	}
	return set
}

// randomCrowds draws calls, unruly clients, RTS/CTS and sites, each kind in turn.
func randomCrowds(seed uint64, count int) []scenario {
	r := rand.New(rand.NewPCG(seed, 1))
	pick := func(options ...int) int { return options[r.IntN(len(options))] }

	var set []scenario
	for i := range count {
		name, mcs := fmt.Sprintf("crowd-%d-%d", seed, i+1), 4+r.IntN(4)
		network := fmt.Sprintf("standard=%s queue=%d lifetime=%d", []string{"n", "ac", "ax"}[r.IntN(3)], pick(500, 1000, 4000), pick(500, 10000))
		group := func(count int, load string) string { return fmt.Sprintf(" count=%d mcs=%d %s", count, mcs, load) }
		someCalls := func(count int) string {
			return calls(count, pick(500, 800, 1200), pick(800, 1200, 1800)) + fmt.Sprint(" mcs=", mcs)
		}
		var sc scenario
		switch i % 5 {
		case 0:
			sc = slow(name, crowdedCalls, network+someCalls(2+r.IntN(5))+group(3+r.IntN(8), "up=tcp"))
		case 1:
			bulk := []string{"down=tcp", "up=udp", "up=tcp rts=true"}[(seed+uint64(i/5))%3]
			sc = slow(name, crowdedCalls, network+someCalls(3+r.IntN(5))+group(2+r.IntN(4), bulk))
		case 2:
			kind := []string{"deaf", "video"}[r.IntN(2)]
			sc = steady(name, unruly, network+group(6+r.IntN(12), "up=udp")+group(1+r.IntN(3), "up=udp "+kind+"=true")).lasting(30, 30)
		case 3:
			sc = steady(name, mixed, network+group(2+r.IntN(10), "up=udp")+group(2+r.IntN(10), "up=udp rts=true"))
		default:
			for cell := range 2 + r.IntN(3) {
				network += group(2+r.IntN(6), fmt.Sprint("up=udp cell=", cell))
			}
			sc = slow(name, siteUploads, network).lasting(12, 0)
		}
		sc.drawn = true
		set = append(set, sc)
	}
	return set
}
