package config

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/cwtune/cwtune/internal/text"
)

// A section is a "config" line of a UCI file, with the options under it.
type section struct {
	kind, name string
	// index counts the sections of its kind before it.
	index   int
	options []assignment
}

// String is uci's own name for it. A line's number would not do: `uci export`, from which the service reads, has other lines than the file.
func (s section) String() string {
	if s.name == "" {
		return fmt.Sprintf("section @%s[%d]", text.Clip(s.kind, 40), s.index)
	}
	return "section " + text.Clip(s.name, 40)
}

func (s section) placeOf(o assignment) string {
	return fmt.Sprintf("%v, option %s", s, text.Clip(o.key, 40))
}

// An unreadLine is not UCI, so `uci export` fails, and the service reads the file itself.
type unreadLine struct {
	text   string
	number int
}

// get returns an option's last value, or nothing.
func (s section) get(key string) (value string) {
	for _, o := range s.options {
		if o.key == key {
			value = o.value
		}
	}
	return value
}

var opensUCI = regexp.MustCompile(`^(config|package)\s+[^\s=]`).MatchString

// uciWords splits a line as a shell would, and reports whether its quotes close.
func uciWords(line string) (words []string, ok bool) {
	var word strings.Builder
	var quote byte
	var inWord bool
	line += "\n"
	for i := 0; i < len(line); i++ {
		switch c := line[i]; {
		case c == '\\' && quote != '\'' && i+2 < len(line):
			i++
			word.WriteByte(line[i])
			inWord = true
		case quote == 0 && (c == '\'' || c == '"'):
			quote, inWord = c, true
		case c == quote:
			quote = 0
		case quote == 0 && strings.IndexByte(" \t\n#", c) >= 0:
			if inWord {
				words = append(words, word.String())
			}
			word.Reset()
			if c == '#' {
				return words, true
			}
			inWord = false
		default:
			word.WriteByte(c)
			inWord = true
		}
	}
	return words, quote == 0
}

// parseUCI returns all that it could read, and the other lines.
func parseUCI(text string) (sections []section, unread []unreadLine) {
	ofKind := map[string]int{}
	for i, line := range strings.Split(text, "\n") {
		words, ok := uciWords(line)
		count := len(words)
		words = append(words, "", "", "")
		switch {
		case ok && (count == 0 || words[0] == "package"):
		case ok && words[0] == "config" && count > 1 && count <= 3:
			sections = append(sections, section{kind: words[1], name: words[2], index: ofKind[words[1]]})
			ofKind[words[1]]++
		case ok && (words[0] == "option" || words[0] == "list") && count > 1 && count <= 3 && len(sections) > 0:
			s, value := &sections[len(sections)-1], words[2]
			if words[0] == "list" {
				value = strings.TrimSpace(s.get(words[1]) + " " + value)
			}
			s.options = append(s.options, assignment{words[1], value})
		default:
			unread = append(unread, unreadLine{line, i + 1})
		}
	}
	return sections, unread
}

// readWireless returns OpenWrt's radios. Without them, radio0 is taken for phy0.
func readWireless() []section {
	content, _ := text.ReadRegular("/etc/config/wireless")
	sections, _ := parseUCI(string(content))
	return slices.DeleteFunc(sections, func(s section) bool { return s.kind != "wifi-device" })
}

func fromUCI(text string, wireless func() []section) (*Config, error) {
	c := Default()
	c.uci = true
	_ = c.set(nil, "state_dir", UCIStateDir)
	sections, unread := parseUCI(text)
	var first error
	for _, line := range unread {
		first = cmp.Or(first, fmt.Errorf("line %d is not UCI: %s", line.number, mendUCI(line.text)))
		if resemblesSwitch(line.text) {
			c.doubtAt(fmt.Sprint("line ", line.number))
		}
	}
	devices, hasNameless := wireless(), slices.ContainsFunc(sections, func(s section) bool { return s.name == "" && s.isMain() })
	for _, s := range sections {
		var t *table
		if !s.isMain() {
			t = c.tableOf(s, devices)
		}
		if t == nil && s.name == "" && len(s.options) > 0 {
			c.ignored = append(c.ignored, fmt.Sprintf("%v has no name, and is taken for every radio: "+
				"start it with config cwtune 'main', where `uci set cwtune.main` looks", s))
		}
		offBefore := slices.DeleteFunc(slices.Clone(c.given), func(a assignment) bool { return !a.isOff() })
		for _, o := range s.options {
			if t != nil && slices.Contains([]string{"ifname", "device"}, o.key) {
				continue
			}
			if t == nil && sets(offBefore, o.key) && hasNameless {
				continue // of two sections for every radio, the one that says "off" holds
			}
			var err error
			if o.value != "" {
				err = c.set(t, o.key, o.value)
			}
			if _, unknown := errors.AsType[unknownKeyError](err); unknown {
				c.ignored = append(c.ignored, fmt.Sprintf("ignoring %s: %v", s.placeOf(o), err))
			} else if err != nil {
				first = cmp.Or(first, fmt.Errorf("%v, option %w", s, err))
			}
			switch {
			case (err != nil || o.value == "") && resemblesSwitch(o.key):
				c.doubtAt(s.placeOf(o))
			case o.isOff() && s.looksMeantAsMain(t):
				c.doubt = cmp.Or(c.doubt, fmt.Sprintf("%v turns tuning off, but is not main and names no radio, so this is a dry run: "+
					"start the section with config cwtune 'main'", s))
			}
		}
	}
	return c, first
}

// isMain takes in a cwtune section that names nothing, which is how most of OpenWrt's packages write theirs.
func (s section) isMain() bool {
	return s.name == "main" || (s.kind == "cwtune" && cmp.Or(s.name, s.get("ifname"), s.get("device")) == "")
}

// looksMeantAsMain takes the table that the section stands for. Interfaces nearly
// always have a digit in their names, and "settings" or "global" has none.
func (s section) looksMeantAsMain(t *table) bool {
	return t != nil && (t.name == "" || (t.kind == interfaceTable && t.name == s.name && s.kind != interfaceTable && !strings.ContainsAny(t.name, "0123456789")))
}

var radioName = regexp.MustCompile(`^radio\d+$`)

// tableOf returns the table of the interface or radio that a section names.
func (c *Config) tableOf(s section, devices []section) *table {
	name := cmp.Or(s.get("ifname"), s.get("device"), s.name)
	i := slices.IndexFunc(devices, func(d section) bool { return d.name == name })
	if i < 0 && s.kind != radioTable && !radioName.MatchString(name) {
		return c.table(interfaceTable, name)
	}
	t := c.table(radioTable, name)
	for _, key := range []string{"phy", "path", "band", "radio"} {
		if i >= 0 && devices[i].get(key) != "" {
			_ = c.set(t, key, devices[i].get(key)) // any text will do
		}
	}
	return t
}
