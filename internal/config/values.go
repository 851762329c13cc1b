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
	"github.com/cwtune/cwtune/internal/plain"
	"github.com/cwtune/cwtune/radio"
	"github.com/cwtune/cwtune/tuner"
)

func parsePath(text string) (string, error) {
	if text == "true" || text == "false" {
		return "", fmt.Errorf(`%s is not a path: give one in quotes, or "" for none`, text)
	}
	return text, nil
}

// parseSwitch takes the words that UCI does.
func parseSwitch(text string) (bool, error) {
	switch strings.ToLower(text) {
	case "true", "yes", "on", "1", "enabled":
		return true, nil
	case "false", "no", "off", "0", "disabled":
		return false, nil
	}
	return false, fmt.Errorf("%s is neither true nor false: write one of them", plain.Quote(text))
}

var spelledTime = regexp.MustCompile(`(milli|s|m|h)(?:seconds?|ec(?:ond)?s?|in(?:ute)?s?|(?:ou)?rs?)`)

// ParseTime reads a time as people write it: "1s", "1 s", "2 minutes".
func ParseTime(text string) (time.Duration, error) {
	short := spelledTime.ReplaceAllString(strings.ToLower(text), "$1")
	number, unit, spaced := strings.Cut(strings.Join(strings.Fields(short), " "), " ")
	if spaced && (unit[0] < 'a' && number[len(number)-1] <= '9') {
		return 0, errors.New("two numbers") // "1 5s" is not 15 s
	}
	return time.ParseDuration(strings.NewReplacer(" ", "", "milli", "ms").Replace(number + unit))
}

func parseInterval(text string) (time.Duration, error) {
	d, err := ParseTime(text)
	if err != nil || d < 100*time.Millisecond || d > time.Minute {
		return 0, fmt.Errorf(`%s is not a time from 100ms to 1m: write it with its unit, such as "1s"`, plain.Quote(text))
	}
	return d, nil
}

func parsePeriod(text string) (time.Duration, error) {
	if strings.EqualFold(text, "auto") {
		return WhileContended, nil
	}
	d, err := ParseTime(text)
	if err != nil || d < 0 {
		return 0, fmt.Errorf(`%s is not a time: write it with its unit, such as "10s", or "0s" for never, or "auto"`, plain.Quote(text))
	}
	return d, nil
}

func parseGoal(text string) (tuner.Goal, error) {
	goal := tuner.Goal(strings.ToLower(text))
	if goal != tuner.Balanced && goal != tuner.Throughput {
		return "", fmt.Errorf(`%s is not a goal: use "balanced" or "throughput"`, plain.Quote(text))
	}
	return goal, nil
}

func parseModel(text string) (csma.Receiver, error) {
	r := csma.Receiver(strings.ToLower(plain.Clip(text, 60)))
	return r, r.Validate()
}

func parseCW(text string) (radio.CW, error) {
	n, err := strconv.ParseUint(strings.TrimSpace(text), 0, 16)
	if cw := radio.CW(n); err == nil && cw.Legal() && cw >= 1 && cw <= radio.MaxCW {
		return cw, nil
	}
	return 0, fmt.Errorf("%s is not a window: use 2^k − 1 up to 1023, such as 15, 31, 63, 127, 255 or 511", plain.Quote(text))
}

func parseWindow(text string) (w radio.Window, _ error) {
	low, high, _ := strings.Cut(text, "/")
	var lowErr, highErr error
	w.Min, lowErr = parseCW(low)
	w.Max, highErr = parseCW(high)
	if errors.Join(lowErr, highErr) != nil || !w.Legal() {
		return w, fmt.Errorf(`%s is not a pair of windows: write CWmin/CWmax, such as "15/1023"`, plain.Quote(text))
	}
	return w, nil
}

func parseMegabytes(text string) (int64, error) {
	n, err := strconv.ParseInt(text, 0, 64)
	if err != nil || n < 1 || n > 1<<20 {
		return 0, fmt.Errorf("%s is not a size: use a whole number of MiB from 1 to 1048576, such as 8", plain.Quote(text))
	}
	return n << 20, nil
}

func parseStations(text string) (int, error) {
	n, err := strconv.Atoi(text)
	if err != nil || n < 1 || n > csma.MaxNodes {
		return 0, fmt.Errorf("%s is not a number of stations: use 1 to %d", plain.Quote(text), csma.MaxNodes)
	}
	return n, nil
}

func parseLogFormat(text string) (isJSON bool, _ error) {
	name := strings.ToLower(text)
	if name != "text" && name != "json" {
		return false, fmt.Errorf(`%s is not a log format: use "text" or "json"`, plain.Quote(text))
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
		return "", fmt.Errorf(`%s is not an address: use ":9754" for loopback, or a host and a port`, plain.Quote(text))
	}
	return net.JoinHostPort(cmp.Or(host, "127.0.0.1"), port), nil
}

var hostName = regexp.MustCompile(`^[\w.-]*$`)

// parseLineHost takes a switch too, since UCI drops an option that is empty.
func parseLineHost(text string) (string, error) {
	on, switchErr := parseSwitch(text)
	address := strings.Trim(text, "[]")
	_, ipErr := netip.ParseAddr(address)
	switch {
	case on || strings.EqualFold(text, Auto):
		return Auto, nil
	case switchErr == nil || text == "" || strings.EqualFold(text, "none"):
		return "", nil
	case ipErr == nil:
		return address, nil
	case hostName.MatchString(text) && strings.Trim(text, "0123456789.") != "":
		return text, nil
	}
	return "", fmt.Errorf(`%s is not a host: give a name or an address with no port, or "auto" for the default gateway, or "off"`, plain.Quote(text))
}

func parseHistoryDir(text string) (string, error) {
	switch on, switchErr := parseSwitch(text); {
	case strings.EqualFold(text, Auto):
		return Auto, nil
	case text == "" || (switchErr == nil && !on):
		return "", nil
	case strings.HasPrefix(text, "/"):
		return text, nil
	}
	return "", fmt.Errorf(`%s is not a folder: give its whole path, or "" to keep the history in RAM alone`, plain.Quote(text))
}

// parsePeer adds the usual port to an address without one.
func parsePeer(text string) (string, error) {
	host, port, err := net.SplitHostPort(text)
	if _, numeric := strconv.Atoi(text); numeric == nil {
		host, port = "", text
	} else if err != nil {
		host, port = strings.Trim(text, "[]"), strconv.Itoa(PeerPort)
	}
	_, ipErr := netip.ParseAddr(host)
	if _, err := strconv.ParseUint(port, 10, 16); err != nil || (ipErr != nil && !hostName.MatchString(host)) {
		return "", fmt.Errorf(`%s is not an address: write a host, with a port unless it is %d, such as "192.168.1.2"`, plain.Quote(text), PeerPort)
	}
	if text == "" {
		return "", nil
	}
	return net.JoinHostPort(host, port), nil
}

func parsePeers(text string) (string, error) {
	addresses := strings.Fields(strings.ReplaceAll(text, ",", " "))
	for i, address := range addresses {
		var err error
		if addresses[i], err = parsePeer(address); err != nil {
			return "", err
		}
		if addresses[i][0] == ':' {
			return "", fmt.Errorf("%s names no host: give another member's address", plain.Quote(address))
		}
	}
	return strings.Join(addresses, " "), nil
}
