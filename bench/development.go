package main

import (
	"fmt"
	"slices"
	"strings"
)

// steadySeconds is long enough for a count of changes a minute to mean something.
const steadySeconds = 45

// At stock a small group's share wanders by 5% and more over half a minute, so the
// rows that judge such shares run for sharesSeconds.
const sharesSeconds = 80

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
		steady("a-5", saturated, "standard=a count=5 up=udp"),
		steady("a-20", saturated, a20),
		steady("n-3", saturated, n3).lasting(60, 10),
		steady("n-20", saturated, n20),
		steady("n-12-single", saturated, "standard=n ampdu=0 count=12 up=udp"),
		steady("ac-30", saturated, ac30),
		steady("ac-15-short", saturated, "standard=ac ampdu=8000 count=15 up=udp"),
		steady("ax-10", saturated, "standard=ax count=10 mcs=9 metres=3 up=udp").lasting(60, 6),
		steady("ax-50", saturated, "standard=ax count=50 mcs=4 up=udp"),
		steady("n-fading", saturated, "standard=n fading=true count=15 mcs=4 metres=10 up=udp"),

		steady("a-2", twoUploaders, "standard=a count=2 up=udp"),
		steady("ac-2", twoUploaders, "standard=ac count=2 up=udp"),
		steady("a-2-of-30", twoUploaders, "standard=a count=2 mcs=5 up=udp count=28 mcs=5"),
		steady("a-leave", twoUploaders, "standard=a count=2 up=udp").after("standard=a count=2 up=udp count=14 up=udp stop=5", 5+3),

		steady("a-mixed", spread, "standard=a count=6 up=udp count=5 mcs=4 metres=20 up=udp count=3 mcs=1 metres=22 up=udp"),
		steady("ac-mixed", spread, "standard=ac count=6 mcs=8 metres=3 up=udp count=6 mcs=4 metres=12 up=udp count=4 mcs=1 metres=22 up=udp").lasting(12, 12),
		steady("ac-spread", spread, "standard=ac count=4 mcs=3 metres=2 up=udp count=4 mcs=3 metres=6 up=udp count=4 mcs=3 metres=14 up=udp count=4 mcs=3 metres=28 up=udp").lasting(12, 12),
		steady("minstrel", spread, "standard=ac minstrel=true count=6 up=udp count=6 metres=30 up=udp").lasting(10, 0),

		steady("tcp-a-10", tcpUplink, "standard=a count=10 mcs=5 up=tcp").lasting(6, 4),
		steady("tcp-n-15", tcpUplink, "standard=n count=15 up=tcp"),
		steady("tcp-ac-4", tcpUplink, "standard=ac count=4 up=tcp"),

		steady("hidden-a", hidden, "standard=a count=5 room=1 up=udp count=5 room=2 up=udp").lasting(steadySeconds, 2),
		steady("hidden-a-three", hidden, "standard=a count=4 mcs=5 room=1 up=udp count=4 mcs=5 room=2 up=udp count=4 mcs=5 room=3 up=udp").lasting(8, 2),
		steady("hidden-n", hidden, "standard=n ampdu=16000 count=5 room=1 up=udp count=5 room=2 up=udp").lasting(steadySeconds, 6),
		steady("hidden-ac", hidden, "standard=ac count=8 mcs=5 room=1 up=udp count=8 mcs=5 room=2 up=udp"),
		steady("hidden-ac-few", hidden, "standard=ac count=10 up=udp count=2 room=1 up=udp count=2 room=2 up=udp"),

		steady("hidden-ring", hidden, "standard=a power=16 rayleigh=true count=20 mcs=4 metres=25 up=udp").lasting(10, 2),
		steady("near-far", nearAndFar, "standard=ac power=16 ideal=true"+nearToFar(20, 3, 35)).lasting(20, 8),

		steady("ac-4-of-30", fewBusy, "standard=ac count=4 up=udp count=26 up=24 bytes=300").lasting(steadySeconds, 6),

		steady("n-arrive", crowd, n20).after(n3+" count=17 mcs=5 up=udp start=6", 6+settleSeconds),
		steady("n-leave", crowd, n3).lasting(5, 10).after(n3+" count=17 mcs=5 up=udp stop=6", 6+3),

		steady("both-ac", bothUDP, "standard=ac count=15 up=udp count=4 down=udp").lasting(12, 12),
		steady("both-n", bothUDP, "standard=n count=20 mcs=4 up=udp count=2 mcs=4 down=udp").lasting(12, 12),
		steady("both-tcp", bothTCP, "standard=n count=12 mcs=5 up=tcp count=4 mcs=5 down=tcp").lasting(12, 0),

		steady("download-udp", quiet, "standard=ac count=6 down=udp"+light),
		steady("download-tcp", quiet, "standard=n count=10 down=tcp"+light).lasting(8, 0),
		steady("idle", quiet, "standard=n count=15 up=8 bytes=200"+light),

		steady("neighbour-n", neighbour, "standard=n count=12 mcs=3 up=udp count=8 mcs=3 neighbour=true up=udp").lasting(45, 45),
		steady("neighbour-a", neighbour, "standard=a count=10 mcs=2 up=udp count=4 mcs=2 neighbour=true up=udp").lasting(20, 10),
		steady("neighbour-one", neighbour, "standard=n count=15 mcs=3 up=udp count=1 mcs=3 neighbour=true down=udp").lasting(sharesSeconds, sharesSeconds),

		steady("rts-ac", other, "standard=ac rts=true count=15 up=udp"),
		steady("rts-a", other, "standard=a rts=true count=10 mcs=5 up=udp"),
		steady("bursty", other, "standard=n count=16 mcs=4 up=udp on=1 off=2").lasting(20, 0),
		steady("paced", other, "standard=n count=16 up=2000").lasting(steadySeconds, 6),

		steady("deaf-1", unruly, "standard=ac count=20 up=udp count=1 deaf=true up=udp").lasting(30, 30),
		steady("deaf-4", unruly, "standard=n count=12 mcs=5 up=udp count=4 mcs=5 deaf=true up=udp").lasting(sharesSeconds, sharesSeconds),
		steady("video-1", unruly, "standard=ac count=12 up=udp count=1 video=true up=udp").lasting(30, 30),

		steady("rts-half", mixed, "standard=ac count=8 up=udp count=8 rts=true up=udp"),
		steady("rts-most", mixed, "standard=ac count=4 up=udp count=16 rts=true up=udp"),
		steady("amsdu", mixed, "standard=ac width=80 streams=2 amsdu=7935 ampdu=1048575 count=10 mcs=9 metres=2 up=udp").lasting(3, 2),

		steady("stepped-900", oddCounters, n20).lasting(steadySeconds, 6).seenThrough("step=900"),
		steady("stepped-700", oddCounters, n3).lasting(steadySeconds, 10).seenThrough("step=700"),
		steady("clean-busy", oddCounters, n20).lasting(steadySeconds, 6).seenThrough("clean-busy=true"),
	}

	growing := []string{ccodRadio}
	for step := range 10 {
		growing = append(growing, fmt.Sprintf(ccodGroup+" start=%.1f", 5, 1.5*float64(step)))
	}
	for _, stations := range []int{5, 15, 30, 50} {
		network := ccodRadio + fmt.Sprintf(ccodGroup, stations)
		set = append(set, steady(fmt.Sprint("ccod-", stations), ccod, network).lasting(3, 1))
	}
	set = append(set, steady("ccod-growing", ccod, strings.Join(growing, "")).lasting(10, 0))
	return slices.Concat(peopleSet(), set, callSet(), siteSet())
}

// nearToFar spreads uploaders evenly between two distances.
func nearToFar(count int, near, far float64) (groups string) {
	for i := range count {
		groups += fmt.Sprintf(" count=1 metres=%.1f up=udp", near+(far-near)*float64(i)/float64(count-1))
	}
	return groups
}

// calls returns a group of stations in calls of the given kbit/s.
func calls(count, up, down int) string {
	return fmt.Sprintf(" count=%d up=call%d down=call%d", count, up, down)
}

func callSet() []scenario {
	six := "standard=ac" + calls(6, 1200, 1800)
	return []scenario{
		slow("calls-uploads", crowdedCalls, six+" count=8 up=tcp"),
		slow("calls-uploads-rts", crowdedCalls, "rts=true "+six+" count=8 up=tcp"),
		slow("calls-16", crowdedCalls, "standard=ac"+calls(16, 1200, 1800)),
		slow("calls-downloads", crowdedCalls, six+" count=3 down=tcp"),
		slow("calls-udp", crowdedCalls, "standard=n queue=500 lifetime=500"+calls(4, 700, 700)+" mcs=5 count=10 mcs=5 up=udp"),
		slow("calls-amsdu", crowdedCalls, "standard=ac width=80 amsdu=7935 ampdu=1048575"+calls(4, 1200, 1800)+" mcs=8 metres=2 count=12 mcs=8 metres=2 up=udp"),
		slow("calls-a", crowdedCalls, "standard=a queue=500 lifetime=500"+calls(4, 600, 900)+" mcs=5 count=6 mcs=5 up=tcp"),

		slow("calls-alone", easyCalls, six),
		slow("calls-one-upload", easyCalls, "standard=ac"+calls(3, 1200, 1800)+" count=1 up=tcp"),
		slow("calls-wan", easyCalls, "wan=12 "+six+" count=8 up=tcp"),
		slow("calls-slow-line", easyCalls, "wan=35 standard=ac width=40"+calls(4, 1200, 1800)+" count=12 up=tcp"),
		slow("calls-neighbour", callsBesideNeighbour, "standard=ac"+calls(6, 400, 600)+" count=5 neighbour=true up=udp").lasting(20, 0),
	}
}

// site gives each AP one of the groups.
func site(groups ...string) string {
	words := []string{"standard=ac"}
	for cell, group := range groups {
		for word := range strings.FieldsSeq(group) {
			words = append(words, word)
			if strings.HasPrefix(word, "count=") {
				words = append(words, fmt.Sprint("cell=", cell))
			}
		}
	}
	return strings.Join(words, " ")
}

func siteSet() []scenario {
	uploads := func(count int) string { return fmt.Sprintf("count=%d up=udp", count) }
	const tcp = "count=6 up=tcp"
	three, five := site(uploads(6), uploads(6), uploads(6)), calls(5, 1200, 1800)
	viewing := calls(1, 500, 4000) + " count=1 down=tcp"
	carried := func(s scenario, c carrier) scenario {
		s.carrier = c
		return s
	}
	broken := func(name string, c carrier) scenario {
		return carried(slow(name, siteBroken, three).after(three, breakSecond+10).lasting(sharesSeconds, 0), c)
	}
	return []scenario{
		slow("site-3", siteUploads, three).lasting(12, 0),
		slow("site-3-tcp", siteUploads, site(tcp, tcp, tcp)),
		slow("site-2-unequal", siteUploads, site(uploads(12), uploads(2))).lasting(12, 0),
		slow("site-6", siteUploads, site(uploads(1), uploads(2), uploads(3), uploads(3), uploads(4), uploads(5))).lasting(12, 0),
		slow("site-calls", siteCalls, site(five, five, five)),
		slow("site-calls-downloads", siteCalls, site(calls(3, 1200, 1800)+" count=2 down=tcp", calls(3, 1200, 1800)+" count=1 down=tcp")),
		slow("site-4-downloads", siteCalls, "width=40 "+site(viewing, viewing, viewing, viewing)),
		slow("site-4-downloads-in-turn", siteCalls, "in-turn=true "+site(viewing, viewing, viewing, viewing)),
		slow("site-apart", siteApart, "apart=0-1 "+site(uploads(10), uploads(3))),
		slow("site-chain", siteAwkward, "apart=0-2 "+three).lasting(24, 0),
		slow("site-stranger", siteAwkward, site(uploads(6), uploads(6))+" count=6 neighbour=true up=udp").lasting(sharesSeconds, 0),
		carried(slow("site-dry-run", siteAwkward, three).lasting(24, 0), dryMember),
		carried(slow("site-lossy", siteLossy, three).lasting(12, 0), lossy),
		carried(slow("site-late", siteLossy, three).lasting(12, 0), late),
		broken("site-death", dyingMember),
		broken("site-split", splitting),
	}
}
