// Package config holds the settings, and reads them from TOML, UCI and flags.
package config

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/cwtune/cwtune/csma"
	"github.com/cwtune/cwtune/internal/text"
	"github.com/cwtune/cwtune/nl80211"
	"github.com/cwtune/cwtune/radio"
)

// An assignment is a checked value for a key.
type assignment struct{ key, value string }

func sets(given []assignment, key string) bool {
	return slices.ContainsFunc(given, func(a assignment) bool { return a.key == key })
}

// A Config holds the settings from a file, and the flags that override it.
type Config struct {
	shared Settings
	// path is the file that was read, if one was.
	path string
	// given is what the file says of all radios, and flags what flags say of each.
	given, flags []assignment
	tables       []*table
	// only restricts the agent to the radios that have one of these interfaces.
	only []string
	// ignored describes what UCI allows, and that means nothing or is better written otherwise.
	ignored []string
	// doubt says why this is a dry run, if that is because an off switch could not be read.
	doubt string
	// uci says that the file is in that form.
	uci bool
}

// Default returns the settings that hold with no file and no flags.
func Default() *Config { return &Config{shared: DefaultSettings()} }

// Shared returns the settings that hold wherever no table overrides them.
func (c *Config) Shared() *Settings { return &c.shared }

// Only returns the interfaces to which flags restrict the agent, if any do.
func (c *Config) Only() []string { return c.only }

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
		c.flags = append(c.flags, assignment{key, value})
	}
	return nil
}

// An unknownKeyError is fatal in TOML, and only a warning in UCI.
type unknownKeyError struct{ error }

// set takes in one key = value of a table, or with a nil table of all radios.
func (c *Config) set(t *table, key, value string) error {
	keys, list := c.shared.keys(), &c.given
	if t != nil {
		scratch := c.shared
		keys = scratch.radioKeys()
		if keys[key] == nil && scratch.keys()[key] != nil {
			return unknownKeyError{fmt.Errorf("%s applies to every radio: move it above the first table, or in UCI to the main section", key)}
		}
		maps.Copy(keys, t.deviceKeys())
		list = &t.given
	}
	if keys[key] == nil {
		return unknownKeyError{explainUnknown(key, slices.Sorted(maps.Keys(keys)))}
	}
	if isCurlyQuoted(value) {
		return fmt.Errorf("%s: %s is in curly quotes, as word processors make them: use straight ones", key, text.Quote(value))
	}
	if err := keys[key](value); err != nil {
		return fmt.Errorf("%s: %w", key, err)
	}
	// A later value replaces an earlier one.
	*list = append(slices.DeleteFunc(*list, func(a assignment) bool { return a.key == key }), assignment{key, value})
	return nil
}

// For returns the settings of a radio. Its BSSes share their windows, so a table
// for any of them applies to all.
func (c *Config) For(r nl80211.Radio) Settings {
	s := c.shared
	var overrides []assignment
	for _, t := range c.tablesFor(r) {
		overrides = append(overrides, t.given...)
	}
	if len(overrides) > 0 {
		keys := s.radioKeys()
		for _, a := range append(overrides, c.flags...) {
			if set := keys[a.key]; set != nil {
				_ = set(a.value) // checked when it was given
			}
		}
	}
	if len(c.only) > 0 {
		s.Enabled = slices.ContainsFunc(r.BSSes, func(on nl80211.Interface) bool { return slices.Contains(c.only, on.Name) })
	}
	return s
}

// tablesFor returns a radio's tables, with the one that outranks the others last.
func (c *Config) tablesFor(r nl80211.Radio) (found []*table) {
	for _, t := range c.tables {
		if t.kind == radioTable && t.matches(r) {
			found = append(found, t)
		}
	}
	for _, on := range slices.Backward(r.BSSes) {
		if t := c.findTable(interfaceTable, on.Name); t != nil {
			found = append(found, t)
		}
	}
	return found
}

// assignments returns all that the file says.
func (c *Config) assignments() []assignment {
	all := slices.Clone(c.given)
	for _, t := range c.tables {
		all = append(all, t.given...)
	}
	return all
}

// ForTrace returns the settings for a snapshot of a trace: those that it was
// recorded with, except where the file or a flag says otherwise. So a trial runs only if one of them asks for it.
func (c *Config) ForTrace(snapshot *radio.Snapshot) Settings {
	r := Named(snapshot.Interface)
	s, recorded := c.For(r), cmp.Or(snapshot.Settings, &radio.Settings{})
	given := slices.Concat(c.given, c.flags)
	if t := c.findTable(interfaceTable, snapshot.Interface); t != nil {
		given = append(given, t.given...)
	}
	keys := s.radioKeys()
	for key, value := range map[string]string{
		"goal": recorded.Goal, "model": recorded.Model, "max_cw": fmt.Sprint(uint16(recorded.MaxCW)), "dry_run": fmt.Sprint(recorded.Fixed),
		"probe": fmt.Sprint(!recorded.NoProbes), "trial": fmt.Sprint(recorded.Trial),
	} {
		if !sets(given, key) {
			_ = keys[key](value) // one that is absent or unknown leaves the default
		}
	}
	s.AssumeStations = cmp.Or(s.AssumeStations, min(max(0, recorded.AssumeStations), csma.MaxNodes))
	return s
}

// Named returns a radio of which only an interface is known, as in a trace.
func Named(interfaceName string) nl80211.Radio {
	return nl80211.Radio{BSSes: []nl80211.Interface{{Name: interfaceName}}}
}

// AnyEnabled reports whether some radio could be selected.
func (c *Config) AnyEnabled() bool {
	return c.shared.Enabled || slices.ContainsFunc(c.tables, func(t *table) bool {
		return slices.ContainsFunc(t.given, func(a assignment) bool { return a.key == "enabled" && !a.isOff() })
	})
}

// mostWarnings keeps a wrong file from flooding the log and the status.
const mostWarnings = 20

// Faults describes the lines that do nothing on any machine.
func (c *Config) Faults() []string {
	faults := slices.Clone(c.ignored)
	if c.InDoubt() {
		faults = slices.Insert(faults, 0, c.doubt)
	}
	return faults[:min(len(faults), mostWarnings)]
}

// Warnings adds the settings that do nothing on a machine with these radios.
func (c *Config) Warnings(radios []nl80211.Radio) []string {
	var names []string
	for _, r := range radios {
		for _, on := range r.BSSes {
			names = append(names, on.Name)
		}
	}
	warnings := c.Faults()
	for _, t := range c.tables {
		if !slices.ContainsFunc(radios, t.matches) {
			warnings = append(warnings, c.unmatched(t, names))
		}
	}
	return warnings[:min(len(warnings), mostWarnings)]
}

func (c *Config) unmatched(t *table, names []string) string {
	here, everyRadio := "there is none now", "move them above the first table"
	if len(names) > 0 {
		here = "there is " + text.Clip(strings.Join(names, ", "), 120)
	}
	if c.uci || c.path == servicePath {
		everyRadio = "put them under config cwtune 'main'"
	}
	return fmt.Sprintf("there is no such %s as %s, so its settings match no access point (%s), and do nothing until one comes: check the name or, if they are for every radio, %s",
		t.kind, text.Quote(t.name), here, everyRadio)
}
