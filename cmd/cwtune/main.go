// Command cwtune tunes the contention window of a Linux Wi-Fi access point.
package main

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime/debug"
	"strings"
	"syscall"

	"github.com/cwtune/cwtune/internal/plain"
	"github.com/spf13/cobra"
)

// version is set by the release build.
var version string

// errReported fails a command that has already said why.
var errReported = errors.New("failed")

func main() {
	err := newRoot().Execute()
	if err == nil {
		return
	}
	if !errors.Is(err, errReported) {
		for line := range strings.Lines(err.Error()) {
			if line = strings.TrimSpace(line); line != "" {
				fmt.Fprintln(os.Stderr, "cwtune:", plain.Message(line))
			}
		}
	}
	os.Exit(1)
}

func newRoot() *cobra.Command {
	cobra.EnableCommandSorting = false
	root := &cobra.Command{
		Use:   "cwtune",
		Short: "Tune the contention window of a Wi-Fi access point",
		Long: `When many clients upload at once, Wi-Fi's stock contention window wastes air
in collisions. cwtune estimates how many contend, widens the window while that
pays, and restores stock when it stops paying or cwtune exits.`,
		Example: `  cwtune demo             # see it work, with no radio and no root
  sudo cwtune doctor      # can this access point be tuned?
  cwtune run --dry-run    # watch and recommend, and change nothing
  sudo cwtune trial       # measure the gain on this access point
  sudo cwtune run         # tune`,
		Version:       currentVersion(),
		SilenceUsage:  true,
		SilenceErrors: true,
	}
	root.SetFlagErrorFunc(func(c *cobra.Command, err error) error {
		return fmt.Errorf("%w; see `%s --help`", err, c.CommandPath())
	})
	root.AddCommand(newDemo(), newDoctor(), newRun(), newStatus(), newTrial(), newRestore(), newCheck(), newReplay(), newSolve(), newManual())
	return root
}

func currentVersion() string {
	if info, ok := debug.ReadBuildInfo(); ok && version == "" && info.Main.Version != "(devel)" {
		return cmp.Or(info.Main.Version, "development")
	}
	return cmp.Or(version, "development")
}

// untilStopped returns a context that these signals end, in place of the process.
// A closed output must not end it either, since stock is still to be restored.
func untilStopped(c *cobra.Command, more ...os.Signal) (context.Context, context.CancelFunc) {
	signal.Ignore(syscall.SIGPIPE)
	return signal.NotifyContext(c.Context(), append(more, os.Interrupt, syscall.SIGTERM, syscall.SIGQUIT)...)
}

func warn(c *cobra.Command, message string) {
	fmt.Fprintln(c.ErrOrStderr(), "cwtune: warning:", plain.Message(message))
}

func printJSON[T any](out io.Writer, value T) error { return json.NewEncoder(out).Encode(value) }
