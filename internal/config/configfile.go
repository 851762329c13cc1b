package config

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"slices"
	"strings"

	"github.com/cwtune/cwtune/internal/textfile"
	"github.com/pelletier/go-toml/v2"
	"github.com/pelletier/go-toml/v2/unstable"
)

// Load reads a TOML file over the defaults. Only the file at
// DefaultPath may be absent.
func Load(path string) (*Config, error) {
	text, err := textfile.Read(path)
	switch {
	case errors.Is(err, fs.ErrNotExist) && path == DefaultPath:
		return Default(), nil
	case errors.Is(err, fs.ErrNotExist):
		return nil, fmt.Errorf("%s does not exist: check the path, or leave --config out to use the defaults", path)
	case err != nil:
		return nil, fmt.Errorf("reading the configuration: %w", err)
	}
	c, err := parseConfig(text)
	if err != nil {
		return nil, fmt.Errorf("%s, %w", path, err)
	}
	return c, nil
}

func parseConfig(text []byte) (*Config, error) {
	// Word processors and web pages leave no-break spaces, which look like any other.
	text = bytes.ReplaceAll(text, []byte("\u00a0"), []byte(" "))
	// The decoder checks the syntax. Only the parser can tell each value's line.
	if err := toml.Unmarshal(text, &struct{}{}); err != nil {
		return nil, explainSyntax(err)
	}
	c := Default()
	var parser unstable.Parser
	var table []string
	for parser.Reset(text); parser.NextExpression(); {
		var err error
		node := parser.Expression()
		if node.Kind == unstable.KeyValue {
			err = c.assign(table, node)
		} else {
			table = keyOf(node)
			err = checkTable(table, node.Kind)
		}
		if first := node.Key(); err != nil && first.Next() {
			return nil, fmt.Errorf("line %d: %w", parser.Shape(first.Node().Raw).Start.Line, err)
		}
	}
	return c, parser.Error()
}

func explainSyntax(err error) error {
	message, cure := strings.TrimPrefix(err.Error(), "toml: "), `write key = value, with text in straight quotes, or true or false in lower case`
	if strings.Contains(message, "already") {
		cure = "keep one of the two"
	} else if strings.Contains(message, "UTF-8") {
		cure = "save the file as UTF-8"
	}
	if decode, ok := errors.AsType[*toml.DecodeError](err); ok {
		line, _ := decode.Position()
		return fmt.Errorf("line %d: %s: %s", line, message, cure)
	}
	return fmt.Errorf("%s: %s", message, cure)
}

func keyOf(node *unstable.Node) (parts []string) {
	for key := node.Key(); key.Next(); {
		parts = append(parts, string(key.Node().Data))
	}
	return parts
}

func checkTable(path []string, kind unstable.Kind) error {
	switch {
	case path[0] != "interface" || kind == unstable.ArrayTable:
		return fmt.Errorf("unknown table %q: the only kind is [interface.NAME]", strings.Join(path, "."))
	case len(path) > 2:
		return fmt.Errorf("an interface name with a dot needs quotes: write [interface.%q]", strings.Join(path[1:], "."))
	}
	return nil
}

// assign takes in one key = value.
func (c *Config) assign(table []string, node *unstable.Node) error {
	path, value := slices.Concat(table, keyOf(node)), node.Value()
	key, keys := path[len(path)-1], c.shared.keys()
	switch {
	case path[0] == "interface" && len(path) < 3 && value.Kind == unstable.InlineTable:
		for children := value.Children(); children.Next(); {
			if err := c.assign(path, children.Node()); err != nil {
				return err
			}
		}
		return nil
	case path[0] == "interface" && len(path) < 3:
		return errors.New("settings for one radio go under a line [interface.NAME]")
	case len(path) > 1:
		if err := checkTable(path[:len(path)-1], unstable.Table); err != nil {
			return err
		}
		scratch := c.shared
		if keys = scratch.radioKeys(); keys[key] == nil && scratch.keys()[key] != nil {
			return fmt.Errorf("%s applies to every radio: move it above the first [interface] table", key)
		}
		c.byInterface[path[1]] = append(c.byInterface[path[1]], override{key, string(value.Data)})
	}

	if keys[key] == nil {
		return explainUnknown(key, slices.Sorted(maps.Keys(keys)))
	}
	if value.Kind == unstable.Array || value.Kind == unstable.InlineTable {
		return fmt.Errorf("%s takes a single value: remove the brackets", key)
	}
	if err := keys[key](string(value.Data)); err != nil {
		return fmt.Errorf("%s: %w", key, err)
	}
	return nil
}

func explainUnknown(key string, known []string) error {
	typed := strings.ToLower(key)
	nearest := slices.MinFunc(known, func(a, b string) int { return editDistance(typed, a) - editDistance(typed, b) })
	if editDistance(typed, nearest) <= len(nearest)/2 {
		return fmt.Errorf("unknown key %q: did you mean %s?", key, nearest)
	}
	return fmt.Errorf("unknown key %q: the keys are %s", key, strings.Join(known, ", "))
}

func editDistance(a, b string) int {
	a = a[:min(len(a), 64)]
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0]++
		for j := range len(b) {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}
