package agent

import (
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"net"
	"slices"
	"time"

	"github.com/cwtune/cwtune/internal/config"
	"github.com/cwtune/cwtune/radio"
)

// A recorder writes the snapshots of all radios to one trace. It works on its own
// goroutine, so that a full or slow disk never holds up tuning. Nil records nothing.
type recorder struct {
	queue chan *radio.Snapshot
	done  chan struct{}
}

// newRecorder starts recording, if the settings ask for it.
func newRecorder(s config.ProcessSettings, log logger) (*recorder, error) {
	if s.Record == "" {
		return nil, nil //nolint:nilnil // a nil recorder is a valid one
	}
	file := &traceFile{path: s.Record, limit: s.RecordBytes / 2}
	if err := file.open(); err != nil {
		return nil, fmt.Errorf("cannot record: %w; give --record a trace or a new file in a writable folder", err)
	}
	// The key is never stored, so a pseudonym cannot be traced back, or across runs.
	var key []byte
	if !s.RecordRealMACs {
		key = []byte(rand.Text())
	}

	r := &recorder{queue: make(chan *radio.Snapshot, 8), done: make(chan struct{})}
	go func() {
		defer close(r.done)
		defer file.close()
		var failure condition
		for snapshot := range r.queue {
			line, err := json.Marshal(pseudonymised(snapshot, key))
			if err == nil {
				err = file.append(append(line, '\n'))
			}
			if err != nil {
				err = fmt.Errorf("not recording, but still tuning: %w; free some space, or lower record_max_mb", err)
			}
			failure.Report(log, err, "recording again")
		}
	}()
	return r, nil
}

// Record drops the snapshot if the disk has fallen behind. Counters are
// cumulative, so the next one makes up for it.
func (r *recorder) Record(s *radio.Snapshot) {
	if r == nil {
		return
	}
	select {
	case r.queue <- s:
	default:
	}
}

// Close writes what is waiting.
func (r *recorder) Close() {
	if r == nil {
		return
	}
	close(r.queue)
	select {
	case <-r.done:
	case <-time.After(2 * time.Second):
	}
}

func pseudonymised(s *radio.Snapshot, key []byte) *radio.Snapshot {
	if key == nil {
		return s
	}
	copied := *s
	copied.Stations = slices.Clone(s.Stations)
	hash := hmac.New(sha256.New, key)
	pseudonym := func(address string) string {
		hash.Reset()
		hash.Write([]byte(address))
		mac := hash.Sum(nil)[:6]
		mac[0] = mac[0]&^1 | 2 // unicast, locally administered
		return net.HardwareAddr(mac).String()
	}
	for i := range copied.Stations {
		copied.Stations[i].MAC = pseudonym(copied.Stations[i].MAC)
	}
	// An ID is a plain hash of an address.
	copied.Peers = slices.Clone(s.Peers)
	for i := range copied.Peers {
		copied.Peers[i].ID = radio.IDOf(pseudonym(fmt.Sprint(copied.Peers[i].ID)))
	}
	if copied.BSSID != "" {
		copied.BSSID = pseudonym(copied.BSSID)
	}
	return &copied
}
