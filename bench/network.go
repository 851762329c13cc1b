package main

import (
	"bufio"
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/cwtune/cwtune/radio"
)

// A tally is what one direction of one group delivered in one second.
type tally struct {
	Bytes    float64   `json:"bytes"`
	DelaysUS []float64 `json:"delays_us"`
	// Of calls: the packets whose deadline passed, those of them that met it, and
	// the number and total delay of all that arrived.
	Due        float64 `json:"due"`
	OnTime     float64 `json:"on_time"`
	Arrived    float64 `json:"arrived"`
	DelaySumUS float64 `json:"delay_sum_us"`
	// Of transfers of a size: how long they were waited for, and how many got done.
	WaitedUS float64 `json:"waited_us"`
	Done     float64 `json:"done"`
}

// truth is what one group's applications received.
type truth struct {
	Neighbour bool `json:"neighbour"`
	// Unruly stations ignore the WMM element, or upload as video.
	Unruly bool   `json:"unruly"`
	Person string `json:"person"`
	Up     tally  `json:"up"`
	Down   tally  `json:"down"`
}

// A second is one line of the simulator's output: one poll of one AP.
type second struct {
	radio.Snapshot
	Cell  int     `json:"cell"`
	Truth []truth `json:"truth"`
}

// A transcript is one run: Seconds[i+1] followed Windows[i].
type transcript struct {
	Windows []radio.Windows `json:"windows"`
	Seconds []second        `json:"seconds"`
}

// A simulator is the ns-3 program and the folder that caches its runs.
type simulator struct{ program, cache string }

// A network is one run of the simulator. The same arguments and windows always
// give the same output, so it reads from earlier runs for as long as the windows
// match one of them, and starts ns-3 only when they part.
type network struct {
	transcript
	program, folder string
	args            []string
	earlier         []transcript
	process         *child
}

func (s simulator) open(arguments string, seed int) (*network, error) {
	n := &network{program: s.program, args: strings.Fields(fmt.Sprintf("seed=%d %s", seed, arguments))}
	n.folder = filepath.Join(s.cache, digest([]byte(strings.Join(n.args, " "))))
	files, err := filepath.Glob(filepath.Join(n.folder, "*.json"))
	if err != nil {
		return nil, err
	}
	n.earlier = make([]transcript, len(files))
	for i, file := range files {
		data, err := os.ReadFile(file)
		if err == nil {
			err = json.Unmarshal(data, &n.earlier[i])
		}
		if err != nil {
			return nil, fmt.Errorf("cached run %s: %w; delete it", file, err)
		}
	}
	return n, os.MkdirAll(n.folder, 0o755)
}

func digest(data []byte) string { return fmt.Sprintf("%x", sha256.Sum256(data))[:16] }

// next returns the second that follows the windows given so far.
func (n *network) next(ctx context.Context) (second, error) {
	step := len(n.Windows)
	for _, t := range n.earlier {
		if len(t.Seconds) > step && slices.Equal(t.Windows[:step], n.Windows) {
			n.Seconds = append(n.Seconds, t.Seconds[step])
			return t.Seconds[step], nil
		}
	}
	if n.process == nil {
		var err error
		if n.process, err = start(ctx, n.program, n.args...); err != nil {
			return second{}, err
		}
		n.Seconds = nil
	}
	for i := len(n.Seconds); i <= step; i++ {
		if i > 0 {
			w := n.Windows[i-1]
			if _, err := fmt.Fprintln(n.process.in, w.Clients.Min, w.Clients.Max, w.Clients.TXOPLimit, w.AP.Min, w.AP.Max, w.AP.TXOPLimit); err != nil {
				return second{}, err
			}
		}
		s, err := receive[second](n.process)
		if err != nil {
			return second{}, fmt.Errorf("ns-3 with %v: %w", n.args, err)
		}
		n.Seconds = append(n.Seconds, s)
	}
	return n.Seconds[step], nil
}

// close ends the run, and caches it if it is new.
func (n *network) close() error {
	if n.process == nil {
		return nil
	}
	if err := n.process.stop(); err != nil {
		return err
	}
	data, err := json.Marshal(n.transcript)
	if err != nil {
		return err
	}
	// Another worker may be reading the folder, so the file appears whole.
	file, err := os.CreateTemp(n.folder, "partial")
	if err != nil {
		return err
	}
	_, err = file.Write(data)
	if err = errors.Join(err, file.Close()); err != nil {
		return err
	}
	return os.Rename(file.Name(), filepath.Join(n.folder, digest(data)+".json"))
}

// A child is a process that answers each line with a line of JSON.
type child struct {
	cmd *exec.Cmd
	in  io.WriteCloser
	out *bufio.Reader
}

func start(ctx context.Context, program string, args ...string) (*child, error) {
	cmd := exec.CommandContext(ctx, program, args...)
	cmd.Stderr = os.Stderr
	in, err := cmd.StdinPipe()
	if err != nil {
		return nil, err
	}
	out, err := cmd.StdoutPipe()
	if err != nil {
		return nil, err
	}
	return &child{cmd: cmd, in: in, out: bufio.NewReader(out)}, cmd.Start()
}

func receive[T second | answer](c *child) (T, error) {
	var value T
	line, err := c.out.ReadBytes('\n')
	if err == nil {
		err = json.Unmarshal(line, &value)
	}
	return value, err
}

func (c *child) stop() error { return errors.Join(c.in.Close(), c.cmd.Wait()) }
