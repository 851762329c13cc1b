package tuner

import (
	"fmt"
	"math"
	"time"

	"github.com/cwtune/cwtune/radio"
)

const (
	// A raised window changes who looks heavy, and files come with pauses, so the window
	// that light traffic wanted is kept for lightMemory.
	lightMemory = 15 * time.Second

	// Below leastUplink of our data, what goes up is acknowledgements and requests, which a larger window only delays.
	leastUplink = 0.1
	// Leaving stock takes raiseGain, the model's error, or a crowd with RTS/CTS would be tuned for nothing.
	// A move takes moveGain, or a steady crowd's window would flip between two that are about as good.
	raiseGain, moveGain = 0.015, 0.008

	// Light traffic gains from the neutral window once sharedAir is in use, by anyone, and from a larger
	// one once our own payload airtime reaches busyAir. mildWindow is the least CWmin that is then worth setting.
	sharedAir, busyAir          = 0.3, 0.42
	mildWindow         radio.CW = 63
	// Under leastOwnAir, the rest of the busy time may be our own traffic, which offload hides, or a survey that is stuck.
	leastOwnAir = 0.075
	// The AP must serve every station in use with one contender's TXOPs, so each adds slotsEach to the clients' CWmin.
	slotsEach = 10
	// APs with heavy downloads always have a frame waiting, so each adds slotsPerAP to the APs' own window.
	slotsPerAP = 28
	// Beyond slotsHeavy for each heavy upload, their backoff leaves too much of the air idle.
	slotsHeavy = 40
	// Uploads with under fullUplink of our data have less to give, and get a smaller window in
	// proportion. Else files in a busy office take over twice as long.
	fullUplink = 0.68

	// Beside light traffic and heavy downloads, the AP gets one TXOP for every queuesPerTXOP of its
	// queues. With more, the downloads starve uploads and calls, and with fewer, pages are slow.
	// With longTXOP it serves more queues in each, and gets one for every queuesPerLongTXOP.
	queuesPerTXOP, queuesPerLongTXOP = 2.4, 5
	// Beside a neighbour, pages can be so slow that they pass for heavy downloads. The AP gives way only from heavyDownlink of the air.
	heavyDownlink = 0.25
	// At stock the clients' windows double so often that the AP wins about stockAPAccesses for each of a client's.
	// Where only goodput counts it keeps that many, so that the two directions keep their shares.
	stockAPAccesses = 4
	// apAtStock is a shift so large that the AP's CWmin stays at stock.
	apAtStock = 16
)

// A demand follows what the crowd has asked for of late.
type demand struct {
	windows, apAccesses maxFilter
	last                radio.CW
}

// update returns the CWmin that the crowd wants. The AP's is that, shifted right by apShift.
func (d *demand) update(p *poll) (wanted level, apShift int) {
	apShift = apAtStock
	accesses := d.apAccesses.update(p.apAccesses(), p.now, lightMemory)
	if accesses > 0 {
		apShift = doublings(accesses)
	}
	// With uploads alone a window that is too large costs goodput, so it is kept for one odd poll only.
	memory := p.twoPolls()
	if p.light() {
		wanted, memory = p.forTheLight(), lightMemory
	} else {
		wanted = p.optimum(d.last, apShift)
	}
	d.last = radio.CW(d.windows.update(float64(wanted.window), p.now, memory))
	if d.last > max(wanted.window, p.stock.Clients.Min) {
		return level{d.last, fmt.Sprintf("%s, and the crowd wanted CWmin %d a moment ago", p.whoContends(), d.last)}, apShift
	}
	return wanted, apShift
}

// apAccesses returns how many TXOPs the AP needs for each of a client's. It is zero
// without heavy downloads, since the AP then takes no more than it needs.
func (p *poll) apAccesses() float64 {
	crowd := &p.Crowd
	switch {
	case (p.Goal == Throughput || p.Unguarded) && p.Limits.AP > p.stock.AP.Min, p.apsCollide():
		return stockAPAccesses
	case crowd.Downloads == 0, p.besideNeighbour() && p.PayloadAirtime*(1-p.UplinkShare) < heavyDownlink:
		return 0
	}
	queues, aps := crowd.Downloads+crowd.Uploads*crowd.Acknowledged, max(1, crowd.APs)
	switch {
	case !p.light():
		return max(2, queues/aps)
	case p.apBursts:
		return max(1, (queues+crowd.Light)/queuesPerLongTXOP/aps)
	}
	return max(2, (queues+crowd.Light)/queuesPerTXOP/aps)
}

func doublings(factor float64) int { return int(math.Round(math.Log2(max(1, factor)))) }

// windowOf returns the legal CWmin that is nearest to so many slots.
func windowOf(slots float64) radio.CW {
	return min(radio.Exponent(doublings(slots)), radio.MaxCW.Exponent()).CW()
}

// forTheLight returns the window that serves light traffic first, as far as the heavy can bear it.
func (p *poll) forTheLight() level {
	shared := p.PayloadAirtime+p.ForeignAirtime >= sharedAir && p.PayloadAirtime >= leastOwnAir && p.UplinkShare >= leastUplink
	switch {
	case p.PayloadAirtime < busyAir && shared && p.neutral > p.stock.Clients.Min:
		return level{p.neutral, p.whyLight()}
	case p.PayloadAirtime < busyAir:
		return level{why: p.whyRoomy()}
	case p.PayloadAirtime > 1: // rates that are stuck, with no survey to correct them
		return level{why: "the driver's bit rates cannot carry this traffic, so nothing shows how full the channel is"}
	case p.UplinkShare < leastUplink:
		return p.forDownloads()
	}
	heavy, light := p.Crowd.Uploads, p.Crowd.Light
	// A room full of callers collides too, with or without a heavy upload among them.
	// So the other contenders count as heavy uploads, in proportion to the uplink's airtime.
	others := max(0, p.Contenders-heavy) * p.PayloadAirtime * p.UplinkShare
	// A flat window cannot recover from being too small, so it needs the paper's optimum too.
	needed := max(slotsEach*(max(heavy, others)+light), float64(p.optimum(0, apAtStock).window))
	bearable := slotsHeavy * max(heavy*min(1, p.UplinkShare/fullUplink), others)
	return level{max(mildWindow, windowOf(min(needed, bearable)), p.forDownloads().window), p.whyLight()}
}

// apsCollide reports whether the heavy contenders are access points, and not stations.
func (p *poll) apsCollide() bool {
	return p.Site.DownloadingAPs > 1 && p.Crowd.Downloads > 0 && p.Crowd.Uploads < 0.5
}

// forDownloads returns the clients' window that goes with the one that the APs need among themselves.
func (p *poll) forDownloads() level {
	if !p.apsCollide() {
		return level{why: "the traffic is mostly download, which does not collide with itself"}
	}
	aps := p.Site.DownloadingAPs
	return level{windowOf(slotsPerAP * stockAPAccesses * float64(aps)), fmt.Sprintf("the downloads of %d access points collide", aps)}
}

// optimum returns the paper's: the window with the most goodput, or the present one if that is about as good.
func (p *poll) optimum(present radio.CW, apShift int) level {
	switch {
	case !p.Saturated:
		return level{why: p.whyRoomy()}
	case p.UplinkShare < leastUplink && !p.Unguarded:
		return p.forDownloads()
	}
	goodput := func(window radio.CW) float64 { return p.Predict(p.setting(window, apShift)).Total() }
	best := p.stock.Clients.Min
	atStock := goodput(best)
	most := atStock
	for best < p.Limits.Clients {
		next := goodput(best.Doubled())
		if next <= most {
			break // goodput has one peak
		}
		best, most = best.Doubled(), next
	}
	switch {
	case present > p.stock.Clients.Min && most < (1+moveGain)*goodput(present):
		best = present
	case most < (1+raiseGain)*atStock:
		return level{why: "too few stations contend, or their collisions cost too little, for a larger window to pay"}
	}
	return level{best, p.whoContends() + ", and the model expects more goodput than at stock"}
}
