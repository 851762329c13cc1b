// Package config holds the settings, and reads them from a file and from flags.
package config

import (
	"fmt"
	"slices"
	"strings"
)

// DefaultPath is the configuration file that is read if it exists.
const DefaultPath = "/etc/cwtune/cwtune.toml"

// An override is a checked value for one of the radio keys.
type override struct{ key, value string }

// A Config holds the settings from a file, and the flags that override it.
type Config struct {
	shared      Settings
	byInterface map[string][]override
	flags       []override
	// only restricts the agent to the radios that have one of these interfaces.
	only []string
}

// Default returns the settings that hold with no file and no flags.
func Default() *Config {
	return &Config{shared: DefaultSettings(), byInterface: map[string][]override{}}
}

// Override applies a command-line flag, given by its name. It outranks the file,
// also where that names an interface.
func (c *Config) Override(flag, value string) error {
	if flag == "interface" {
		c.only = append(c.only, value)
		return nil
	}
	keys, key := c.shared.keys(), strings.ReplaceAll(flag, "-", "_")
	keys["assume_stations"], keys["socket"] = into(&c.shared.AssumeStations, parseStations), keys["status_socket"]
	if keys[key] == nil {
		return fmt.Errorf("--%s is not a setting", flag)
	}
	if err := keys[key](value); err != nil {
		return fmt.Errorf("--%s: %w", flag, err)
	}
	if c.shared.radioKeys()[key] != nil {
		c.flags = append(c.flags, override{key, value})
	}
	return nil
}

// SettingsFor returns the settings of the radio that has these interfaces. Its
// BSSes share their windows, so a table for any of them applies to all.
func (c *Config) SettingsFor(interfaces ...string) Settings {
	s := c.shared
	var overrides []override
	for _, name := range slices.Backward(interfaces) {
		overrides = append(overrides, c.byInterface[name]...)
	}
	if len(overrides) > 0 {
		keys := s.radioKeys()
		for _, o := range append(overrides, c.flags...) {
			_ = keys[o.key](o.value) // checked when it was given
		}
	}
	if len(c.only) > 0 {
		s.Enabled = slices.ContainsFunc(interfaces, func(name string) bool { return slices.Contains(c.only, name) })
	}
	return s
}

func (c *Config) EnablingAll() *Config {
	all := *c
	all.shared.Enabled, all.flags = true, append(slices.Clone(c.flags), override{"enabled", "true"})
	return &all
}

// Shared returns the settings that hold wherever no table overrides them.
func (c *Config) Shared() *Settings { return &c.shared }

// Only returns the interfaces to which flags restrict the agent, if any do.
func (c *Config) Only() []string { return c.only }
