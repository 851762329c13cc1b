// Command cwtune-plot draws traces, the model and the benchmark. It is apart from
// cwtune so that the router's binary stays small.
package main

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"strings"
	"time"

	"github.com/cwtune/cwtune/internal/host"
	"github.com/cwtune/cwtune/internal/text"
	"github.com/spf13/cobra"
)

func main() {
	time.Local = host.LocalZone()
	if err := newRoot().Execute(); err != nil {
		if strings.HasPrefix(err.Error(), "unknown") {
			err = fmt.Errorf("%s; see `cwtune-plot --help`", strings.Join(strings.Fields(err.Error()), " "))
		}
		fmt.Fprintln(os.Stderr, "cwtune-plot:", text.Message(err.Error()))
		os.Exit(1)
	}
}

func newRoot() *cobra.Command {
	root := &cobra.Command{
		Use:   "cwtune-plot",
		Short: "Draw cwtune's traces, model and benchmark as SVG or PNG",
		Example: `  cwtune-plot trace trace.jsonl -o trace.png
  cwtune-plot threshold -o threshold.svg
  cwtune-plot window -o window.svg
  cwtune-plot benchmark docs/benchmarks.json -o benchmark.svg`,
		SilenceUsage:  true,
		SilenceErrors: true,
	}
	output := root.PersistentFlags().StringP("output", "o", "", "write to `FILE`, ending in .svg or .png (default COMMAND.svg)")
	// A figure of a FILE is given its contents and its name.
	add := func(use, short string, draw func(input io.Reader, name string) (figure, error)) *cobra.Command {
		c := &cobra.Command{Use: use, Short: short, RunE: func(c *cobra.Command, args []string) error {
			if len(args) != strings.Count(use, " ") {
				return fmt.Errorf("type `cwtune-plot %s`, and name the picture with -o", use)
			}
			input, name := c.InOrStdin(), "standard input"
			if len(args) > 0 && args[0] != "-" {
				file, err := text.Open(args[0])
				if err != nil {
					return fmt.Errorf("%w; name a file, or - for standard input", err)
				}
				defer file.Close()
				input, name = file, args[0]
			}
			f, err := draw(input, name)
			if err != nil {
				return err
			}
			return f.save(cmp.Or(*output, c.Name()+".svg"))
		}}
		root.AddCommand(c)
		return c
	}

	var interfaceName string
	add("trace FILE|-", "Contenders, window and goodput over time", func(input io.Reader, name string) (figure, error) {
		return traceFigure(input, name, interfaceName)
	}).Flags().StringVar(&interfaceName, "interface", "", "the interface to draw, if the trace has several")
	add("threshold", "The greatest throughput against the decoding threshold", func(io.Reader, string) (figure, error) { return thresholdFigure() })
	add("window", "Throughput against the window, with simulated points", func(io.Reader, string) (figure, error) { return windowFigure() })
	add("benchmark FILE|-", "The results that `bench/run -json FILE` wrote", benchmarkFigure)
	return root
}
