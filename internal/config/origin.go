package config

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/cwtune/cwtune/internal/host"
	"github.com/cwtune/cwtune/internal/text"
	"github.com/cwtune/cwtune/nl80211"
)

// A DryRunOrigin says what asks for a radio's dry run.
type DryRunOrigin struct {
	Flag, File bool
	// Table names the part of the file, unless the value is for all radios.
	Table string
}

// DryRunOrigin has File set even where a flag outranks the file.
func (c *Config) DryRunOrigin(r nl80211.Radio) DryRunOrigin {
	asks := func(given []assignment) bool {
		return slices.ContainsFunc(given, func(a assignment) bool { return a.key == "dry_run" && a.isOff() })
	}
	o := DryRunOrigin{Flag: asks(c.flags), File: asks(c.given)}
	for _, t := range c.tablesFor(r) {
		if sets(t.given, "dry_run") {
			o.File, o.Table = asks(t.given), t.kind+" "+text.Quote(t.name)
		}
	}
	return o
}

// Path returns the file that an operator edits to change these settings.
func (c *Config) Path() string {
	if c.path == servicePath {
		return host.UCIFile
	}
	return cmp.Or(c.path, DefaultPath)
}

// WhyDryRun names the setting that makes a radio's run a dry one.
func (c *Config) WhyDryRun(r nl80211.Radio) string {
	switch o := c.DryRunOrigin(r); {
	case o.Flag || !o.File:
		return "--dry-run was given"
	case c.InDoubt():
		return "a line of " + c.Path() + " cannot be read"
	case o.Table != "":
		return fmt.Sprintf("dry_run is set for %s in %s", o.Table, c.Path())
	}
	return "dry_run is set in " + c.Path()
}

// HostapdConfigs returns each file that hostapd_config names.
func (c *Config) HostapdConfigs() (paths []string) {
	for _, a := range c.assignments() {
		if a.key == "hostapd_config" && a.value != "" {
			paths = append(paths, a.value)
		}
	}
	return paths
}
