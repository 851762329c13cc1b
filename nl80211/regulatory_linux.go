package nl80211

import (
	"github.com/cwtune/cwtune/radio"
	"github.com/mdlayher/genetlink"
	"github.com/mdlayher/netlink"
	"golang.org/x/sys/unix"
)

// A wiphy's dump is some hundred messages long, and the country seldom changes, so it is read once in so many snapshots.
const regulatoryEvery = 60

// A regulatoryRule is what was last read of a channel.
type regulatoryRule struct {
	freqMHz, snapshotsLeft int
	minCWMax               radio.CW
}

// minCWMax returns the regulator's floor under the clients' best-effort CWmax, or zero if the channel has none.
func (c *Conn) minCWMax(r Radio) radio.CW {
	rule := &c.regulatory
	if rule.freqMHz != r.FreqMHz || rule.snapshotsLeft == 0 {
		// After a failure no floor is known. The kernel and hostapd apply it all the same.
		dump, _ := c.execute(unix.NL80211_CMD_GET_WIPHY, netlink.Dump, r.BSSes[0], func(e *netlink.AttributeEncoder) {
			e.Flag(unix.NL80211_ATTR_SPLIT_WIPHY_DUMP, true) // without it, the kernel leaves the rules out
		})
		*rule = regulatoryRule{r.FreqMHz, regulatoryEvery, decodeMinCWMax(dump, r.FreqMHz)}
	}
	rule.snapshotsLeft--
	return rule.minCWMax
}

func decodeMinCWMax(dump []genetlink.Message, freqMHz int) radio.CW {
	for _, message := range dump {
		for _, band := range attributes(nested(message.Data, unix.NL80211_ATTR_WIPHY_BANDS)) {
			for _, channel := range attributes(nested(band, unix.NL80211_BAND_ATTR_FREQS)) {
				mhz := unsigned(nested(channel, unix.NL80211_FREQUENCY_ATTR_FREQ))
				floor := unsigned(nested(channel, unix.NL80211_FREQUENCY_ATTR_WMM, unix.NL80211_AC_BE, unix.NL80211_WMMR_CW_MAX))
				if mhz != nil && *mhz == uint64(freqMHz) && floor != nil {
					return radio.CW(min(*floor, uint64(radio.MaxCW))).Exponent().CW()
				}
			}
		}
	}
	return 0
}
