package agent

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
	processSettings
}

// processSettings hold for the life of the process: a reload cannot change them.
type processSettings struct {
	logJSON, recordRealMACs                       bool
	recordBytes                                   int64
	record, metricsListen, statusSocket, stateDir string
}

func defaultSettings() settings {
	return settings{
		enabled: true, model: csma.Collision, maxCW: radio.MaxCW, stock: radio.DefaultStock(),
		interval: time.Second, reportEvery: 10 * time.Second,
		processSettings: processSettings{recordBytes: 8 << 20, statusSocket: "@cwtune", stateDir: "/run/cwtune"},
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
func (s *settings) radioKeys() map[string]setter {
	return map[string]setter{
		"enabled":            into(&s.enabled, parseSwitch),
		"dry_run":            into(&s.dryRun, parseSwitch),
		"model":              into(&s.model, parseModel),
		"max_cw":             into(&s.maxCW, parseCW),
		"allow_mu_edca":      into(&s.allowMUEDCA, parseSwitch),
		"hostapd_config":     into(&s.hostapdConfig, parsePath),
		"hostapd_socket_dir": into(&s.hostapdSocketDir, parsePath),
		"stock_clients":      into(&s.stock.Clients, parseWindow),
		"stock_ap":           into(&s.stock.AP, parseWindow),
	}
}

func (s *settings) keys() map[string]setter {
	keys := s.radioKeys()
	keys["interval"] = into(&s.interval, parseInterval)
	keys["report_every"] = into(&s.reportEvery, parsePeriod)
	keys["log_format"] = into(&s.logJSON, parseLogFormat)
	keys["record"] = into(&s.record, parsePath)
	keys["record_max_mb"] = into(&s.recordBytes, parseMegabytes)
	keys["record_real_macs"] = into(&s.recordRealMACs, parseSwitch)
	keys["metrics_listen"] = into(&s.metricsListen, parseAddress)
	keys["status_socket"] = into(&s.statusSocket, parsePath)
	keys["state_dir"] = into(&s.stateDir, parsePath)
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
