package radio

import "hash/fnv"

// FormatVersion is the version of the snapshots and decisions written here.
const FormatVersion = 1

// A Snapshot holds one radio's cumulative counters as the driver gave them.
// A nil field is one that the driver does not report.
type Snapshot struct {
	Version   int    `json:"v"`
	TimeMS    int64  `json:"time_ms"`
	Interface string `json:"interface"`
	// BSSID tells this radio from every other.
	BSSID    string `json:"bssid,omitempty"`
	FreqMHz  int    `json:"freq_mhz,omitempty"`
	WidthMHz int    `json:"width_mhz,omitempty"`
	// SlotUS is the slot time. Zero means the usual one for the frames in use.
	SlotUS int     `json:"slot_us,omitempty"`
	Survey *Survey `json:"survey,omitempty"`
	// InForce held since the previous snapshot. Nil means stock.
	InForce *Windows `json:"in_force,omitempty"`
	// Stock is what the operator configured. Nil means DefaultStock.
	Stock *Windows `json:"stock,omitempty"`
	// MaxAPCW is the largest window that the AP's queue takes. Zero means MaxCW.
	MaxAPCW CW `json:"max_ap_cw,omitempty"`
	// MinCWMax is a regulator's floor under the clients' CWmax. The air has that, whatever is asked.
	MinCWMax CW `json:"min_cwmax,omitempty"`
	// Settings are those that the recording agent decided with.
	Settings *Settings `json:"settings,omitempty"`
	// StockMbps is what the same network delivered meanwhile at stock. Only a simulator can know.
	StockMbps *float64 `json:"stock_mbps,omitempty"`
	// Peers are the other radios' latest announcements.
	Peers []Announcement `json:"peers,omitempty"`
	// Backhaul says that the radio also has a client or mesh interface, whose airtime the survey counts as its own.
	Backhaul bool `json:"backhaul,omitempty"`
	// Events are what the kernel told of the radio since the previous snapshot.
	Events []Event `json:"events,omitempty"`
	// Line is what became of the pings beyond the AP. It is nil if none were sent.
	Line     *Line     `json:"line,omitempty"`
	Stations []Station `json:"stations"`
}

// An Event takes a radio off its channel.
type Event string

// Scan is given for each interval in which one was going on.
const (
	Scan          Event = "scan"
	ChannelSwitch Event = "channel switch"
	Radar         Event = "radar"
)

// ID returns what the radio goes by in announcements. It is never zero.
func (s *Snapshot) ID() uint32 { return IDOf(s.BSSID) }

// IDOf returns the ID of the radio with a BSSID.
func IDOf(bssid string) uint32 {
	hash := fnv.New32a()
	_, _ = hash.Write([]byte(bssid)) // a hash takes anything
	return max(1, hash.Sum32())
}

// Settings are the configuration keys that bear on a decision. A zero value stands
// for the default.
type Settings struct {
	Goal           string `json:"goal,omitempty"`
	Model          string `json:"model,omitempty"`
	MaxCW          CW     `json:"max_cw,omitempty"`
	AssumeStations int    `json:"assume_stations,omitempty"`
	// Fixed says that decisions were not applied: a dry run, or a blocked radio.
	Fixed bool `json:"fixed,omitempty"`
	// NoProbes says that probing was turned off.
	NoProbes bool `json:"no_probes,omitempty"`
	// Trial says that one was running.
	Trial bool `json:"trial,omitempty"`
}

// A Survey holds the counters of the channel in use.
type Survey struct {
	NoiseDBm *int    `json:"noise_dbm,omitempty"`
	ActiveMS *uint64 `json:"active_ms,omitempty"`
	BusyMS   *uint64 `json:"busy_ms,omitempty"`
	RxMS     *uint64 `json:"rx_ms,omitempty"`
	TxMS     *uint64 `json:"tx_ms,omitempty"`
}

// A Station holds one client's counters from the AP's side: rx is uplink.
type Station struct {
	MAC          string  `json:"mac"`
	InactiveMS   *uint64 `json:"inactive_ms,omitempty"`
	SignalDBm    *int    `json:"signal_dbm,omitempty"`
	RxPackets    *uint64 `json:"rx_packets,omitempty"`
	RxBytes      *uint64 `json:"rx_bytes,omitempty"`
	TxPackets    *uint64 `json:"tx_packets,omitempty"`
	TxBytes      *uint64 `json:"tx_bytes,omitempty"`
	TxRetries    *uint64 `json:"tx_retries,omitempty"`
	TxFailed     *uint64 `json:"tx_failed,omitempty"`
	RxDurationUS *uint64 `json:"rx_duration_us,omitempty"`
	TxDurationUS *uint64 `json:"tx_duration_us,omitempty"`
	RxRate       *Rate   `json:"rx_rate,omitempty"`
	TxRate       *Rate   `json:"tx_rate,omitempty"`
	// ConnectedS is the time since it associated.
	ConnectedS *uint64 `json:"connected_s,omitempty"`
	// TxBacklogPackets wait for the station in the AP's best-effort queue now.
	TxBacklogPackets *uint64 `json:"tx_backlog_packets,omitempty"`
	// RxMSDUs counts each packet of an A-MSDU, which RxPackets may not.
	RxMSDUs *Categories `json:"rx_msdus,omitempty"`
	// Interface is set if the station is on another BSS or VLAN than the snapshot's.
	Interface string `json:"interface,omitempty"`
	// Answers is nil unless the station was probed. Probed reads it safely.
	*Answers
}

// Answers are what became of the probes to a station since the previous snapshot.
type Answers struct {
	RoundTripsMS []float64 `json:"round_trips_ms,omitempty"`
	// ProbesLost passed a second unanswered.
	ProbesLost uint64 `json:"probes_lost,omitempty"`
	// LateAnswers came to probes that had been counted as lost.
	LateAnswers uint64 `json:"late_answers,omitempty"`
	// DownlinkMS says how long the lost probes took to reach the station, where the driver tells.
	DownlinkMS []float64 `json:"downlink_ms,omitempty"`
}

// A Line is the way beyond the AP.
type Line struct {
	Answers
	// Route changes when another address is pinged, which has another usual round trip.
	Route  uint32 `json:"route,omitempty"`
	Pinged Target `json:"pinged,omitempty"`
}

// A Target is the kind of host that is pinged beyond the AP.
type Target string

// A Router and a LocalHost have a private address, and so lie before the line. The Provider's is the first hop across it.
const (
	Router     Target = "router"
	Provider   Target = "provider"
	LocalHost  Target = "local host"
	RemoteHost Target = "remote host"
)

// Empty reports whether no probe was answered or lost.
func (a *Answers) Empty() bool {
	return len(a.RoundTripsMS) == 0 && a.ProbesLost == 0 && a.LateAnswers == 0
}

// Probed returns the station's Answers, which may be none.
func (s *Station) Probed() Answers {
	if s.Answers == nil {
		return Answers{}
	}
	return *s.Answers
}

// Categories holds a count for each access category.
type Categories struct {
	BestEffort uint64 `json:"best_effort,omitempty"`
	Background uint64 `json:"background,omitempty"`
	Video      uint64 `json:"video,omitempty"`
	Voice      uint64 `json:"voice,omitempty"`
}

// PHY is the format of a frame.
type PHY string

// The frame formats, from 802.11a/b/g to 802.11be.
const (
	Legacy PHY = "legacy"
	HT     PHY = "ht"
	VHT    PHY = "vht"
	HE     PHY = "he"
	EHT    PHY = "eht"
)

// A Rate describes the last frame in one direction.
type Rate struct {
	Kbps     uint64 `json:"kbps,omitempty"`
	PHY      PHY    `json:"phy,omitempty"`
	MCS      *int   `json:"mcs,omitempty"`
	Streams  int    `json:"nss,omitempty"`
	WidthMHz int    `json:"width_mhz,omitempty"`
}
