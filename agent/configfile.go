package agent

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"reflect"
	"slices"
	"strings"

	"github.com/cwtune/cwtune/internal/textfile"
	"github.com/pelletier/go-toml/v2"
)

// LoadConfig reads a TOML file over the defaults. Only the file at
// DefaultConfigPath may be absent.
func LoadConfig(path string) (*Config, error) {
	text, err := textfile.Read(path)
	switch {
	case errors.Is(err, fs.ErrNotExist) && path == DefaultConfigPath:
		return DefaultConfig(), nil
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
	c := DefaultConfig()
	// Word processors and web pages leave no-break spaces, which look like any other.
	text = bytes.ReplaceAll(text, []byte("\u00a0"), []byte(" "))
	err := toml.NewDecoder(bytes.NewReader(text)).DisallowUnknownFields().Decode(&c.keys)
	if err == nil {
		return c, nil
	}
	if strict, ok := errors.AsType[*toml.StrictMissingError](err); ok {
		line, _ := strict.Errors[0].Position()
		return nil, fmt.Errorf("line %d: %s", line, explainUnknown(strict.Errors[0].Key()))
	}
	decode, ok := errors.AsType[*toml.DecodeError](err)
	if !ok {
		return nil, fmt.Errorf("not a configuration: %w", err)
	}
	line, _ := decode.Position()
	lines := strings.Split(string(text), "\n")
	return nil, fmt.Errorf("line %d: %s", line, explainValue(lines[min(max(line, 1), len(lines))-1], decode))
}

// keyTypes returns the type of each key in a struct of keys.
func keyTypes(keys reflect.Type) map[string]reflect.Type {
	types := map[string]reflect.Type{}
	for _, field := range reflect.VisibleFields(keys) {
		if name := field.Tag.Get("toml"); name != "" {
			types[name] = field.Type
		}
	}
	return types
}

func explainUnknown(key toml.Key) string {
	name, known := key[0], keyTypes(reflect.TypeFor[fileKeys]())
	if len(key) > 2 && key[0] == "interface" {
		if name = key[2]; known[name] != nil {
			return name + " applies to every radio: move it above the first [interface] table"
		}
		if len(key) > 3 {
			return fmt.Sprintf("an interface name with a dot needs quotes: write [interface.%q]", key[1]+"."+key[2])
		}
		known = keyTypes(reflect.TypeFor[radioKeys]())
	} else if len(key) == 2 && key[0] == "interface" {
		return fmt.Sprintf("unknown key %q: per-radio settings go under [interface.NAME]", key[1])
	}

	var names []string
	for candidate := range known {
		names = append(names, candidate)
	}
	slices.Sort(names)
	nearest := slices.MinFunc(names, func(a, b string) int { return editDistance(name, a) - editDistance(name, b) })
	if editDistance(name, nearest) <= max(2, len(nearest)/2) {
		return fmt.Sprintf("unknown key %q: did you mean %s?", name, nearest)
	}
	return fmt.Sprintf("unknown key %q: the keys are %s", name, strings.Join(names, ", "))
}

// explainValue replaces the decoder's talk of Go types with what to write.
func explainValue(line string, err *toml.DecodeError) string {
	message := strings.TrimPrefix(err.Error(), "toml: ")
	name, value, _ := strings.Cut(line, "=")
	name, value = strings.TrimSpace(name), strings.TrimSpace(value)
	kind := keyTypes(reflect.TypeFor[fileKeys]())[name]
	if kind != nil && kind.Kind() == reflect.Pointer {
		kind = kind.Elem()
	}
	switch {
	case strings.Contains(message, "already"):
		return message + ": keep one of the two"
	case kind == nil:
		return message + `: write key = value, or [interface.NAME]`
	case kind.Kind() == reflect.Bool:
		return name + " must be true or false, in lower case and without quotes"
	case kind.Kind() == reflect.Map:
		return "interface opens a table: write [interface.NAME] on a line of its own"
	case strings.Contains(message, " is not ") || strings.HasPrefix(message, "unknown model"):
		return name + ": " + message
	case kind == reflect.TypeFor[windowCap]() || kind == reflect.TypeFor[megabytes]():
		return name + " must be a whole number"
	case !strings.HasPrefix(value, `"`):
		return name + ` must be text in straight quotes: write ` + name + ` = "..."`
	}
	return fmt.Sprintf("%s: %s; check the quotes", name, message)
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
