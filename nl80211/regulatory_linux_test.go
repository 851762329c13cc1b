package nl80211

import (
	"bytes"
	"testing"

	"github.com/cwtune/cwtune/radio"
	"github.com/mdlayher/genetlink"
	"golang.org/x/sys/unix"
)

// channelMessage is one part of a split dump. Without a floor it has no rules.
func channelMessage(mhz uint32, floor uint16) genetlink.Message {
	var rules []byte
	if floor > 0 {
		rules = attr(unix.NL80211_FREQUENCY_ATTR_WMM,
			attr(unix.NL80211_AC_VO, u16(unix.NL80211_WMMR_CW_MAX, 7)),
			attr(unix.NL80211_AC_BE, u16(unix.NL80211_WMMR_CW_MIN, 15), u16(unix.NL80211_WMMR_CW_MAX, floor)))
	}
	channel := attr(3, u32(unix.NL80211_FREQUENCY_ATTR_FREQ, mhz), rules)
	return genetlink.Message{Data: attr(unix.NL80211_ATTR_WIPHY_BANDS, attr(unix.NL80211_BAND_5GHZ, attr(unix.NL80211_BAND_ATTR_FREQS, channel)))}
}

func TestTheRegulatorsFloorIsTheChannelsAndIsReadSeldom(t *testing.T) {
	dumps, floor := 0, uint16(1023)
	c := fakeKernel(t, func(request genetlink.Message) ([]genetlink.Message, error) {
		if request.Header.Command != unix.NL80211_CMD_GET_WIPHY || !bytes.HasSuffix(request.Data, attr(unix.NL80211_ATTR_SPLIT_WIPHY_DUMP)) {
			return []genetlink.Message{{}}, nil
		}
		dumps++
		return []genetlink.Message{channelMessage(5745, 0), channelMessage(5180, floor)}, nil
	})
	expect := func(mhz int, want radio.CW, wantDumps int) {
		t.Helper()
		s, err := c.Snapshot(Radio{FreqMHz: mhz, BSSes: []Interface{{Index: 1}}})
		if err != nil || s.MinCWMax != want || dumps != wantDumps {
			t.Fatalf("at %d MHz, after %d dumps: %+v, %v", mhz, dumps, s, err)
		}
	}
	expect(5745, 0, 1)
	expect(5180, 1023, 2)
	floor = 0 // the country changes
	for range regulatoryEvery - 1 {
		expect(5180, 1023, 2)
	}
	expect(5180, 0, 3)
}
