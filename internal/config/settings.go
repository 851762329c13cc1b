package config

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"strconv"
	"strings"
	"time"

	"github.com/cwtune/cwtune/csma"
	"github.com/cwtune/cwtune/radio"
)

// Settings are the values in effect for one radio.
type Settings struct {
	Enabled, DryRun, AllowMUEDCA    bool
	Model                           csma.Receiver
	MaxCW                           radio.CW
	AssumeStations                  int
	HostapdConfig, HostapdSocketDir string
	// Stock stands in where neither hostapd.conf nor a trace gives it.
	Stock                 radio.Windows
	Interval, ReportEvery time.Duration
	ProcessSettings
}

// ProcessSettings hold for the life of the process: a reload cannot change them.
type ProcessSettings struct {
	LogJSON, RecordRealMACs                       bool
	RecordBytes                                   int64
	Record, MetricsListen, StatusSocket, StateDir string
}

func DefaultSettings() Settings {
	return Settings{
		Enabled: true, Model: csma.Collision, MaxCW: radio.MaxCW, Stock: radio.DefaultStock(),
		Interval: time.Second, ReportEvery: 10 * time.Second,
		ProcessSettings: ProcessSettings{RecordBytes: 8 << 20, StatusSocket: "@cwtune", StateDir: "/run/cwtune"},
	}
}

// A setter checks a value, given as text, and stores it.
type setter func(string) error

func into[T comparable](field *T, parse func(string) (T, error)) setter {
	return func(text string) (err error) {
		*field, err = parse(strings.TrimSpace(text))
		return err
	}
}

// radioKeys may be set for all radios, and again for one.
func (s *Settings) radioKeys() map[string]setter {
	return map[string]setter{
		"enabled":            into(&s.Enabled, parseSwitch),
		"dry_run":            into(&s.DryRun, parseSwitch),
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
	keys["log_format"] = into(&s.LogJSON, parseLogFormat)
	keys["record"] = into(&s.Record, parsePath)
	keys["record_max_mb"] = into(&s.RecordBytes, parseMegabytes)
	keys["record_real_macs"] = into(&s.RecordRealMACs, parseSwitch)
	keys["metrics_listen"] = into(&s.MetricsListen, parseAddress)
	keys["status_socket"] = into(&s.StatusSocket, parsePath)
	keys["state_dir"] = into(&s.StateDir, parsePath)
	return keys
}

func parsePath(text string) (string, error) {
	if text == "true" || text == "false" {
		return "", fmt.Errorf(`%s is not a path: give one in quotes, or "" for none`, text)
	}
	return text, nil
}

func parseSwitch(text string) (bool, error) {
	if text != "true" && text != "false" {
		return false, fmt.Errorf("%q is neither true nor false: write one of them, in lower case", text)
	}
	return text == "true", nil
}

func parseInterval(text string) (time.Duration, error) {
	d, err := time.ParseDuration(text)
	if err != nil || d < 100*time.Millisecond || d > time.Minute {
		return 0, fmt.Errorf(`%q is not a time from 100ms to 1m: write it with its unit, such as "1s"`, text)
	}
	return d, nil
}

func parsePeriod(text string) (time.Duration, error) {
	d, err := time.ParseDuration(text)
	if err != nil || d < 0 {
		return 0, fmt.Errorf(`%q is not a time: write it with its unit, such as "10s", or "0s" for never`, text)
	}
	return d, nil
}

func parseModel(text string) (csma.Receiver, error) {
	r := csma.Receiver(strings.ToLower(text))
	return r, r.Validate()
}

func parseCW(text string) (radio.CW, error) {
	n, err := strconv.ParseUint(strings.TrimSpace(text), 0, 16)
	if cw := radio.CW(n); err == nil && cw.Legal() && cw >= 1 && cw <= radio.MaxCW {
		return cw, nil
	}
	return 0, fmt.Errorf("%q is not a window: use 2^k − 1 up to 1023, such as 15, 31, 63, 127, 255 or 511", text)
}

func parseWindow(text string) (w radio.Window, _ error) {
	low, high, _ := strings.Cut(text, "/")
	var lowErr, highErr error
	w.Min, lowErr = parseCW(low)
	w.Max, highErr = parseCW(high)
	if errors.Join(lowErr, highErr) != nil || !w.Legal() {
		return w, fmt.Errorf(`%q is not a pair of windows: write CWmin/CWmax, such as "15/1023"`, text)
	}
	return w, nil
}

func parseMegabytes(text string) (int64, error) {
	n, err := strconv.ParseInt(text, 0, 64)
	if err != nil || n < 1 || n > 1<<20 {
		return 0, fmt.Errorf("%q is not a size: use a whole number of MiB from 1 to 1048576, such as 8", text)
	}
	return n << 20, nil
}

func parseStations(text string) (int, error) {
	n, err := strconv.Atoi(text)
	if err != nil || n < 1 || n > csma.MaxNodes {
		return 0, fmt.Errorf("%q is not a number of stations: use 1 to %d", text, csma.MaxNodes)
	}
	return n, nil
}

func parseLogFormat(text string) (isJSON bool, _ error) {
	name := strings.ToLower(text)
	if name != "text" && name != "json" {
		return false, fmt.Errorf(`%q is not a log format: use "text" or "json"`, text)
	}
	return name == "json", nil
}

// parseAddress puts an address without a host on loopback, so that nothing is
// exposed by accident.
func parseAddress(text string) (string, error) {
	if text == "" {
		return "", nil
	}
	hostPort := text
	if !strings.Contains(text, ":") {
		hostPort = ":" + text
	}
	host, port, err := net.SplitHostPort(hostPort)
	if _, portErr := strconv.ParseUint(port, 10, 16); err != nil || portErr != nil {
		return "", fmt.Errorf(`%q is not an address: use ":9754" for loopback, or a host and a port`, text)
	}
	return net.JoinHostPort(cmp.Or(host, "127.0.0.1"), port), nil
}
