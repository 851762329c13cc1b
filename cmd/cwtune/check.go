package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"syscall"

	"github.com/cwtune/cwtune/internal/config"
	"github.com/cwtune/cwtune/internal/control"
	"github.com/cwtune/cwtune/internal/peers"
	"github.com/cwtune/cwtune/internal/text"
	"github.com/spf13/cobra"
)

// stopMark tells OpenWrt's init script not to start the service.
const stopMark = "# No radio is enabled.\n"

func newCheck() *cobra.Command {
	c := &cobra.Command{
		Use:   "check [FILE]",
		Short: "Check the configuration",
		Long: `Fails if the configuration has a mistake, and warns of settings that do nothing.
The service runs it on a reload.`,
		Example: "  cwtune check\n  cwtune check new.toml",
		Args: func(c *cobra.Command, args []string) error {
			if len(args) > 1 || (len(args) == 1 && c.Flags().Changed("config")) {
				return errors.New("check takes one file: name it once, or leave it out to check this system's")
			}
			if len(args) == 1 {
				return c.Flags().Set("config", args[0])
			}
			return nil
		},
	}
	settings := addSettings(c, config.Locate())
	show := c.Flags().Bool("print", false, "write the settings as TOML")
	service := c.Flags().Bool("service", false, "only warn of what the service can run without, as the service does")
	lastGood := c.Flags().String("last-good", "", "after a mistake, print the settings in `FILE` with the off switches of the new ones")

	c.RunE = func(c *cobra.Command, _ []string) error {
		cfg, mistake, _ := settings.read()
		if mistake != nil && *lastGood != "" {
			return errors.Join(mistake, printSettings(c.OutOrStdout(), fallBack(*lastGood, cfg)))
		}
		if mistake != nil {
			return mistake
		}
		sys := control.ThisSystem()
		defer sys.Close()
		radios, _ := sys.AllRadios() // a file can be checked on any machine
		for _, warning := range cfg.Warnings(radios) {
			warn(c, warning)
		}
		if s := cfg.Shared(); s.MaxCW <= s.Stock.Clients.Min {
			warn(c, fmt.Sprintf("max_cw is %d, which is at or below the usual stock (%d), so no window can be raised", s.MaxCW, s.Stock.Clients.Min))
		}
		for _, lack := range lacks(cfg) {
			if !*service && !*show {
				return lack
			}
			warn(c, lack.Error())
		}
		if !*show {
			return confirm(c.OutOrStdout(), settings.path)
		}
		return printSettings(c.OutOrStdout(), cfg)
	}
	return c
}

// lacks returns the faults that lie outside the file. A service starts despite them, since they may pass.
func lacks(cfg *config.Config) (found []error) {
	for _, path := range cfg.HostapdConfigs() {
		if info, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ENOTDIR) || (err == nil && info.IsDir()) {
			found = append(found, fmt.Errorf("hostapd_config names %s, and there is no such file: give it the file that hostapd runs on, or leave it out", text.Quote(path)))
		}
	}
	if problem := peers.Check(cfg.Shared().Site); problem != nil {
		found = append(found, errors.New(problem.Message))
	}
	return found
}

func confirm(out io.Writer, path string) error {
	finding := "has no mistakes"
	if _, err := os.Stat(path); err != nil {
		finding = "does not exist, so the defaults hold, and `cwtune run` tunes every radio, beginning with a trial"
	}
	_, err := fmt.Fprintf(out, "%s %s.\n", text.Plain(path), finding)
	return err
}

// fallBack returns the settings to run on when a file is refused. With no good ones,
// as after a reboot, the rest of that file serves for a dry run.
func fallBack(lastGood string, refused *config.Config) *config.Config {
	if old, err := config.Load(lastGood); err == nil {
		return old.SwitchedOffBy(refused)
	}
	refused.ForceDryRun()
	return refused
}

func printSettings(out io.Writer, cfg *config.Config) error {
	text := cfg.TOML()
	if !cfg.AnyEnabled() {
		text += stopMark
	}
	_, err := io.WriteString(out, text)
	return err
}
