package config

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/cwtune/cwtune/nl80211"
)

// The kinds of table.
const interfaceTable, radioTable = "interface", "radio"

// A table holds the settings of one radio, which it names by an interface, or by
// the hardware, since OpenWrt's interface names change.
type table struct {
	kind, name string
	// These mean what they do in a wifi-device section of OpenWrt.
	phy, path, band, radio string
	given                  []assignment
}

func (c *Config) findTable(kind, name string) *table {
	if i := slices.IndexFunc(c.tables, func(t *table) bool { return t.kind == kind && t.name == name }); i >= 0 {
		return c.tables[i]
	}
	return nil
}

func (c *Config) table(kind, name string) *table {
	t := c.findTable(kind, name)
	if t == nil {
		t = &table{kind: kind, name: name}
		c.tables = append(c.tables, t)
	}
	return t
}

func (t *table) deviceKeys() map[string]setter {
	if t.kind != radioTable {
		return nil
	}
	return map[string]setter{
		"phy": into(&t.phy, parsePath), "path": into(&t.path, parsePath), "band": into(&t.band, parsePath), "radio": into(&t.radio, parsePath),
	}
}

// OpenWrt calls the interfaces of a wiphy's second radio phy0.1-ap0 and so on.
var radioInName = regexp.MustCompile(`\.(\d+)-`)

func (t *table) matches(r nl80211.Radio) bool {
	if t.kind == interfaceTable {
		return slices.ContainsFunc(r.BSSes, func(on nl80211.Interface) bool { return on.Name == t.name })
	}
	var wiphy bool
	switch {
	case t.path != "":
		wiphy = strings.HasSuffix("/"+r.Path, "/"+t.path)
	case t.phy != "":
		wiphy = t.phy == r.Name
	default:
		wiphy = t.name == r.Name || t.name == fmt.Sprint("radio", r.Index)
	}
	if number := radioInName.FindStringSubmatch(r.BSSes[0].Name); number != nil && t.radio != "" {
		return wiphy && number[1] == t.radio
	}
	return wiphy && (t.band == "" || r.FreqMHz == 0 || t.band == nl80211.Band(r.FreqMHz))
}
