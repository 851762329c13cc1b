//go:build linux

package main

import (
	"encoding/binary"
	"net"

	"github.com/mdlayher/genetlink"
	"github.com/mdlayher/netlink"
	"golang.org/x/sys/unix"
)

// addStations enters 200 stations in the kernel's table for wlan0, which is more than the guest could run.
func addStations() {
	ap, err := net.InterfaceByName("wlan0")
	check(err)
	conn, err := genetlink.Dial(nil)
	check(err)
	family, err := conn.GetFamily(unix.NL80211_GENL_NAME)
	check(err)

	const associated = 1<<unix.NL80211_STA_FLAG_AUTHENTICATED | 1<<unix.NL80211_STA_FLAG_ASSOCIATED |
		1<<unix.NL80211_STA_FLAG_AUTHORIZED | 1<<unix.NL80211_STA_FLAG_WME
	flags := binary.NativeEndian.AppendUint32(nil, associated)
	for i := range byte(200) {
		e := netlink.NewAttributeEncoder()
		e.Uint32(unix.NL80211_ATTR_IFINDEX, uint32(ap.Index))
		e.Bytes(unix.NL80211_ATTR_MAC, []byte{2, 1, 0, 0, 0, i})
		e.Uint16(unix.NL80211_ATTR_STA_AID, 100+uint16(i))
		e.Uint16(unix.NL80211_ATTR_STA_LISTEN_INTERVAL, 1)
		e.Bytes(unix.NL80211_ATTR_STA_SUPPORTED_RATES, []byte{2, 4, 11, 22})
		e.Bytes(unix.NL80211_ATTR_STA_FLAGS2, append(flags, flags...)) // the mask, then the values
		data, err := e.Encode()
		check(err)
		request := genetlink.Message{Header: genetlink.Header{Command: unix.NL80211_CMD_NEW_STATION}, Data: data}
		_, err = conn.Execute(request, family.ID, netlink.Request|netlink.Acknowledge)
		check(err)
	}
}
