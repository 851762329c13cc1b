package csma_test

import (
	"fmt"
	"log"

	"github.com/cwtune/cwtune/csma"
)

// The paper's case study: the best first window, and what it delivers.
func ExampleNetwork_Optimum() {
	network := csma.Network{Receiver: csma.Collision, Nodes: 20, SNR: csma.Decibels(10).Linear(), Threshold: 10, Timing: csma.PaperTiming()}
	best, err := network.Optimum(csma.Doubling(6))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("W = %.1f, %.1f Mbit/s\n", best.Window, network.Timing.Mbps(best.Throughput, csma.PaperPayloadBytes))
	// Output: W = 14.1, 14.5 Mbit/s
}

// Thirty 802.11ac stations upload, at the stock window and at the largest.
func ExampleCell_Solve() {
	timing, err := csma.Link{Standard: csma.AC, RateMbps: 135, FrameBytes: 1538, Frames: 42, AIFSN: 3}.Timing()
	if err != nil {
		log.Fatal(err)
	}
	for _, clients := range []csma.Contender{{Window: 16, Cutoff: 6}, {Window: 1024}} {
		slots, err := csma.Cell{Receiver: csma.Collision, Nodes: 30, SNR: csma.Decibels(35).Linear(), Threshold: 10, Timing: timing, Clients: clients}.Solve()
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("CWmin %.0f: %.0f Mbit/s\n", clients.Window-1, timing.Mbps(slots.Throughput(), 42*1500))
	}
	// Output:
	// CWmin 15: 84 Mbit/s
	// CWmin 1023: 118 Mbit/s
}
