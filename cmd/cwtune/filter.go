package main

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/cwtune/cwtune/internal/report"
	"github.com/cwtune/cwtune/internal/when"
	"github.com/spf13/cobra"
)

// filterFlags narrow a report down to a device or a time.
type filterFlags struct {
	command              *cobra.Command
	device, since, until string
}

func addFilter(c *cobra.Command) *filterFlags {
	f := &filterFlags{command: c}
	c.Flags().StringVar(&f.device, "device", "", "show the episodes of the devices with `TEXT` in a name or an address")
	c.Flags().StringVarP(&f.since, "since", "S", "", "show the episodes from `TIME` on, such as \"yesterday 10:30\"")
	c.Flags().StringVarP(&f.until, "until", "U", "", "show the episodes up to `TIME`")
	return f
}

// read returns nil if none was given.
func (f *filterFlags) read(now time.Time) (*report.Filter, error) {
	given := f.command.Flags().Changed
	if given("device") && strings.TrimSpace(f.device) == "" {
		return nil, errors.New("--device is empty: give part of a name or an address")
	}
	if !given("since") && !given("until") {
		if given("device") {
			return &report.Filter{Device: f.device}, nil
		}
		return nil, nil //nolint:nilnil // no filter is no fault
	}
	since, sinceErr := f.time("since", f.since, now, math.MinInt32)
	until, untilErr := f.time("until", f.until, now, math.MaxInt64/2)
	if err := errors.Join(sinceErr, untilErr); err != nil {
		return nil, err
	}
	if since > until {
		const layout = time.DateTime + " MST"
		return nil, fmt.Errorf("--since is %s, which is after --until, %s: give each its day, since a time alone is today's",
			time.Unix(since, 0).Format(layout), time.Unix(until, 0).Format(layout))
	}
	return &report.Filter{Device: f.device, Time: &when.Span{Start: since, End: until}}, nil
}

func (f *filterFlags) time(flag, text string, now time.Time, unset int64) (int64, error) {
	if !f.command.Flags().Changed(flag) {
		return unset, nil
	}
	at, err := when.Parse(text, now)
	if err != nil {
		return 0, fmt.Errorf("--%s: %w", flag, err)
	}
	return at.Unix(), nil
}
