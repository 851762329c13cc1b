package config

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2"
	"github.com/pelletier/go-toml/v2/unstable"

	"github.com/cwtune/cwtune/internal/text"
)

func (c *Config) readTOML(text []byte) error {
	// The decoder checks the syntax. Only the parser can tell each value's line.
	if err := toml.Unmarshal(text, &struct{}{}); err != nil {
		return explainSyntax(text, err)
	}
	var parser unstable.Parser
	var heading []string
	for parser.Reset(text); parser.NextExpression(); {
		var err error
		node := parser.Expression()
		if node.Kind == unstable.KeyValue {
			err = c.assign(heading, node)
		} else {
			heading = keyOf(node)
			_, err = c.tableAt(heading, node.Kind)
		}
		if first := node.Key(); err != nil && first.Next() {
			return fmt.Errorf("line %d: %w", parser.Shape(first.Node().Raw).Start.Line, err)
		}
	}
	return parser.Error()
}

// notUTF8 stands in for bytes of another encoding.
const notUTF8 = "\uFFFD"

// salvageTOML reads each line on its own, under its heading, and skips those that fail.
func salvageTOML(text []byte) *Config {
	c := Default()
	var heading []byte
	for i, line := range bytes.Split(text, []byte("\n")) {
		line = bytes.TrimSpace(line)
		if len(line) == 0 || line[0] == '#' {
			continue
		}
		expression := slices.Concat(heading, []byte("\n"), line)
		if line[0] == '[' {
			heading, expression = line[:min(len(line), 256)], line
		}
		if !resemblesSwitch(string(line)) {
			_ = c.readTOML(expression)
			continue
		}
		// Where a switch is given twice, the later line may not be the newer wish.
		if before := len(c.offs()); c.readTOML(expression) != nil || len(c.offs()) < before {
			c.doubtAt(fmt.Sprint("line ", i+1))
		}
	}
	return c
}

func explainSyntax(content []byte, err error) error {
	const usually = `write key = value, with text in straight quotes, or true or false in lower case`
	message := text.Clip(strings.TrimPrefix(err.Error(), "toml: "), 120)
	decode, ok := errors.AsType[*toml.DecodeError](err)
	if !ok && strings.Contains(message, "already") {
		return fmt.Errorf("%s: keep one of the two", message)
	} else if !ok {
		return fmt.Errorf("%s: %s", message, usually)
	}
	number, _ := decode.Position()
	lines := strings.Split(string(content), "\n")
	line := withoutComment(lines[min(max(number, 1), len(lines))-1])
	switch mended := mendTOML(line); {
	case strings.Contains(message, "already"):
		return fmt.Errorf("line %d: %s: keep one of the two", number, message)
	case strings.Contains(line, notUTF8):
		return fmt.Errorf("line %d: %s is not UTF-8: save the file as UTF-8", number, quoteLine(line))
	case mended != "":
		return fmt.Errorf("line %d: %s: write %s", number, fault(line), quoteLine(mended))
	}
	return fmt.Errorf("line %d: %s: %s", number, fault(line), usually)
}

func keyOf(node *unstable.Node) (parts []string) {
	for key := node.Key(); key.Next(); {
		parts = append(parts, string(key.Node().Data))
	}
	return parts
}

func isTableKind(word string) bool { return word == interfaceTable || word == radioTable }

// tableAt returns nil for a heading that names no radio yet.
func (c *Config) tableAt(path []string, kind unstable.Kind) (t *table, _ error) {
	switch {
	case !isTableKind(path[0]) || kind == unstable.ArrayTable:
		return nil, fmt.Errorf("unknown table %s: the kinds are [interface.NAME] and [radio.NAME]", text.Quote(strings.Join(path, ".")))
	case len(path) > 2:
		return nil, fmt.Errorf("an interface name with a dot needs quotes: write [%s.%s]", path[0], text.Quote(strings.Join(path[1:], ".")))
	case len(path) == 2:
		t = c.table(path[0], path[1])
	}
	return t, nil
}

// assign takes in one key = value.
func (c *Config) assign(heading []string, node *unstable.Node) (err error) {
	path, value := slices.Concat(heading, keyOf(node)), node.Value()
	key := path[len(path)-1]
	var t *table
	switch {
	case isTableKind(path[0]) && len(path) < 3 && value.Kind == unstable.InlineTable:
		for children := value.Children(); err == nil && children.Next(); {
			err = c.assign(path, children.Node())
		}
		return err
	case isTableKind(path[0]) && len(path) < 3:
		return errors.New("settings for one radio go under a line [interface.NAME]")
	case len(path) > 1:
		if t, err = c.tableAt(path[:len(path)-1], unstable.Table); err != nil {
			return err
		}
	}
	if key == "peer_address" && value.Kind == unstable.Array {
		var addresses []string
		for children := value.Children(); children.Next(); {
			addresses = append(addresses, string(children.Node().Data))
		}
		return c.set(t, key, strings.Join(addresses, " "))
	}
	if bytes.Contains(value.Data, []byte(notUTF8)) || strings.Contains(strings.Join(path, ""), notUTF8) {
		return fmt.Errorf("%s holds a character that is not UTF-8: save the file as UTF-8", text.Clip(key, 60))
	}
	if value.Kind == unstable.Array || value.Kind == unstable.InlineTable {
		return fmt.Errorf("%s takes a single value: remove the brackets", text.Clip(key, 60))
	}
	return c.set(t, key, string(value.Data))
}

// TOML returns what the file said, as TOML that reads back the same.
func (c *Config) TOML() string {
	var b strings.Builder
	// A JSON string is a TOML string too, and every value can be read from one.
	quote := func(s string) []byte {
		quoted, _ := json.Marshal(s)
		return quoted
	}
	write := func(list []assignment) {
		for _, a := range list {
			if on, err := parseSwitch(a.value); err == nil && slices.Contains(switchKeys, a.key) {
				fmt.Fprintf(&b, "%s = %t\n", a.key, on)
			} else {
				fmt.Fprintf(&b, "%s = %s\n", a.key, quote(a.value))
			}
		}
	}
	write(c.given)
	for _, t := range c.tables {
		fmt.Fprintf(&b, "[%s.%s]\n", t.kind, quote(t.name))
		write(t.given)
	}
	return b.String()
}
