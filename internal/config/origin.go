package config

import (
	"cmp"
	"fmt"

	"github.com/cwtune/cwtune/internal/host"
	"github.com/cwtune/cwtune/internal/text"
	"github.com/cwtune/cwtune/nl80211"
)

// An Origin is where a radio's value for a key was given. Its zero value is the default.
type Origin struct {
	Flag, File bool
	// Table names the part of the file, unless the value is for all radios.
	Table string
}

// OriginOf returns where the value that holds for a radio comes from.
func (c *Config) OriginOf(key string, r nl80211.Radio) Origin {
	o := Origin{Flag: sets(c.flags, key), File: sets(c.given, key)}
	for _, t := range c.tablesFor(r) {
		if sets(t.given, key) {
			o.File, o.Table = true, t.kind+" "+text.Quote(t.name)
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
	switch o := c.OriginOf("dry_run", r); {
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
