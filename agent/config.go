package agent

import (
	"fmt"
	"slices"
	"strings"
)

// DefaultConfigPath is the configuration file that is read if it exists.
const DefaultConfigPath = "/etc/cwtune/cwtune.toml"

// An override is a checked value for one of the radio keys.
type override struct{ key, value string }

// A Config holds the settings from a file, and the flags that override it.
type Config struct {
	shared      settings
	byInterface map[string][]override
	flags       []override
	// only restricts the agent to the radios that have one of these interfaces.
	only []string
}

// DefaultConfig returns the settings that hold with no file and no flags.
func DefaultConfig() *Config {
	return &Config{shared: defaultSettings(), byInterface: map[string][]override{}}
}

// Override applies a command-line flag, given by its name. It outranks the file,
// also where that names an interface.
func (c *Config) Override(flag, value string) error {
	if flag == "interface" {
		c.only = append(c.only, value)
		return nil
	}
	keys, key := c.shared.keys(), strings.ReplaceAll(flag, "-", "_")
	keys["assume_stations"], keys["socket"] = into(&c.shared.assumeStations, parseStations), keys["status_socket"]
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

// settingsFor returns the settings of the radio that has these interfaces. Its
// BSSes share their windows, so a table for any of them applies to all.
func (c *Config) settingsFor(interfaces ...string) settings {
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
		s.enabled = slices.ContainsFunc(interfaces, func(name string) bool { return slices.Contains(c.only, name) })
	}
	return s
}

func (c *Config) enablingAll() *Config {
	all := *c
	all.shared.enabled, all.flags = true, append(slices.Clone(c.flags), override{"enabled", "true"})
	return &all
}
