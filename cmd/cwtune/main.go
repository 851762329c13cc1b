// Command cwtune tunes the contention window of a Linux Wi-Fi access point.
package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"runtime/debug"
	"strings"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/cwtune/cwtune/agent"
	"github.com/cwtune/cwtune/internal/host"
	"github.com/cwtune/cwtune/internal/text"
)

// version is set by the release build.
var version string

// errReported fails a command that has already said why.
var errReported = errors.New("failed")

func main() {
	time.Local = host.LocalZone()
	err := newRoot().Execute()
	if err == nil {
		return
	}
	if strings.HasPrefix(err.Error(), "unknown command") {
		err = fmt.Errorf("%w\n`cwtune --help` lists the commands", err)
	}
	if !errors.Is(err, errReported) {
		var said agent.Spool // a stalled log must not keep a stopped service alive
		for line := range strings.Lines(err.Error()) {
			line = strings.TrimSpace(line)
			if line != "" {
				fmt.Fprintln(said.For(os.Stderr.Write), "cwtune:", text.Message(line))
			}
		}
		said.Flush()
	}
	os.Exit(1)
}

func newRoot() *cobra.Command {
	cobra.EnableCommandSorting = false
	root := &cobra.Command{
		Use:   "cwtune",
		Short: "Tune the contention window of a Wi-Fi access point",
		Long: `When many clients send at once, Wi-Fi's stock contention window wastes air in
collisions: calls freeze, and pages crawl. cwtune serves light traffic first, shares
the rest out for the most goodput, and restores stock when the crowd has gone or it exits.
It also measures each device's lag, and names the cause.`,
		Example: `  cwtune demo             # see it work, with no radio and no root
  sudo cwtune doctor      # can this access point be tuned?
  sudo cwtune verify      # do its devices follow the window?
  cwtune run --dry-run    # watch and recommend, and change nothing
  sudo cwtune status      # who is lagging, and why?
  sudo cwtune report      # is it worth it here?
  sudo cwtune run         # tune, once a trial has compared that with stock`,
		Version:       currentVersion(),
		SilenceUsage:  true,
		SilenceErrors: true,
	}
	root.SetFlagErrorFunc(func(c *cobra.Command, err error) error {
		return fmt.Errorf("%w; see `%s --help`", err, c.CommandPath())
	})
	root.AddCommand(newDemo(), newDoctor(), newVerify(), newRun(), newStatus(), newReport(), newTrial(), newRestore(), newCheck(), newKey(),
		newReplay(), newSolve(), newVersion(), newManual(), newRPCD())
	for _, c := range root.Commands() {
		if c.Args == nil && !c.Hidden {
			c.Args = cobra.NoArgs
		}
	}
	return root
}

func newVersion() *cobra.Command {
	return &cobra.Command{Use: "version", Short: "Show the version", Run: func(c *cobra.Command, _ []string) {
		fmt.Fprintln(c.OutOrStdout(), "cwtune version", currentVersion())
	}}
}

func currentVersion() string {
	info, _ := debug.ReadBuildInfo()
	return cmp.Or(version, versionOf(cmp.Or(info, &debug.BuildInfo{})))
}

// versionOf gives a plain build's commit. Go's own version holds it too, where Go found one.
func versionOf(info *debug.BuildInfo) string {
	var commit, modified string
	for _, s := range info.Settings {
		switch {
		case s.Key == "vcs.revision":
			commit = s.Value[:min(len(s.Value), 12)]
		case s.Key == "vcs.modified" && s.Value == "true":
			modified = "+modified"
		}
	}
	switch stamped := info.Main.Version; {
	case commit != "" && (stamped == "" || stamped == "(devel)" || strings.Contains(stamped, commit)):
		return commit + modified
	case stamped != "" && stamped != "(devel)":
		return stamped
	}
	return "unknown"
}

// untilStopped returns a context that these signals end, in place of the process.
// A closed output must not end it either, since stock is still to be restored.
func untilStopped(c *cobra.Command, more ...os.Signal) (context.Context, context.CancelFunc) {
	signal.Ignore(syscall.SIGPIPE)
	return signal.NotifyContext(c.Context(), append(more, os.Interrupt, syscall.SIGTERM, syscall.SIGQUIT)...)
}

// neverBlock keeps a stalled reader of the command's output from holding it up.
func neverBlock(c *cobra.Command) (flush func()) {
	var out, log agent.Spool
	c.SetOut(out.For(c.OutOrStdout().Write))
	c.SetErr(log.For(c.ErrOrStderr().Write))
	return func() {
		log.Flush()
		out.Flush()
	}
}

func warn(c *cobra.Command, message string) {
	fmt.Fprintln(c.ErrOrStderr(), "cwtune: warning:", text.Message(message))
}
