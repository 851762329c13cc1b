//go:build vm

package vmtest

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"
)

// A call's packet is late if its round trip takes over lateAfter, or is lost.
const lateAfter = 100 * time.Millisecond

// An outcome is what iperf3, irtt and wget reported of one run.
type outcome struct {
	// mbps is the transfers' goodput, and downMbps the downloads' part of it. Deaf stations are left out.
	mbps, downMbps   float64
	calls, lateCalls int
	pages            int
	pageTime         float64
}

func (o outcome) late() float64        { return float64(o.lateCalls) / float64(max(1, o.calls)) }
func (o outcome) pageSeconds() float64 { return o.pageTime / float64(max(1, o.pages)) }

func (o outcome) String() string {
	text := fmt.Sprintf("%.1f Mbit/s", o.mbps)
	if o.downMbps > 0 && o.downMbps < o.mbps {
		text += fmt.Sprintf(" (%.1f down)", o.downMbps)
	}
	if o.calls > 0 {
		text += fmt.Sprintf(", %.0f%% late", 100*o.late())
	}
	if o.pages > 0 {
		text += fmt.Sprintf(", page %.2f s", o.pageSeconds())
	}
	return text
}

func readOutcome(folder string, people []person) (o outcome, _ error) {
	for i, p := range people {
		name := fmt.Sprintf("%s.%d", p.does, i+1)
		report, err := os.ReadFile(filepath.Join(folder, name))
		switch {
		case err != nil || p.deaf:
		case p.does == "call":
			err = o.addCall(report)
		case p.does == "web":
			err = o.addPages(report)
		default:
			err = o.addTransfer(report, p.does == "download")
		}
		if err != nil {
			return o, fmt.Errorf("%s: %w", name, err)
		}
	}
	return o, nil
}

func (o *outcome) addTransfer(report []byte, download bool) error {
	var iperf struct {
		Error string `json:"error"`
		End   struct {
			Received struct {
				BitsPerSecond float64 `json:"bits_per_second"`
			} `json:"sum_received"`
		} `json:"end"`
	}
	if err := json.Unmarshal(report, &iperf); err != nil {
		return err
	}
	if iperf.Error != "" {
		return errors.New(iperf.Error)
	}
	mbps := iperf.End.Received.BitsPerSecond / 1e6
	o.mbps += mbps
	if download {
		o.downMbps += mbps
	}
	return nil
}

type irttReport struct {
	RoundTrips []struct {
		Timestamps struct {
			Client struct {
				Send struct {
					// Wall is in Unix nanoseconds.
					Wall int64 `json:"wall"`
				} `json:"send"`
			} `json:"client"`
		} `json:"timestamps"`
		Delay struct {
			// RTT is missing if the packet was lost.
			RTT *time.Duration `json:"rtt"`
		} `json:"delay"`
	} `json:"round_trips"`
}

func (o *outcome) addCall(report []byte) error {
	var irtt irttReport
	if err := json.Unmarshal(report, &irtt); err != nil {
		return err
	}
	if len(irtt.RoundTrips) == 0 {
		return errors.New("the call sent nothing")
	}
	for _, trip := range irtt.RoundTrips {
		o.calls++
		if trip.Delay.RTT == nil || *trip.Delay.RTT > lateAfter {
			o.lateCalls++
		}
	}
	return nil
}

func (o *outcome) addPages(report []byte) error {
	for line := range strings.Lines(string(report)) {
		var began, ended float64
		if _, err := fmt.Sscan(line, &began, &ended); err != nil {
			return err
		}
		o.pages++
		o.pageTime += ended - began
	}
	return nil
}
