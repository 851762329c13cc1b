package main

import (
	"cmp"
	"slices"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/cwtune/cwtune/internal/config"
)

// A setting is a flag that overrides the configuration file.
type setting struct{ name, fallback, usage string }

var (
	interfaceFlag     = setting{"interface", "", "only the radio that has the interface `IF` (may be repeated)"}
	dryRunFlag        = setting{"dry-run", "false", "change nothing, and only recommend"}
	trialFlag         = setting{"trial", "true", "begin with a trial of tuning against stock, and stay at stock if tuning loses"}
	replayTrialFlag   = setting{"trial", "false", "run a trial, even if the trace was recorded without one"}
	probeFlag         = setting{"probe", "true", "measure the round trip to each device that is in use"}
	syslogFlag        = setting{"syslog", "false", "log to syslog, and not to standard error"}
	intervalFlag      = setting{"interval", "1s", "`TIME` between polls"}
	goalFlag          = setting{"goal", "balanced", "the `GOAL`: balanced serves light traffic first; throughput does not"}
	modelFlag         = setting{"model", "collision", "receiver `MODEL`: collision or capture"}
	maxCWFlag         = setting{"max-cw", "1023", "never raise a window above `CW`"}
	assumeFlag        = setting{"assume-stations", "", "take `N` saturated contenders as given, with no check for load or harm"}
	recordFlag        = setting{"record", "", "append each snapshot to the trace `FILE`"}
	logFormatFlag     = setting{"log-format", "text", "log `FORMAT`: text or json"}
	metricsFlag       = setting{"metrics-listen", "", "serve the page and /metrics on `ADDRESS`, such as :9754 for loopback"}
	socketFlag        = setting{"socket", "@cwtune", "the status `SOCKET`"}
	hostapdConfigFlag = setting{"hostapd-config", "", "read the stock values from `FILE`, if it is not found unaided"}
)

// A settingValue collects a flag's values. The agent checks them.
type settingValue struct {
	fallback string
	given    []string
}

func (v *settingValue) String() string { return v.fallback }

func (v *settingValue) Type() string {
	if v.fallback == "false" || v.fallback == "true" {
		return "bool"
	}
	return "string"
}

func (v *settingValue) Set(value string) error {
	v.given = append(v.given, value)
	return nil
}

// A source is a command's configuration file, and the flags that override it.
type source struct {
	command *cobra.Command
	path    string
}

// addSettings gives a command --config and the listed flags. With no defaultPath,
// only a file that is named is read.
func addSettings(c *cobra.Command, defaultPath string, settings ...setting) *source {
	s, flags := &source{command: c}, c.Flags()
	flags.SortFlags = false
	flags.StringVar(&s.path, "config", defaultPath, "read settings from the TOML or UCI `FILE`")
	if slices.Contains(settings, interfaceFlag) {
		c.Use += " [INTERFACE]..."
		c.Args = func(_ *cobra.Command, names []string) (err error) {
			for _, name := range names {
				err = cmp.Or(err, flags.Set(interfaceFlag.name, name))
			}
			return err
		}
	}
	for _, each := range settings {
		flag := flags.VarPF(&settingValue{fallback: each.fallback}, each.name, "", each.usage)
		if flag.Value.Type() == "bool" {
			flag.NoOptDefVal = "true"
		}
	}
	return s
}

// read returns a mistake in the file apart from one in the flags.
func (s *source) read() (cfg *config.Config, mistake, err error) {
	cfg = config.Default()
	if s.path != "" {
		cfg, mistake = config.Salvage(s.path)
	}
	s.command.Flags().Visit(func(f *pflag.Flag) {
		if v, ok := f.Value.(*settingValue); ok {
			for _, value := range v.given {
				err = cmp.Or(err, cfg.Override(f.Name, value))
			}
		}
	})
	return cfg, mistake, err
}

func (s *source) load() (*config.Config, error) {
	cfg, mistake, err := s.read()
	return cfg, cmp.Or(mistake, err)
}

// salvage is load for the commands that a mistake in the file must not disable.
func (s *source) salvage() (*config.Config, error) {
	cfg, mistake, err := s.read()
	if mistake != nil {
		warn(s.command, "going on without part of the configuration: "+mistake.Error())
	}
	return cfg, err
}
