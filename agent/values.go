package agent

import (
	"errors"
	"fmt"
	"net"
	"strconv"
	"strings"
	"time"

	"github.com/cwtune/cwtune/csma"
	"github.com/cwtune/cwtune/radio"
)

// Each kind of setting checks itself as it is decoded, so that an error gets its
// line. They are structs because the decoder fills a plain string or int directly.

type interval struct{ time.Duration }

func (i *interval) UnmarshalText(text []byte) (err error) {
	i.Duration, err = time.ParseDuration(strings.TrimSpace(string(text)))
	if err != nil || i.Duration < 200*time.Millisecond || i.Duration > time.Minute {
		return fmt.Errorf(`%q is not a time from 200ms to 1m: write it with its unit, such as "1s"`, text)
	}
	return nil
}

type period struct{ time.Duration }

func (p *period) UnmarshalText(text []byte) (err error) {
	p.Duration, err = time.ParseDuration(strings.TrimSpace(string(text)))
	if err != nil || p.Duration < 0 {
		return fmt.Errorf(`%q is not a time: write it with its unit, such as "10s", or "0s" for never`, text)
	}
	return nil
}

type model struct{ csma.Receiver }

func (m *model) UnmarshalText(text []byte) error {
	m.Receiver = csma.Receiver(strings.ToLower(strings.TrimSpace(string(text))))
	return m.Validate()
}

type windowCap struct{ radio.CW }

func (c *windowCap) UnmarshalText(text []byte) (err error) {
	c.CW, err = parseCW(string(text))
	return err
}

func parseCW(text string) (radio.CW, error) {
	n, err := strconv.ParseUint(strings.TrimSpace(text), 10, 16)
	if cw := radio.CW(n); err == nil && cw.Legal() && cw >= 1 && cw <= radio.MaxCW {
		return cw, nil
	}
	return 0, fmt.Errorf("%q is not a window: use 2^k − 1 up to 1023, such as 15, 31, 63, 127, 255 or 511", text)
}

type window struct{ radio.Window }

func (w *window) UnmarshalText(text []byte) error {
	low, high, _ := strings.Cut(string(text), "/")
	var lowErr, highErr error
	w.Min, lowErr = parseCW(low)
	w.Max, highErr = parseCW(high)
	if errors.Join(lowErr, highErr) != nil || !w.Legal() {
		return fmt.Errorf(`%q is not a pair of windows: write CWmin/CWmax, such as "15/1023"`, text)
	}
	return nil
}

type megabytes struct{ bytes int64 }

func (m *megabytes) UnmarshalText(text []byte) error {
	n, err := strconv.ParseInt(strings.TrimSpace(string(text)), 10, 64)
	if err != nil || n < 1 || n > 1<<20 {
		return fmt.Errorf("%q is not a size: use a whole number of MiB from 1 to 1048576, such as 8", text)
	}
	m.bytes = n << 20
	return nil
}

type logFormat struct{ json bool }

func (f *logFormat) UnmarshalText(text []byte) error {
	name := strings.ToLower(strings.TrimSpace(string(text)))
	if name != "text" && name != "json" {
		return fmt.Errorf(`%q is not a log format: use "text" or "json"`, text)
	}
	f.json = name == "json"
	return nil
}

// An address with no host is on loopback, so that nothing is exposed by accident.
type address struct{ hostPort string }

func (a *address) UnmarshalText(text []byte) error {
	given := strings.TrimSpace(string(text))
	if given == "" {
		*a = address{}
		return nil
	}
	if !strings.Contains(given, ":") {
		given = ":" + given
	}
	host, port, err := net.SplitHostPort(given)
	if _, portErr := strconv.ParseUint(port, 10, 16); err != nil || portErr != nil {
		return fmt.Errorf(`%q is not an address: use ":9754" for loopback, or a host and a port`, text)
	}
	if host == "" {
		host = "127.0.0.1"
	}
	a.hostPort = net.JoinHostPort(host, port)
	return nil
}
