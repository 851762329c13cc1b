package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/cwtune/cwtune/agent"
	"github.com/cwtune/cwtune/internal/config"
	"github.com/cwtune/cwtune/internal/sim"
	"github.com/cwtune/cwtune/radio"
)

func command(b *testing.B, input []byte, name string, args ...string) (stderr string) {
	b.Helper()
	var said strings.Builder
	cmd := exec.CommandContext(b.Context(), name, args...)
	cmd.Env = append(os.Environ(), "CGO_ENABLED=0", "GOARCH=mipsle", "GOMIPS=softfloat", "GOMAXPROCS=1")
	cmd.Stdin, cmd.Stderr = bytes.NewReader(input), &said
	if cmd.Run() != nil {
		b.Fatalf("%s failed, or is not installed:\n%s", name, &said)
	}
	return said.String()
}

// A recordedRadio writes down each snapshot that the agent reads.
type recordedRadio struct {
	*sim.Channel
	trace *json.Encoder
}

func (r recordedRadio) Read() (*radio.Snapshot, error) {
	s, _ := r.Channel.Read()
	return s, r.trace.Encode(s)
}

const polls = 60

func record(b *testing.B, groups []sim.Group, dryRun bool) []byte {
	b.Helper()
	var trace bytes.Buffer
	r, cfg := recordedRadio{sim.New(sim.Config{Groups: groups}), json.NewEncoder(&trace)}, config.Default()
	if err := cfg.Override("dry-run", fmt.Sprint(dryRun)); err != nil {
		b.Fatal(err)
	}
	loop := agent.NewLoop(r, cfg)
	for range polls {
		if _, err := loop.Step(); err != nil {
			b.Fatal(err)
		}
		r.Run(time.Second)
	}
	return trace.Bytes()
}

// instructionCounter returns a function that runs cwtune on soft-float mipsle, and counts. It needs gcc and qemu-user 7.
func instructionCounter(b *testing.B) func(b *testing.B, input []byte, args ...string) float64 {
	b.Helper()
	dir := b.TempDir()
	plugin, binary := filepath.Join(dir, "count.so"), filepath.Join(dir, "cwtune")
	command(b, nil, "gcc", "-shared", "-fPIC", "-O2", "testdata/count-instructions.c", "-o", plugin)
	command(b, nil, "go", "build", "-trimpath", "-o", binary, "../cmd/cwtune")
	return func(b *testing.B, input []byte, args ...string) (instructions float64) {
		_, figure, _ := strings.Cut(command(b, input, "qemu-mipsel", append([]string{"-cpu", "24Kc", "-plugin", plugin, binary}, args...)...), "instructions ")
		if _, err := fmt.Sscan(figure, &instructions); err != nil {
			b.Fatal(err)
		}
		return instructions
	}
}

// BenchmarkPoll takes a minute of 20 stations from the built-in simulator through the pipeline and the history.
func BenchmarkPoll(b *testing.B) {
	counter := instructionCounter(b)
	count := func(b *testing.B, trace []byte) float64 { return counter(b, trace, "report", "--json", "-") }
	some := func(count int, person sim.Person, from, to int) sim.Group {
		return sim.Group{Stations: count, Person: person, RateMbps: 65, Frames: 28, SNRdB: 40, Active: sim.Between(time.Duration(from)*time.Second, time.Duration(to)*time.Second)}
	}
	for _, load := range []struct {
		name     string
		millions float64
		groups   []sim.Group
	}{
		{"uploads", 25, []sim.Group{some(20, sim.Backup, 0, polls)}},
		{"calls", 25, []sim.Group{some(8, sim.Caller, 0, polls), some(12, sim.Backup, 0, polls)}},
		{"both-ways", 25, []sim.Group{some(8, sim.Caller, 0, polls), some(8, sim.Backup, 0, polls), some(4, sim.Download, 0, polls)}},
		{"changing", 50, []sim.Group{some(4, sim.Caller, 10, 50), some(6, sim.Browser, 0, polls), some(6, sim.Files, 0, polls), some(3, sim.Backup, 5, 35), some(1, sim.Download, 20, 45)}},
	} {
		for _, dryRun := range []bool{false, true} {
			b.Run(fmt.Sprintf("%s/dry-run=%t", load.name, dryRun), func(b *testing.B) {
				trace := record(b, load.groups, dryRun)
				first, _, _ := bytes.Cut(trace, []byte("\n"))
				for b.Loop() {
					millions := (count(b, trace) - count(b, first)) / (polls - 1) / 1e6
					b.ReportMetric(millions, "M-instructions/poll")
					if millions > load.millions {
						b.Errorf("%.1f million instructions a poll, against a budget of %g", millions, load.millions)
					}
				}
			})
		}
	}
}
