package main

import (
	"cmp"

	"github.com/cwtune/cwtune/agent"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// A setting is a flag that overrides the configuration file.
type setting struct{ name, fallback, usage string }

var (
	interfaceFlag     = setting{"interface", "", "only the radio that has the interface `IF` (may be repeated)"}
	intervalFlag      = setting{"interval", "1s", "`TIME` between polls"}
	modelFlag         = setting{"model", "collision", "receiver `MODEL`: collision or capture"}
	maxCWFlag         = setting{"max-cw", "1023", "never raise a window above `CW`"}
	assumeFlag        = setting{"assume-stations", "", "take `N` saturated contenders as given, with no check for load or harm"}
	recordFlag        = setting{"record", "", "append each snapshot to the trace `FILE`"}
	logFormatFlag     = setting{"log-format", "text", "log `FORMAT`: text or json"}
	metricsFlag       = setting{"metrics-listen", "", "serve /metrics on `ADDRESS`, such as :9754 for loopback"}
	socketFlag        = setting{"socket", "@cwtune", "the status `SOCKET`"}
	hostapdConfigFlag = setting{"hostapd-config", "", "read the stock values from `FILE`, if it is not found unaided"}
)

// A settingValue collects a flag's values. The agent checks them.
type settingValue struct {
	fallback string
	given    []string
}

func (v *settingValue) String() string { return v.fallback }
func (v *settingValue) Type() string   { return "string" }

func (v *settingValue) Set(value string) error {
	v.given = append(v.given, value)
	return nil
}

// addSettings gives a command --config and the listed flags, and returns the
// function that loads them. With no defaultPath, only a file that is named is read.
func addSettings(c *cobra.Command, defaultPath string, settings ...setting) func() (*agent.Config, error) {
	flags := c.Flags()
	flags.SortFlags = false
	path := flags.String("config", defaultPath, "read settings from the TOML `FILE`")
	for _, s := range settings {
		flags.Var(&settingValue{fallback: s.fallback}, s.name, s.usage)
	}
	return func() (config *agent.Config, err error) {
		if config = agent.DefaultConfig(); *path != "" {
			if config, err = agent.LoadConfig(*path); err != nil {
				return nil, err
			}
		}
		flags.Visit(func(f *pflag.Flag) {
			if v, ok := f.Value.(*settingValue); ok {
				for _, value := range v.given {
					err = cmp.Or(err, config.Override(f.Name, value))
				}
			} else if f.Name == "dry-run" {
				err = cmp.Or(err, config.Override(f.Name, f.Value.String()))
			}
		})
		return config, err
	}
}
