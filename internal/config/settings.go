package config

import (
	"strings"
	"time"

	"github.com/cwtune/cwtune/csma"
	"github.com/cwtune/cwtune/radio"
	"github.com/cwtune/cwtune/tuner"
)

// Settings are the values in effect for one radio.
type Settings struct {
	Enabled, DryRun, AllowMUEDCA, Probe, Trial bool
	Goal                                       tuner.Goal
	Model                                      csma.Receiver
	MaxCW                                      radio.CW
	AssumeStations                             int
	HostapdConfig, HostapdSocketDir            string
	// Stock stands in where neither hostapd.conf nor a trace gives it.
	Stock                 radio.Windows
	Interval, ReportEvery time.Duration
	// LineHost is pinged to measure the line. It is Auto for the default gateway, and empty for nothing.
	LineHost string
	ProcessSettings
}

// ProcessSettings hold for the life of the process: a reload cannot change them.
type ProcessSettings struct {
	LogJSON, Syslog, RecordRealMACs, PageNames    bool
	RecordBytes                                   int64
	Record, MetricsListen, StatusSocket, StateDir string
	// HistoryDir keeps the history through a reboot. It is Auto for the service's own folder, and empty for none.
	HistoryDir string
	Site       Site
}

// Site says how to tune together with other access points. Its zero value is off.
type Site struct {
	// Addresses holds a host and port for each of some other members, with spaces between.
	KeyFile, Addresses, Listen string
}

// The state folders that hold where a TOML or a UCI file names none.
const (
	DefaultStateDir = "/run/cwtune"
	UCIStateDir     = "/var/run/cwtune"
)

// Auto is the value of a setting that cwtune works out for itself.
const Auto = "auto"

// PeerPort is where members listen unless told otherwise, on TCP and UDP.
const PeerPort = 9755

// WhileContended is the ReportEvery that reports only on a contended channel.
const WhileContended time.Duration = -1

// DefaultSettings returns the settings that hold with no file and no flags.
func DefaultSettings() Settings {
	return Settings{
		Enabled: true, AllowMUEDCA: true, Probe: true, Trial: true, Goal: tuner.Balanced, Model: csma.Collision, MaxCW: radio.MaxCW, Stock: radio.DefaultStock(),
		Interval: time.Second, ReportEvery: WhileContended, LineHost: Auto,
		ProcessSettings: ProcessSettings{RecordBytes: 8 << 20, StatusSocket: "@cwtune", StateDir: DefaultStateDir, HistoryDir: Auto},
	}
}

// A setter checks a value, given as text, and stores it.
type setter func(string) error

func into[T comparable](field *T, parse func(string) (T, error)) setter {
	return func(text string) error {
		value, err := parse(strings.TrimSpace(text))
		if err == nil {
			*field = value
		}
		return err
	}
}

var switchKeys = []string{"enabled", "dry_run", "trial", "probe", "allow_mu_edca", "syslog", "record_real_macs", "page_names"}

// radioKeys may be set for all radios, and again for one.
func (s *Settings) radioKeys() map[string]setter {
	return map[string]setter{
		"enabled":            into(&s.Enabled, parseSwitch),
		"dry_run":            into(&s.DryRun, parseSwitch),
		"trial":              into(&s.Trial, parseSwitch),
		"probe":              into(&s.Probe, parseSwitch),
		"goal":               into(&s.Goal, parseGoal),
		"model":              into(&s.Model, parseModel),
		"max_cw":             into(&s.MaxCW, parseCW),
		"allow_mu_edca":      into(&s.AllowMUEDCA, parseSwitch),
		"hostapd_config":     into(&s.HostapdConfig, parsePath),
		"hostapd_socket_dir": into(&s.HostapdSocketDir, parsePath),
		"stock_clients":      into(&s.Stock.Clients, parseWindow),
		"stock_ap":           into(&s.Stock.AP, parseWindow),
	}
}

func (s *Settings) keys() map[string]setter {
	keys := s.radioKeys()
	keys["interval"] = into(&s.Interval, parseInterval)
	keys["report_every"] = into(&s.ReportEvery, parsePeriod)
	keys["line_host"] = into(&s.LineHost, parseLineHost)
	keys["log_format"] = into(&s.LogJSON, parseLogFormat)
	keys["syslog"] = into(&s.Syslog, parseSwitch)
	keys["record"] = into(&s.Record, parsePath)
	keys["record_max_mb"] = into(&s.RecordBytes, parseMegabytes)
	keys["record_real_macs"] = into(&s.RecordRealMACs, parseSwitch)
	keys["metrics_listen"] = into(&s.MetricsListen, parseAddress)
	keys["page_names"] = into(&s.PageNames, parseSwitch)
	keys["status_socket"] = into(&s.StatusSocket, parsePath)
	keys["state_dir"] = into(&s.StateDir, parsePath)
	keys["history_dir"] = into(&s.HistoryDir, parseHistoryDir)
	keys["peer_key_file"] = into(&s.Site.KeyFile, parsePath)
	keys["peer_address"] = into(&s.Site.Addresses, parsePeers)
	keys["peer_listen"] = into(&s.Site.Listen, parsePeer)
	return keys
}

// LineTarget returns the host that is to be pinged beyond the AP, which is empty for the default gateway.
func (s *Settings) LineTarget() (host string, wanted bool) {
	if s.LineHost != Auto {
		host = s.LineHost
	}
	return host, s.Probe && s.LineHost != ""
}

// HistoryFolder returns HistoryDir, given what Auto stands for.
func (s *ProcessSettings) HistoryFolder(auto string) string {
	if s.HistoryDir == Auto {
		return auto
	}
	return s.HistoryDir
}

// Recorded returns what a trace must carry of s, or nil if that is nothing.
func (s *Settings) Recorded() *radio.Settings {
	defaults := DefaultSettings()
	r := radio.Settings{AssumeStations: s.AssumeStations, Fixed: s.DryRun, NoProbes: !s.Probe, Trial: s.Trial}
	if s.Goal != defaults.Goal {
		r.Goal = string(s.Goal)
	}
	if s.Model != defaults.Model {
		r.Model = string(s.Model)
	}
	if s.MaxCW != defaults.MaxCW {
		r.MaxCW = s.MaxCW
	}
	if r == (radio.Settings{}) {
		return nil
	}
	return &r
}
