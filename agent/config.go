package agent

import "github.com/cwtune/cwtune/internal/config"

// DefaultConfigPath is the configuration file that is read if it exists.
const DefaultConfigPath = config.DefaultPath

// A Config holds the settings from a file, and the flags that override it.
type Config config.Config

func (c *Config) inner() *config.Config { return (*config.Config)(c) }

// DefaultConfig returns the settings that hold with no file and no flags.
func DefaultConfig() *Config { return (*Config)(config.Default()) }

// LoadConfig reads a TOML file over the defaults. Only the file at
// DefaultConfigPath may be absent.
func LoadConfig(path string) (*Config, error) {
	c, err := config.Load(path)
	return (*Config)(c), err
}

// Override applies a command-line flag, given by its name. It outranks the file,
// also where that names an interface.
func (c *Config) Override(flag, value string) error { return c.inner().Override(flag, value) }
