// Command cwtune-plot draws traces, the model and the benchmark. It is apart from
// cwtune so that the router's binary stays small.
package main

import (
	"cmp"
	"fmt"
	"os"

	"github.com/cwtune/cwtune/internal/plain"
	"github.com/spf13/cobra"
)

func main() {
	if err := newRoot().Execute(); err != nil {
		fmt.Fprintln(os.Stderr, "cwtune-plot:", plain.Text(err.Error()))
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
	add := func(use, short string, args int, draw func(args []string) (figure, error)) *cobra.Command {
		c := &cobra.Command{Use: use, Short: short, Args: cobra.ExactArgs(args), RunE: func(c *cobra.Command, args []string) error {
			f, err := draw(args)
			if err != nil {
				return err
			}
			return f.save(cmp.Or(*output, c.Name()+".svg"))
		}}
		root.AddCommand(c)
		return c
	}

	var interfaceName string
	add("trace FILE", "Contenders, window and goodput over time", 1, func(args []string) (figure, error) {
		return traceFigure(args[0], interfaceName)
	}).Flags().StringVar(&interfaceName, "interface", "", "the interface to draw, if the trace has several")
	add("threshold", "The greatest throughput against the decoding threshold", 0, func([]string) (figure, error) { return thresholdFigure() })
	add("window", "Throughput against the window, with simulated points", 0, func([]string) (figure, error) { return windowFigure() })
	add("benchmark FILE", "The results that `bench/run -json FILE` wrote", 1, func(args []string) (figure, error) { return benchmarkFigure(args[0]) })
	return root
}
