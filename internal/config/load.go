package config

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"

	"github.com/cwtune/cwtune/internal/host"
	"github.com/cwtune/cwtune/internal/text"
)

const (
	// DefaultPath is the configuration file that is read if it exists.
	DefaultPath = "/etc/cwtune/cwtune.toml"
	// servicePath is where OpenWrt's init script puts the UCI settings, as TOML.
	servicePath = "/var/etc/cwtune.toml"
	// mostKeys bounds the work of checking a file, which grows with their square.
	mostKeys = 10000
)

// Locate returns the file that holds this system's settings.
func Locate() string {
	for _, path := range []string{host.UCIFile, servicePath} {
		if file, err := os.Open(path); err == nil {
			_ = file.Close()
			return path
		}
	}
	return DefaultPath
}

// Load reads a TOML or UCI file over the defaults. Only the file at DefaultPath
// may be absent.
func Load(path string) (*Config, error) {
	c, err := Salvage(path)
	if err != nil {
		return nil, err
	}
	return c, nil
}

// Salvage is Load for commands that must work whatever the file holds. With the
// first mistake, it returns what the other lines say. If the file exists, the error is a *Refusal.
func Salvage(path string) (*Config, error) {
	content, err := text.ReadFile(path)
	switch {
	case errors.Is(err, fs.ErrNotExist) && path == DefaultPath:
		return Default(), nil
	case errors.Is(err, fs.ErrNotExist):
		return Default(), fmt.Errorf("%s does not exist: check the path, or leave --config out to use the defaults", path)
	case err != nil:
		return unread(fmt.Errorf("reading the configuration: %w", err))
	}
	c, err := parse(content, readWireless)
	c.path = path
	if err != nil {
		err = &Refusal{fmt.Errorf("%s, %w", path, err), c}
	}
	return c, err
}

// unread stands for a file of which no line is known. Any of them may be an off switch.
func unread(cause error) (*Config, error) {
	c := Default()
	c.ForceDryRun()
	return c, &Refusal{cause, c}
}

func parse(text []byte, wireless func() []section) (*Config, error) {
	c, err := parseEither(text, wireless)
	if c.InDoubt() {
		c.ForceDryRun()
	}
	return c, err
}

func parseEither(text []byte, wireless func() []section) (*Config, error) {
	// Word processors and web pages leave no-break spaces, which look like any other.
	text = bytes.ReplaceAll(text, []byte("\u00a0"), []byte(" "))
	var keys int
	var opening string
	for line := range strings.Lines(string(text)) {
		line = strings.TrimSpace(line)
		if line != "" && line[0] != '#' {
			if keys == 0 {
				opening = line
			}
			keys += max(1, strings.Count(line, "=")+strings.Count(line, "["))
		}
	}
	switch {
	case keys > mostKeys:
		return unread(fmt.Errorf("more than %d keys and tables: check that it is the right file", mostKeys))
	case opensUCI(opening):
		return fromUCI(string(text), wireless)
	}
	// TOML allows only UTF-8, even in a comment, where nothing depends on it.
	text = bytes.ToValidUTF8(text, []byte(notUTF8))
	c := Default()
	err := c.readTOML(text)
	if err != nil {
		c = salvageTOML(text)
	}
	return c, err
}
