package demo

import (
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/cwtune/cwtune/internal/sim"
)

const (
	siteAPs, uploadersEach  = 3, 6
	siteScored, siteSeconds = 8, 60
)

// An arrangement is how a site's access points are run.
type arrangement string

const atStock, alone, together arrangement = "at stock", "alone", "together"

// Site shows three access points on one channel: at stock, each with a cwtune that
// knows nothing of the others, and tuning together. Only the last is recorded.
func (d Demo) Site() (string, error) {
	var table, story strings.Builder
	fmt.Fprintf(&table, "Mbit/s from second %d to %d:\n            AP 1    AP 2    AP 3   total\n", siteScored, siteSeconds)
	fmt.Fprintf(&story, "Built-in simulator, 802.11ac at 65 Mbit/s: %d access points share a channel,\nand %d stations upload to each.\n", siteAPs, uploadersEach)
	var stockTotal float64
	for _, m := range []arrangement{atStock, alone, together} {
		if m != atStock {
			fmt.Fprintf(&story, "\nAP 1, %s:\n", m)
		}
		mbps, err := d.playSite(m, &story)
		if err != nil {
			return "", err
		}
		var total float64
		fmt.Fprintf(&table, "%-8s", m)
		for _, each := range mbps {
			total += each
			fmt.Fprintf(&table, "%8.1f", each)
		}
		fmt.Fprintf(&table, "%8.1f", total)
		if m == atStock {
			stockTotal = total
		} else {
			fmt.Fprintf(&table, " (%+.0f%%)", 100*(total/stockTotal-1))
		}
		table.WriteString("\n")
	}
	return story.String() + "\n" + table.String(), nil
}

func (d Demo) playSite(m arrangement, story io.Writer) (mbps [siteAPs]float64, _ error) {
	config := sim.Config{Seed: d.Seed}
	for cell := range siteAPs {
		config.Groups = append(config.Groups, sim.Group{Cell: cell, Stations: uploadersEach, RateMbps: 65, Frames: 28, SNRdB: 40, UpMbps: sim.Saturated})
	}
	channel := sim.New(config)
	var aps [siteAPs]*accessPoint
	for i := range aps {
		aps[i] = d.accessPoint(channel.Cell(i))
	}
	if m != together {
		d.Trace = io.Discard
	}
	scored := sim.Delivered{Span: (siteSeconds - siteScored) * time.Second}
	for second := range siteSeconds + 1 {
		for i, ap := range aps {
			switch second {
			case siteScored:
				mbps[i] -= scored.Mbps(ap.Delivered())
			case siteSeconds:
				mbps[i] += scored.Mbps(ap.Delivered())
			}
			ap.peers = nil
			for _, other := range aps {
				if m == together && other != ap && other.decision.Announce != nil {
					ap.peers = append(ap.peers, *other.decision.Announce)
				}
			}
			if before := ap.decision.Windows; m != atStock {
				if err := ap.step(d.Trace, nil); err != nil {
					return mbps, err
				}
				if i == 0 && (second == 1 || (second > 1 && ap.decision.Windows != before)) {
					fmt.Fprintf(story, "%4d s  %s\n", second, ap.decision.Reason)
				}
			}
			channel.Run(time.Second / siteAPs) // so that their polls are out of step
		}
	}
	return mbps, nil
}
