//go:build linux

package main

import (
	"encoding/json"
	"fmt"
	"time"

	"github.com/cwtune/cwtune/internal/config"
	"github.com/cwtune/cwtune/internal/peers"
	"github.com/cwtune/cwtune/radio"
)

// runMembers runs 99 members of a site on loopback, a tenth of them on wlan0's channel.
func runMembers(keyFile string) {
	for i := range 99 {
		// At the usual pace, 99 would be too many for an emulated processor.
		carrier := peers.Start(config.Site{KeyFile: keyFile, Listen: "127.0.0.1:0", Addresses: fmt.Sprint("127.0.0.1:", config.PeerPort)}, 20*peers.Pace)
		// Only the agent is measured, so most are on channels of their own.
		listed := peers.Radio{ID: uint32(i + 1), Channel: radio.Channel{FreqMHz: 5955 + 20*i, WidthMHz: 20}}
		if i%10 == 0 {
			listed.FreqMHz = 2412
			go announce(carrier, listed)
		}
		carrier.SetRadios([]peers.Radio{listed})
		time.Sleep(500 * time.Millisecond)
	}
	select {}
}

func announce(carrier *peers.Carrier, from peers.Radio) {
	for now := range time.Tick(time.Second) {
		data, err := json.Marshal(radio.Announcement{
			Version: radio.AnnouncementVersion, ID: from.ID, Sequence: now.UnixMilli(), FreqMHz: from.FreqMHz,
			Load: &radio.Load{Airtime: 0.02, Use: 0.03, Contenders: 1, UpMbps: 2, Packets: 170},
		})
		check(err)
		carrier.Send(from, data)
	}
}
