// Package nl80211 talks to the kernel's Wi-Fi stack: it finds access points, reads
// their counters, and sets their own transmit queues.
package nl80211

import "errors"

// Errors that callers act on. The text of each names the cure.
var (
	ErrUnavailable = errors.New("this system has no nl80211: run cwtune on a Linux access point with its Wi-Fi driver loaded, or try `cwtune demo`")
	ErrPermission  = errors.New("no permission to set the AP's queue: run as root or with CAP_NET_ADMIN")
	ErrUnsupported = errors.New("the driver cannot set the AP's queue")
	ErrNotServing  = errors.New("the interface is down or no longer an access point: check hostapd")
)

// An Interface is a network interface of a radio.
type Interface struct {
	Index int
	Name  string
}

// A Radio is the access-point interfaces of one wiphy on one channel.
type Radio struct {
	Index  int
	Name   string
	Driver Driver
	// BSSes are the AP interfaces, oldest first. They share the radio's windows.
	BSSes []Interface
	// VLANs hold the stations that use four addresses or a VLAN of their own.
	VLANs []Interface
	// FreqMHz is zero if no BSS is on a channel, or if the AP is multi-link.
	FreqMHz, WidthMHz int
	// SeveralChannels says that the wiphy has other radios, on other channels, and SharesBand that one of them is in the same band.
	SeveralChannels, SharesBand bool
	// Backhaul says that a client or mesh interface of the wiphy is on the same channel.
	Backhaul bool
	// BSSID is the address of the first BSS.
	BSSID string
	// Path is the wiphy's device under /sys/devices. Like OpenWrt, it adds +1 for
	// a device's second wiphy.
	Path string
}

// Band returns OpenWrt's name for that of a frequency.
func Band(freqMHz int) string {
	switch {
	case freqMHz < 3000:
		return "2g"
	case freqMHz < 5925:
		return "5g"
	}
	return "6g"
}
