package nl80211

import (
	"slices"
	"testing"

	"github.com/mdlayher/wifi"
	"golang.org/x/sys/unix"

	"github.com/cwtune/cwtune/radio"
)

func TestOnlyARadiosOwnEventsCount(t *testing.T) {
	r := Radio{Index: 2, BSSes: []Interface{{Index: 7}}}
	ours, theirs := u32(unix.NL80211_ATTR_WIPHY, 2), u32(unix.NL80211_ATTR_WIPHY, 3)
	var l eventListener
	for i, c := range []struct {
		command    byte
		attributes []byte
		want       radio.Event
		scanning   bool
	}{
		{unix.NL80211_CMD_TRIGGER_SCAN, theirs, "", false},
		{unix.NL80211_CMD_TRIGGER_SCAN, slices.Concat(ours, u32(unix.NL80211_ATTR_IFINDEX, 9)), radio.Scan, true},
		{unix.NL80211_CMD_NEW_SCAN_RESULTS, theirs, "", true},
		{unix.NL80211_CMD_SCAN_ABORTED, ours, "", false},
		{unix.NL80211_CMD_CH_SWITCH_NOTIFY, u32(unix.NL80211_ATTR_IFINDEX, 7), radio.ChannelSwitch, false},
		{unix.NL80211_CMD_CH_SWITCH_NOTIFY, u32(unix.NL80211_ATTR_IFINDEX, 2), "", false},
		{unix.NL80211_CMD_RADAR_DETECT, slices.Concat(ours, u32(unix.NL80211_ATTR_RADAR_EVENT, unix.NL80211_RADAR_DETECTED)), radio.Radar, false},
		{unix.NL80211_CMD_RADAR_DETECT, slices.Concat(ours, u32(unix.NL80211_ATTR_RADAR_EVENT, unix.NL80211_RADAR_CAC_FINISHED)), "", false},
	} {
		if got := l.decode(append([]byte{c.command, 1, 0, 0}, c.attributes...), r); got != c.want || l.scanning != c.scanning {
			t.Errorf("message %d gives %q, with scanning %t", i, got, l.scanning)
		}
	}
}

func TestABackhaulIsAClientOrMeshInterfaceOnTheSameChannel(t *testing.T) {
	for other, want := range map[*wifi.Interface]bool{
		{Type: wifi.InterfaceTypeStation, Frequency: 5180}: true, {Type: wifi.InterfaceTypeMeshPoint, Frequency: 5180}: true,
		{Type: wifi.InterfaceTypeStation}: false, {Type: wifi.InterfaceTypeStation, Frequency: 5180, PHY: 1}: false,
	} {
		if got := groupRadios([]*wifi.Interface{{Type: wifi.InterfaceTypeAP, Frequency: 5180}, other})[0].Backhaul; got != want {
			t.Errorf("beside %+v: %t", other, got)
		}
	}
}
