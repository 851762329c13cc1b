package config

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
)

// offValues holds the two off switches, each with the value that stops tuning.
// They beat every mistake, since whoever sets one has reason to.
var offValues = map[string]bool{"dry_run": true, "enabled": false}

func (a assignment) isOff() bool {
	offValue, isSwitch := offValues[a.key]
	value, _ := parseSwitch(strings.TrimSpace(a.value))
	return isSwitch && value == offValue
}

// A Refusal is a mistake in a file.
type Refusal struct {
	error
	// Rest is what the other lines say.
	Rest *Config
}

func (r *Refusal) Unwrap() error { return r.error }

// resemblesSwitch reports whether text that could not be read may be meant as an off switch.
func resemblesSwitch(text string) bool {
	text, _, _ = strings.Cut(strings.ToLower(text[:min(len(text), 1000)]), "#")
	words := strings.FieldsFunc(text, func(r rune) bool { return !unicode.IsLetter(r) && r != '_' })
	return slices.ContainsFunc(words, func(word string) bool {
		// Two slips of the finger, or a word that the manual and LuCI use for the same.
		return editDistance(word, "dry_run") <= 2 || editDistance(word, "enabled") <= 2 || editDistance(word, "disable") <= 1 ||
			slices.Contains([]string{"dry", "tune", "tuning"}, word)
	})
}

// doubtAt notes a line or an option that may be meant as an off switch, but is not read as one.
func (c *Config) doubtAt(place string) {
	if c.doubt == "" {
		c.doubt = fmt.Sprintf("%s may be meant to turn tuning off, and cannot be read as that, so this is a dry run: mend or remove it", place)
	}
}

// InDoubt reports whether this is a dry run because an off switch could not be read.
func (c *Config) InDoubt() bool { return c.doubt != "" }

// ForceDryRun makes every radio's run a dry one. Only a flag outranks it.
func (c *Config) ForceDryRun() {
	*c = *c.SwitchedOffBy(&Config{given: []assignment{{"dry_run", "true"}}, doubt: c.doubt})
}

// SwitchedOffBy returns c with the off switches of a file that was refused, and
// nothing else of it. It tunes no radio that either of the two would leave alone.
func (c *Config) SwitchedOffBy(refused *Config) *Config {
	merged := *c
	merged.doubt = refused.doubt
	anyOff := map[string]bool{}
	for _, a := range refused.offs() {
		anyOff[a.key] = true
	}
	// A table that says "on" could outrank a new "off", so it stays only if the new file repeats it.
	merged.given, merged.tables = slices.Clone(c.given), nil
	for _, t := range c.tables {
		kept, theirs := *t, refused.findTable(t.kind, t.name)
		kept.given = slices.DeleteFunc(slices.Clone(t.given), func(a assignment) bool {
			return anyOff[a.key] && !a.isOff() && (theirs == nil || !sets(theirs.given, a.key))
		})
		merged.tables = append(merged.tables, &kept)
	}

	// Each value was checked when it was given.
	for _, a := range refused.given {
		if a.isOff() {
			_ = merged.set(nil, a.key, a.value)
		}
	}
	for _, t := range refused.tables {
		for _, a := range t.given {
			if _, namesDevice := t.deviceKeys()[a.key]; a.isOff() || (namesDevice && slices.ContainsFunc(t.given, assignment.isOff)) {
				_ = merged.set(merged.table(t.kind, t.name), a.key, a.value)
			}
		}
	}
	for _, a := range c.flags {
		_ = merged.shared.radioKeys()[a.key](a.value)
	}
	return &merged
}

// offs returns every off switch that the file sets.
func (c *Config) offs() []assignment {
	return slices.DeleteFunc(c.assignments(), func(a assignment) bool { return !a.isOff() })
}
