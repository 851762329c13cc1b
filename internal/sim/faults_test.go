package sim_test

import (
	"errors"
	"testing"
	"time"

	"github.com/cwtune/cwtune/agent"
	"github.com/cwtune/cwtune/internal/config"
	"github.com/cwtune/cwtune/internal/sim"
	"github.com/cwtune/cwtune/radio"
)

// A flakyRadio fails each readEvery-th read, and the first write that has a TXOP limit.
type flakyRadio struct {
	*sim.Channel
	readEvery, reads int
	failedWrite      bool
	inForce          radio.Windows
	tries            int
}

func (f *flakyRadio) Read() (*radio.Snapshot, error) {
	f.reads++
	if f.reads%f.readEvery == 0 {
		return nil, errors.New("no answer")
	}
	return f.Channel.Read()
}

func (f *flakyRadio) Apply(w radio.Windows) error {
	if w.Clients.TXOPLimit > 0 && !f.failedWrite {
		f.failedWrite = true
		return errors.New("no answer")
	}
	if stock := radio.DefaultStock(); f.inForce == stock && w != stock {
		f.tries++
	}
	f.inForce = w
	return f.Channel.Apply(w)
}

func runFlaky(network sim.Config, readEvery, seconds int) *flakyRadio {
	r := &flakyRadio{Channel: sim.New(network), readEvery: readEvery, inForce: radio.DefaultStock()}
	loop := agent.NewLoop(r, config.Default())
	for range seconds {
		_, _ = loop.Step()
		r.Run(time.Second)
	}
	return r
}

func TestFailedReadsBringNoMoreTries(t *testing.T) {
	config := network(uploading(16, 135, 42), with(uploading(4, 135, 42), func(g *sim.Group) { g.IgnoresWMM = true }))
	if tries := runFlaky(config, 20, 20*60).tries; tries == 0 || tries > 24 { // one for each rest
		t.Errorf("%d tries in 20 minutes", tries)
	}
}

func TestAFailedWriteDoesNotCostTheTXOPLimit(t *testing.T) {
	if r := runFlaky(network(some(8, sim.Caller), some(12, sim.Backup)), 1000, 10); !r.failedWrite || r.inForce.Clients.TXOPLimit == 0 {
		t.Errorf("a write failed: %t; in force: %v", r.failedWrite, r.inForce)
	}
}

func TestKeepAlivesAreNoReasonForATXOPLimit(t *testing.T) {
	idle := with(uploading(20, 65, 28), func(g *sim.Group) { g.UpMbps, g.DownMbps = 0.004, 0.004 })
	if r := runFlaky(network(idle, some(12, sim.Backup)), 1000, 60); r.failedWrite || r.inForce == radio.DefaultStock() {
		t.Errorf("a limit was asked for: %t; in force: %v", r.failedWrite, r.inForce)
	}
}
