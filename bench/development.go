package main

import (
	"fmt"
	"strings"
)

// developmentSet returns the scenarios that the agent was developed on.
func developmentSet() []scenario {
	const (
		a20       = "standard=a count=20 mcs=5 up=udp"
		ac30      = "standard=ac width=40 count=30 up=udp"
		n3        = "standard=n count=3 mcs=5 up=udp"
		n20       = "standard=n count=20 mcs=5 up=udp"
		light     = " count=3 up=160 bytes=200 timed=true"
		ccodRadio = "standard=ax ampdu=0"
		ccodGroup = " count=%d mcs=11 metres=1 up=udp"
	)
	set := []scenario{
		steady("a-2", saturated, "standard=a count=2 up=udp"),
		steady("a-5", saturated, "standard=a count=5 up=udp"),
		steady("a-20", saturated, a20),
		steady("n-3", saturated, n3).lasting(60, 10),
		steady("n-20", saturated, n20),
		steady("n-12-single", saturated, "standard=n ampdu=0 count=12 up=udp"),
		steady("ac-2", saturated, "standard=ac count=2 up=udp"),
		steady("ac-30", saturated, ac30),
		steady("ac-15-short", saturated, "standard=ac ampdu=8000 count=15 up=udp"),
		steady("ax-10", saturated, "standard=ax count=10 mcs=9 metres=3 up=udp").lasting(60, 6),
		steady("ax-50", saturated, "standard=ax count=50 mcs=4 up=udp"),
		steady("a-mixed", saturated, "standard=a count=6 up=udp count=5 mcs=4 metres=20 up=udp count=3 mcs=1 metres=22 up=udp"),
		steady("ac-mixed", saturated, "standard=ac count=6 mcs=8 metres=3 up=udp count=6 mcs=4 metres=12 up=udp count=4 mcs=1 metres=22 up=udp").lasting(12, 12),
		steady("n-fading", saturated, "standard=n fading=true count=15 mcs=4 metres=10 up=udp"),

		steady("tcp-a-10", tcpUplink, "standard=a count=10 mcs=5 up=tcp").lasting(6, 4),
		steady("tcp-n-15", tcpUplink, "standard=n count=15 up=tcp"),
		steady("tcp-ac-4", tcpUplink, "standard=ac count=4 up=tcp"),

		steady("hidden-a", hidden, "standard=a count=5 room=1 up=udp count=5 room=2 up=udp").lasting(steadySeconds, 2),
		steady("hidden-n", hidden, "standard=n ampdu=16000 count=5 room=1 up=udp count=5 room=2 up=udp").lasting(steadySeconds, 6),
		steady("hidden-ac", hidden, "standard=ac count=8 mcs=5 room=1 up=udp count=8 mcs=5 room=2 up=udp"),
		steady("hidden-ac-few", hidden, "standard=ac count=10 up=udp count=2 room=1 up=udp count=2 room=2 up=udp"),

		steady("a-2-of-30", fewBusy, "standard=a count=2 mcs=5 up=udp count=28 mcs=5"),
		steady("ac-4-of-30", fewBusy, "standard=ac count=4 up=udp count=26 up=24 bytes=300").lasting(steadySeconds, 6),

		steady("n-arrive", crowd, n20).after(n3+" count=17 mcs=5 up=udp start=6", 6+settleSeconds),
		steady("n-leave", crowd, n3).lasting(5, 10).after(n3+" count=17 mcs=5 up=udp stop=6", 6+3),
		steady("a-leave", crowd, "standard=a count=2 up=udp").after("standard=a count=2 up=udp count=14 up=udp stop=5", 5+3),

		steady("both-ac", bothUDP, "standard=ac count=15 up=udp count=4 down=udp").lasting(12, 12),
		steady("both-n", bothUDP, "standard=n count=20 mcs=4 up=udp count=2 mcs=4 down=udp").lasting(12, 12),
		steady("both-tcp", bothTCP, "standard=n count=12 mcs=5 up=tcp count=4 mcs=5 down=tcp").lasting(12, 0),

		steady("download-udp", quiet, "standard=ac count=6 down=udp"+light),
		steady("download-tcp", quiet, "standard=n count=10 down=tcp"+light).lasting(8, 0),
		steady("idle", quiet, "standard=n count=15 up=8 bytes=200"+light),

		steady("neighbour-n", neighbour, "standard=n count=12 mcs=3 up=udp count=8 mcs=3 neighbour=true up=udp").lasting(45, 45),
		steady("neighbour-a", neighbour, "standard=a count=10 mcs=2 up=udp count=4 mcs=2 neighbour=true up=udp").lasting(20, 10),
		steady("neighbour-one", neighbour, "standard=n count=15 mcs=3 up=udp count=1 mcs=3 neighbour=true down=udp").lasting(30, 30),

		steady("rts-ac", other, "standard=ac rts=true count=15 up=udp"),
		steady("rts-a", other, "standard=a rts=true count=10 mcs=5 up=udp"),
		steady("bursty", other, "standard=n count=16 mcs=4 up=udp on=1 off=2").lasting(20, 0),
		steady("paced", other, "standard=n count=16 up=2000").lasting(steadySeconds, 6),
	}

	growing := []string{ccodRadio}
	for step := range 10 {
		growing = append(growing, fmt.Sprintf(ccodGroup+" start=%.1f", 5, 1.5*float64(step)))
	}
	for _, stations := range []int{5, 15, 30, 50} {
		network := ccodRadio + fmt.Sprintf(ccodGroup, stations)
		set = append(set, steady(fmt.Sprint("ccod-", stations), ccod, network).lasting(3, 1))
	}
	return append(set, steady("ccod-growing", ccod, strings.Join(growing, "")).lasting(10, 0))
}
