package nl80211

import (
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/cwtune/cwtune/radio"
)

// A Driver is a kernel driver, with its known departures from nl80211.
type Driver struct {
	Name string
	// Untunable, if set, says why cwtune must leave the radio alone.
	Untunable string
	// MaxAPCW is the largest window that the AP's own queue can hold.
	MaxAPCW radio.CW
	// HidesBacklog says that the backlog always reads 0, and HidesCategories that
	// uploads may all be counted as best effort.
	HidesBacklog, HidesCategories bool
	// TxStatusHarms says that no frame may ask for its transmit status.
	TxStatusHarms bool
	// MayOffload says that its hardware can forward flows past the stations' counters.
	MayOffload bool

	// surveyRetunes: reading the survey takes the radio off its channel.
	surveyRetunes bool
	// ownRxOnly: the survey's rx time leaves out other networks' frames.
	ownRxOnly bool
	// noQueues: it has no conf_tx.
	noQueues bool
}

// DriverNamed returns what is known of a driver or its module.
func DriverNamed(name string) Driver {
	d := Driver{Name: name, MaxAPCW: radio.MaxCW}
	oneOf := func(prefixes ...string) bool {
		return slices.ContainsFunc(prefixes, func(prefix string) bool { return strings.HasPrefix(name, prefix) })
	}
	// The first take frames from the queue at once. The others strip the 802.11 header in hardware.
	d.HidesBacklog, d.HidesCategories = oneOf("ath11k", "ath12k"), oneOf("mt7615", "mt7915", "mt7921", "mt7925", "mt7996", "ath11k", "ath12k")
	// MediaTek's do it with WED, and Qualcomm's in builds with NSS.
	d.MayOffload = oneOf("mt7915", "mt7996", "mt798", "ath11k", "ath12k", "unknown")
	switch {
	case oneOf("brcmfmac"):
		d.surveyRetunes = true
		d.Untunable = "brcmfmac cannot set queues and drops the WMM element: use an adapter with a mac80211 driver, such as ath9k or mt76"
	case oneOf("mt7603"), name == "mt76_wmac":
		d.MaxAPCW = 255 // an 8-bit register
	case oneOf("ath10k", "ath11k", "ath12k"):
		d.ownRxOnly = true
	case oneOf("rtw88", "rtw_"): // it leaks an id for each frame that goes unreported, until nobody can join
		d.TxStatusHarms = true
	case oneOf("mt76x0", "mt76x2"): // MT7610 and MT7612 send it as management, and report a timeout as an acknowledgement
		d.TxStatusHarms = true
	case oneOf("wcn36xx"):
		d.noQueues = true
	}
	return d
}

// driverOf looks an interface up in sysfs. A built-in driver has no module.
func driverOf(sysfs, interfaceName string) Driver {
	for _, link := range []string{"device/driver/module", "device/driver"} {
		if target, err := os.Readlink(filepath.Join(sysfs, "class/net", interfaceName, link)); err == nil {
			return DriverNamed(filepath.Base(target))
		}
	}
	// It could be brcmfmac, so the survey is not safe to read.
	d := DriverNamed("unknown")
	d.surveyRetunes = true
	return d
}
