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
