package agent

import (
	"cmp"
	"encoding"
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/cwtune/cwtune/csma"
	"github.com/cwtune/cwtune/radio"
)

// Where things are unless the configuration says otherwise.
const (
	DefaultConfigPath   = "/etc/cwtune/cwtune.toml"
	defaultStatusSocket = "@cwtune"
	defaultStateDir     = "/run/cwtune"
)

// radioKeys may be set for all radios, and again for one. Nil means not set.
type radioKeys struct {
	Enabled          *bool      `toml:"enabled"`
	DryRun           *bool      `toml:"dry_run"`
	Model            *model     `toml:"model"`
	MaxCW            *windowCap `toml:"max_cw"`
	AllowMUEDCA      *bool      `toml:"allow_mu_edca"`
	HostapdConfig    *string    `toml:"hostapd_config"`
	HostapdSocketDir *string    `toml:"hostapd_socket_dir"`
	StockClients     *window    `toml:"stock_clients"`
	StockAP          *window    `toml:"stock_ap"`
}

// processKeys hold for the life of the process: a reload cannot change them.
type processKeys struct {
	LogFormat      logFormat `toml:"log_format"`
	Record         string    `toml:"record"`
	RecordMax      megabytes `toml:"record_max_mb"`
	RecordRealMACs bool      `toml:"record_real_macs"`
	MetricsListen  address   `toml:"metrics_listen"`
	StatusSocket   string    `toml:"status_socket"`
	StateDir       string    `toml:"state_dir"`
}

type fileKeys struct {
	radioKeys
	processKeys
	Interval    interval             `toml:"interval"`
	ReportEvery period               `toml:"report_every"`
	Interfaces  map[string]radioKeys `toml:"interface"`
}

// A Config holds the settings from a file, and the flags that override it.
type Config struct {
	keys  fileKeys
	flags radioKeys
	// only restricts the agent to the radios that have one of these interfaces.
	only           []string
	assumeStations int
}

// DefaultConfig returns the settings that hold with no file and no flags.
func DefaultConfig() *Config {
	return &Config{keys: fileKeys{
		radioKeys: radioKeys{
			Enabled: new(true), DryRun: new(false), Model: &model{csma.Collision}, MaxCW: &windowCap{radio.MaxCW},
			AllowMUEDCA: new(false), HostapdConfig: new(""), HostapdSocketDir: new(""),
			StockClients: &window{radio.DefaultStock().Clients}, StockAP: &window{radio.DefaultStock().AP},
		},
		processKeys: processKeys{RecordMax: megabytes{8 << 20}, StatusSocket: defaultStatusSocket, StateDir: defaultStateDir},
		Interval:    interval{time.Second}, ReportEvery: period{10 * time.Second},
	}}
}

// Override applies a command-line flag, given by its name. It outranks the file,
// also where that names an interface.
func (c *Config) Override(flag, value string) error {
	var err error
	decode := func(into encoding.TextUnmarshaler) { err = into.UnmarshalText([]byte(value)) }
	switch flag {
	case "dry-run":
		c.flags.DryRun = new(value == "true")
	case "model":
		c.flags.Model = &model{}
		decode(c.flags.Model)
	case "max-cw":
		c.flags.MaxCW = &windowCap{}
		decode(c.flags.MaxCW)
	case "hostapd-config":
		c.flags.HostapdConfig = &value
	case "interface":
		c.only = append(c.only, value)
	case "interval":
		decode(&c.keys.Interval)
	case "log-format":
		decode(&c.keys.LogFormat)
	case "metrics-listen":
		decode(&c.keys.MetricsListen)
	case "record":
		c.keys.Record = value
	case "socket":
		c.keys.StatusSocket = value
	case "assume-stations":
		if c.assumeStations, err = strconv.Atoi(value); err != nil || c.assumeStations < 1 || c.assumeStations > csma.MaxNodes {
			err = fmt.Errorf("%q is not a number of stations: use 1 to %d", value, csma.MaxNodes)
		}
	default:
		return fmt.Errorf("--%s is not a setting", flag)
	}
	if err != nil {
		return fmt.Errorf("--%s: %w", flag, err)
	}
	return nil
}

// settings are the values in effect for one radio.
type settings struct {
	enabled, dryRun, allowMUEDCA    bool
	model                           csma.Receiver
	maxCW                           radio.CW
	assumeStations                  int
	hostapdConfig, hostapdSocketDir string
	// stock stands in where neither hostapd.conf nor a trace gives it.
	stock                 radio.Windows
	interval, reportEvery time.Duration
}

// settingsFor returns the settings of the radio that has these interfaces. Its
// BSSes share their windows, so a table for any of them applies to all.
func (c *Config) settingsFor(interfaces ...string) settings {
	layers := []radioKeys{c.flags}
	selected := len(c.only) == 0
	for _, name := range interfaces {
		layers = append(layers, c.keys.Interfaces[name])
		selected = selected || slices.Contains(c.only, name)
	}
	var k radioKeys
	for _, l := range append(layers, c.keys.radioKeys) {
		k = radioKeys{
			Enabled: cmp.Or(k.Enabled, l.Enabled), DryRun: cmp.Or(k.DryRun, l.DryRun), Model: cmp.Or(k.Model, l.Model),
			MaxCW: cmp.Or(k.MaxCW, l.MaxCW), AllowMUEDCA: cmp.Or(k.AllowMUEDCA, l.AllowMUEDCA),
			HostapdConfig: cmp.Or(k.HostapdConfig, l.HostapdConfig), HostapdSocketDir: cmp.Or(k.HostapdSocketDir, l.HostapdSocketDir),
			StockClients: cmp.Or(k.StockClients, l.StockClients), StockAP: cmp.Or(k.StockAP, l.StockAP),
		}
	}
	return settings{
		enabled: selected && (*k.Enabled || len(c.only) > 0), dryRun: *k.DryRun, allowMUEDCA: *k.AllowMUEDCA,
		model: k.Model.Receiver, maxCW: k.MaxCW.CW, assumeStations: c.assumeStations,
		hostapdConfig: *k.HostapdConfig, hostapdSocketDir: *k.HostapdSocketDir,
		stock:    radio.Windows{Clients: k.StockClients.Window, AP: k.StockAP.Window},
		interval: c.keys.Interval.Duration, reportEvery: c.keys.ReportEvery.Duration,
	}
}

func (c *Config) enablingAll() *Config {
	all := *c
	all.flags.Enabled = new(true)
	return &all
}
