// Package demo runs the agent on the built-in simulator, beside a twin that stays at stock.
package demo

import (
	"encoding/json"
	"io"

	"github.com/cwtune/cwtune/agent"
	"github.com/cwtune/cwtune/internal/config"
	"github.com/cwtune/cwtune/internal/sim"
	"github.com/cwtune/cwtune/radio"
)

// A Demo has scenes, which return what to print, and write their snapshots to Trace.
type Demo struct {
	Config *config.Config
	Seed   uint64
	Trace  io.Writer
}

// An accessPoint is a simulated cell with its agent.
type accessPoint struct {
	*sim.Cell
	loop     *agent.Loop
	peers    []radio.Announcement
	snapshot *radio.Snapshot
	decision radio.Decision
}

func (d Demo) accessPoint(cell *sim.Cell) *accessPoint {
	ap := &accessPoint{Cell: cell}
	ap.loop = agent.NewLoop(ap, d.Config)
	return ap
}

func (ap *accessPoint) Read() (_ *radio.Snapshot, err error) {
	if ap.snapshot, err = ap.Cell.Read(); err == nil {
		ap.snapshot.Peers = ap.peers
	}
	return ap.snapshot, err
}

// step records the snapshot as the loop completed it, with what the twin delivered meanwhile.
func (ap *accessPoint) step(trace io.Writer, stockMbps *float64) (err error) {
	if ap.decision, err = ap.loop.Step(); err != nil {
		return err
	}
	ap.snapshot.StockMbps = stockMbps
	return json.NewEncoder(trace).Encode(ap.snapshot)
}
