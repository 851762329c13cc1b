package nl80211

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"iter"
	"net"
	"slices"

	"github.com/cwtune/cwtune/radio"
	"github.com/mdlayher/genetlink"
	"golang.org/x/sys/unix"
)

// attributes yields each attribute's type and value. Values are checked by their
// users, so one of the wrong size costs only itself. netlink's own decoder would
// copy each value, which was most of the agent's garbage.
func attributes(data []byte) iter.Seq2[uint16, []byte] {
	return func(yield func(uint16, []byte) bool) {
		for rest := data; len(rest) >= unix.NLA_HDRLEN; {
			length, kind := int(binary.NativeEndian.Uint16(rest)), binary.NativeEndian.Uint16(rest[2:])
			if length < unix.NLA_HDRLEN || length > len(rest) ||
				!yield(kind&^(unix.NLA_F_NESTED|unix.NLA_F_NET_BYTEORDER), rest[unix.NLA_HDRLEN:length]) {
				return
			}
			rest = rest[min(len(rest), (length+unix.NLA_ALIGNTO-1)&^(unix.NLA_ALIGNTO-1)):]
		}
	}
}

// nested returns the value at the end of a path of attribute types, or nil.
func nested(data []byte, path ...uint16) []byte {
	if len(path) == 0 {
		return data
	}
	for kind, value := range attributes(data) {
		if kind == path[0] {
			return nested(value, path[1:]...)
		}
	}
	return nil
}

// unsigned reads an integer of any width, or returns nil.
func unsigned(value []byte) *uint64 {
	switch len(value) {
	case 1:
		return new(uint64(value[0]))
	case 2:
		return new(uint64(binary.NativeEndian.Uint16(value)))
	case 4:
		return new(uint64(binary.NativeEndian.Uint32(value)))
	case 8:
		return new(binary.NativeEndian.Uint64(value))
	}
	return nil
}

func dBm(value []byte) *int {
	if len(value) != 1 {
		return nil
	}
	return new(int(int8(value[0])))
}

// decodeStations also reports whether the BSS is known to use the long slot. A multi-link station's
// links come in its own message, or from Linux 7.3 each in one that follows it.
func decodeStations(dump []genetlink.Message) (stations []radio.Station, longSlot bool) {
	stations = make([]radio.Station, 0, len(dump))
	for len(dump) > 0 {
		mac, info, links := splitStation(dump[0].Data)
		for dump = dump[1:]; len(dump) > 0; dump = dump[1:] {
			next, _, more := splitStation(dump[0].Data)
			if more == nil || !bytes.Equal(next, mac) {
				break
			}
			links = slices.Concat(links, more)
		}
		if len(mac) == 6 {
			s := radio.Station{MAC: net.HardwareAddr(mac).String()}
			decodeCounters(info, &s)
			fillFromBusiestLink(links, &s)
			stations, longSlot = append(stations, s), longSlot || usesLongSlot(info)
		}
	}
	return stations, longSlot
}

func splitStation(message []byte) (mac, info, links []byte) {
	for kind, value := range attributes(message) {
		switch kind {
		case unix.NL80211_ATTR_MAC:
			mac = value
		case unix.NL80211_ATTR_STA_INFO:
			info = value
		case unix.NL80211_ATTR_MLO_LINKS:
			links = value
		}
	}
	return mac, info, links
}

func usesLongSlot(info []byte) (long bool) {
	for kind, parameters := range attributes(info) {
		if kind == unix.NL80211_STA_INFO_BSS_PARAM {
			long = true
			for flag := range attributes(parameters) {
				long = long && flag != unix.NL80211_STA_BSS_PARAM_SHORT_SLOT_TIME
			}
		}
	}
	return long
}

// fillFromBusiestLink supplies what a multi-link station reports only per link.
func fillFromBusiestLink(links []byte, s *radio.Station) {
	var busiest radio.Station
	for _, link := range attributes(links) {
		var candidate radio.Station
		for kind, value := range attributes(link) {
			if kind == unix.NL80211_ATTR_STA_INFO {
				decodeCounters(value, &candidate)
			}
		}
		if busiest.RxBytes == nil || (candidate.RxBytes != nil && *candidate.RxBytes > *busiest.RxBytes) {
			busiest = candidate
		}
	}
	s.RxRate, s.TxRate = cmp.Or(s.RxRate, busiest.RxRate), cmp.Or(s.TxRate, busiest.TxRate)
	s.SignalDBm = cmp.Or(s.SignalDBm, busiest.SignalDBm)
}

func decodeCounters(info []byte, s *radio.Station) {
	for kind, value := range attributes(info) {
		switch kind {
		case unix.NL80211_STA_INFO_INACTIVE_TIME:
			s.InactiveMS = unsigned(value)
		case unix.NL80211_STA_INFO_CONNECTED_TIME:
			s.ConnectedS = unsigned(value)
		case unix.NL80211_STA_INFO_SIGNAL:
			s.SignalDBm = dBm(value)
		case unix.NL80211_STA_INFO_SIGNAL_AVG:
			s.SignalDBm = cmp.Or(s.SignalDBm, dBm(value))
		case unix.NL80211_STA_INFO_RX_BYTES:
			s.RxBytes = cmp.Or(s.RxBytes, unsigned(value))
		case unix.NL80211_STA_INFO_RX_BYTES64:
			s.RxBytes = cmp.Or(unsigned(value), s.RxBytes)
		case unix.NL80211_STA_INFO_TX_BYTES:
			s.TxBytes = cmp.Or(s.TxBytes, unsigned(value))
		case unix.NL80211_STA_INFO_TX_BYTES64:
			s.TxBytes = cmp.Or(unsigned(value), s.TxBytes)
		case unix.NL80211_STA_INFO_RX_PACKETS:
			s.RxPackets = unsigned(value)
		case unix.NL80211_STA_INFO_TX_PACKETS:
			s.TxPackets = unsigned(value)
		case unix.NL80211_STA_INFO_TX_RETRIES:
			s.TxRetries = unsigned(value)
		case unix.NL80211_STA_INFO_TX_FAILED:
			s.TxFailed = unsigned(value)
		case unix.NL80211_STA_INFO_RX_DURATION:
			s.RxDurationUS = unsigned(value)
		case unix.NL80211_STA_INFO_TX_DURATION:
			s.TxDurationUS = unsigned(value)
		case unix.NL80211_STA_INFO_RX_BITRATE:
			s.RxRate = decodeRate(value)
		case unix.NL80211_STA_INFO_TX_BITRATE:
			s.TxRate = decodeRate(value)
		case unix.NL80211_STA_INFO_TID_STATS:
			decodeTIDs(value, s)
		}
	}
}

// decodeTIDs sums the TIDs by access category (802.11, table 10-1). Each is nested
// under its number plus one, and the last stands for frames without QoS.
func decodeTIDs(list []byte, s *radio.Station) {
	var c radio.Categories
	categories := [17]*uint64{&c.BestEffort, &c.Background, &c.Background, &c.BestEffort, &c.Video, &c.Video, &c.Voice, &c.Voice, 16: &c.BestEffort}
	for index, stats := range attributes(list) {
		if index == 0 || int(index) > len(categories) || categories[index-1] == nil {
			continue
		}
		category := categories[index-1]
		for kind, value := range attributes(stats) {
			if kind == unix.NL80211_TID_STATS_RX_MSDU && len(value) == 8 {
				*category += binary.NativeEndian.Uint64(value)
			} else if kind == unix.NL80211_TID_STATS_TXQ_STATS && category == &c.BestEffort {
				addBacklog(value, s)
			}
		}
	}
	if c != (radio.Categories{}) {
		s.RxMSDUs = &c
	}
}

func addBacklog(queue []byte, s *radio.Station) {
	for kind, value := range attributes(queue) {
		if kind == unix.NL80211_TXQ_STATS_BACKLOG_PACKETS && len(value) == 4 {
			if s.TxBacklogPackets == nil {
				s.TxBacklogPackets = new(uint64)
			}
			*s.TxBacklogPackets += uint64(binary.NativeEndian.Uint32(value))
		}
	}
}

var (
	rateFormats = map[uint16]radio.PHY{
		unix.NL80211_RATE_INFO_MCS: radio.HT, unix.NL80211_RATE_INFO_VHT_MCS: radio.VHT,
		unix.NL80211_RATE_INFO_HE_MCS: radio.HE, unix.NL80211_RATE_INFO_EHT_MCS: radio.EHT,
	}
	rateWidthsMHz = map[uint16]int{
		unix.NL80211_RATE_INFO_5_MHZ_WIDTH: 5, unix.NL80211_RATE_INFO_10_MHZ_WIDTH: 10,
		unix.NL80211_RATE_INFO_40_MHZ_WIDTH: 40, unix.NL80211_RATE_INFO_80_MHZ_WIDTH: 80,
		unix.NL80211_RATE_INFO_80P80_MHZ_WIDTH: 160, unix.NL80211_RATE_INFO_160_MHZ_WIDTH: 160,
		unix.NL80211_RATE_INFO_320_MHZ_WIDTH: 320,
	}
)

func decodeRate(info []byte) *radio.Rate {
	rate := radio.Rate{PHY: radio.Legacy, WidthMHz: 20}
	for kind, value := range attributes(info) {
		number := unsigned(value)
		switch {
		case number == nil:
			if mhz, ok := rateWidthsMHz[kind]; ok {
				rate.WidthMHz = mhz
			}
		case kind == unix.NL80211_RATE_INFO_BITRATE32, kind == unix.NL80211_RATE_INFO_BITRATE && rate.Kbps == 0:
			rate.Kbps = *number * 100
		case kind == unix.NL80211_RATE_INFO_VHT_NSS, kind == unix.NL80211_RATE_INFO_HE_NSS, kind == unix.NL80211_RATE_INFO_EHT_NSS:
			rate.Streams = int(uint8(*number))
		case rateFormats[kind] != "":
			rate.PHY, rate.MCS = rateFormats[kind], new(int(uint8(*number)))
		}
	}
	if rate.Kbps == 0 {
		return nil
	}
	if rate.PHY == radio.HT && *rate.MCS < 32 {
		rate.Streams = *rate.MCS/8 + 1
	}
	return &rate
}

// decodeSurvey picks the channel in use out of a dump, which also holds stale
// entries for others. Not every driver marks it, so the frequency decides if known.
func decodeSurvey(replies []genetlink.Message, freqMHz int) *radio.Survey {
	for _, reply := range replies {
		for kind, value := range attributes(reply.Data) {
			if kind != unix.NL80211_ATTR_SURVEY_INFO {
				continue
			}
			survey, entryMHz, inUse := decodeSurveyEntry(value)
			if freqMHz != 0 {
				inUse = entryMHz == uint64(freqMHz)
			}
			if inUse && survey != (radio.Survey{}) {
				return &survey
			}
		}
	}
	return nil
}

func decodeSurveyEntry(info []byte) (s radio.Survey, freqMHz uint64, inUse bool) {
	for kind, value := range attributes(info) {
		switch kind {
		case unix.NL80211_SURVEY_INFO_FREQUENCY:
			freqMHz = *cmp.Or(unsigned(value), &freqMHz)
		case unix.NL80211_SURVEY_INFO_IN_USE:
			inUse = true
		case unix.NL80211_SURVEY_INFO_NOISE:
			s.NoiseDBm = dBm(value)
		case unix.NL80211_SURVEY_INFO_TIME:
			s.ActiveMS = unsigned(value)
		case unix.NL80211_SURVEY_INFO_TIME_BUSY:
			s.BusyMS = unsigned(value)
		case unix.NL80211_SURVEY_INFO_TIME_RX:
			s.RxMS = unsigned(value)
		case unix.NL80211_SURVEY_INFO_TIME_TX:
			s.TxMS = unsigned(value)
		}
	}
	return s, freqMHz, inUse
}
