package config

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/cwtune/cwtune/csma"
	"github.com/cwtune/cwtune/internal/text"
	"github.com/cwtune/cwtune/radio"
	"github.com/cwtune/cwtune/tuner"
)

func parsePath(typed string) (string, error) {
	if typed == "true" || typed == "false" {
		return "", fmt.Errorf(`%s is not a path: give one in quotes, or "" for none`, typed)
	}
	return typed, nil
}

// parseSwitch takes the words that UCI does.
func parseSwitch(typed string) (bool, error) {
	switch strings.ToLower(typed) {
	case "true", "yes", "on", "1", "enabled":
		return true, nil
	case "false", "no", "off", "0", "disabled":
		return false, nil
	}
	return false, fmt.Errorf("%s is neither true nor false: write one of them", text.Quote(typed))
}

var spelledTime = regexp.MustCompile(`(milli|s|m|h)(?:seconds?|ec(?:ond)?s?|in(?:ute)?s?|(?:ou)?rs?)`)

// ParseTime reads a time as people write it: "1s", "1 s", "2 minutes".
func ParseTime(typed string) (time.Duration, error) {
	short := spelledTime.ReplaceAllString(strings.ToLower(typed), "$1")
	number, unit, spaced := strings.Cut(strings.Join(strings.Fields(short), " "), " ")
	if spaced && (unit[0] < 'a' && number[len(number)-1] <= '9') {
		return 0, errors.New("two numbers") // "1 5s" is not 15 s
	}
	return time.ParseDuration(strings.NewReplacer(" ", "", "milli", "ms").Replace(number + unit))
}

func parseInterval(typed string) (time.Duration, error) {
	d, err := ParseTime(typed)
	if err != nil || d < 100*time.Millisecond || d > time.Minute {
		return 0, fmt.Errorf(`%s is not a time from 100ms to 1m: write it with its unit, such as "1s"`, text.Quote(typed))
	}
	return d, nil
}

func parsePeriod(typed string) (time.Duration, error) {
	if strings.EqualFold(typed, "auto") {
		return WhileContended, nil
	}
	d, err := ParseTime(typed)
	if err != nil || d < 0 {
		return 0, fmt.Errorf(`%s is not a time: write it with its unit, such as "10s", or "0s" for never, or "auto"`, text.Quote(typed))
	}
	return d, nil
}

func parseGoal(typed string) (tuner.Goal, error) {
	goal := tuner.Goal(strings.ToLower(typed))
	if goal != tuner.Balanced && goal != tuner.Throughput {
		return "", fmt.Errorf(`%s is not a goal: use "balanced" or "throughput"`, text.Quote(typed))
	}
	return goal, nil
}

func parseModel(typed string) (csma.Receiver, error) {
	r := csma.Receiver(strings.ToLower(text.Clip(typed, 60)))
	return r, r.Validate()
}

func parseCW(typed string) (radio.CW, error) {
	n, err := strconv.ParseUint(strings.TrimSpace(typed), 0, 16)
	if cw := radio.CW(n); err == nil && cw.Legal() && cw >= 1 && cw <= radio.MaxCW {
		return cw, nil
	}
	return 0, fmt.Errorf("%s is not a window: use 2^k − 1 up to 1023, such as 15, 31, 63, 127, 255 or 511", text.Quote(typed))
}

func parseWindow(typed string) (w radio.Window, _ error) {
	low, high, _ := strings.Cut(typed, "/")
	var lowErr, highErr error
	w.Min, lowErr = parseCW(low)
	w.Max, highErr = parseCW(high)
	if errors.Join(lowErr, highErr) != nil || !w.Legal() {
		return w, fmt.Errorf(`%s is not a pair of windows: write CWmin/CWmax, such as "15/1023"`, text.Quote(typed))
	}
	return w, nil
}

func parseMegabytes(typed string) (int64, error) {
	n, err := strconv.ParseInt(typed, 0, 64)
	if err != nil || n < 1 || n > 1<<20 {
		return 0, fmt.Errorf("%s is not a size: use a whole number of MiB from 1 to 1048576, such as 8", text.Quote(typed))
	}
	return n << 20, nil
}

func parseStations(typed string) (int, error) {
	n, err := strconv.Atoi(typed)
	if err != nil || n < 1 || n > csma.MaxNodes {
		return 0, fmt.Errorf("%s is not a number of stations: use 1 to %d", text.Quote(typed), csma.MaxNodes)
	}
	return n, nil
}

func parseLogFormat(typed string) (isJSON bool, _ error) {
	name := strings.ToLower(typed)
	if name != "text" && name != "json" {
		return false, fmt.Errorf(`%s is not a log format: use "text" or "json"`, text.Quote(typed))
	}
	return name == "json", nil
}

// parseAddress puts an address without a host on loopback, so that nothing is
// exposed by accident.
func parseAddress(typed string) (string, error) {
	if typed == "" {
		return "", nil
	}
	hostPort := typed
	if !strings.Contains(typed, ":") {
		hostPort = ":" + typed
	}
	host, port, err := net.SplitHostPort(hostPort)
	if _, portErr := strconv.ParseUint(port, 10, 16); err != nil || portErr != nil {
		return "", fmt.Errorf(`%s is not an address: use ":9754" for loopback, or a host and a port`, text.Quote(typed))
	}
	return net.JoinHostPort(cmp.Or(host, "127.0.0.1"), port), nil
}

var hostName = regexp.MustCompile(`^[\w.-]*$`)

// parseLineHost takes a switch too, since UCI drops an option that is empty.
func parseLineHost(typed string) (string, error) {
	on, switchErr := parseSwitch(typed)
	address := strings.Trim(typed, "[]")
	_, ipErr := netip.ParseAddr(address)
	switch {
	case on || strings.EqualFold(typed, Auto):
		return Auto, nil
	case switchErr == nil || typed == "" || strings.EqualFold(typed, "none"):
		return "", nil
	case ipErr == nil:
		return address, nil
	case hostName.MatchString(typed) && strings.Trim(typed, "0123456789.") != "":
		return typed, nil
	}
	return "", fmt.Errorf(`%s is not a host: give a name or an address with no port, or "auto" for the default gateway, or "off"`, text.Quote(typed))
}

func parseHistoryDir(typed string) (string, error) {
	switch on, switchErr := parseSwitch(typed); {
	case strings.EqualFold(typed, Auto):
		return Auto, nil
	case typed == "" || (switchErr == nil && !on):
		return "", nil
	case strings.HasPrefix(typed, "/"):
		return typed, nil
	}
	return "", fmt.Errorf(`%s is not a folder: give its whole path, or "" to keep the history in RAM alone`, text.Quote(typed))
}

// parsePeer adds the usual port to an address without one.
func parsePeer(typed string) (string, error) {
	host, port, err := net.SplitHostPort(typed)
	if _, numeric := strconv.Atoi(typed); numeric == nil {
		host, port = "", typed
	} else if err != nil {
		host, port = strings.Trim(typed, "[]"), strconv.Itoa(PeerPort)
	}
	_, ipErr := netip.ParseAddr(host)
	if _, err := strconv.ParseUint(port, 10, 16); err != nil || (ipErr != nil && !hostName.MatchString(host)) {
		return "", fmt.Errorf(`%s is not an address: write a host, with a port unless it is %d, such as "192.168.1.2"`, text.Quote(typed), PeerPort)
	}
	if typed == "" {
		return "", nil
	}
	return net.JoinHostPort(host, port), nil
}

func parsePeers(typed string) (string, error) {
	addresses := strings.Fields(strings.ReplaceAll(typed, ",", " "))
	for i, address := range addresses {
		var err error
		if addresses[i], err = parsePeer(address); err != nil {
			return "", err
		}
		if addresses[i][0] == ':' {
			return "", fmt.Errorf("%s names no host: give another member's address", text.Quote(address))
		}
	}
	return strings.Join(addresses, " "), nil
}
