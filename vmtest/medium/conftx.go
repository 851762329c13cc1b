//go:build linux

package main

import (
	"bytes"
	"cmp"
	"fmt"
	"os"
	"time"

	"golang.org/x/sys/unix"
)

const (
	tracing = "/sys/kernel/tracing"
	// The instance has a buffer of its own, which leaves the main one to the test.
	instance = tracing + "/instances/medium"
	// The tracepoint's own text leaves the parameters out, so an event probe prints them.
	eventProbe = "e:medium/conf_tx mac80211.drv_conf_tx phy=$wiphy_name:string ac=$ac:u16 " +
		"min=$cw_min:u16 max=$cw_max:u16 aifs=$aifs:u8 txop=$txop:u16\n"
	txopUnit = 32 * time.Microsecond
)

// A confTxTrace follows mac80211's calls of each driver's conf_tx.
type confTxTrace struct {
	pipe   int
	buffer []byte
}

// A change is one such call.
type change struct {
	radio    int
	category category
	parameters
}

func appendTo(path, text string) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND, 0)
	if err != nil {
		return err
	}
	_, err = file.WriteString(text)
	return cmp.Or(err, file.Close())
}

func traceConfTx() (*confTxTrace, error) {
	err := cmp.Or(
		appendTo(tracing+"/dynamic_events", eventProbe),
		os.Mkdir(instance, 0o700),
		appendTo(instance+"/events/medium/conf_tx/enable", "1"),
	)
	if err != nil {
		return nil, fmt.Errorf("tracing conf_tx, which can be done once for each boot: %w", err)
	}
	pipe, err := unix.Open(instance+"/trace_pipe", unix.O_RDONLY|unix.O_NONBLOCK, 0)
	return &confTxTrace{pipe, make([]byte, 1<<14)}, err
}

// changes returns the calls since it was last asked. The pipe gives whole lines.
func (t *confTxTrace) changes() (changes []change) {
	for {
		length, _ := unix.Read(t.pipe, t.buffer)
		if length <= 0 {
			return changes
		}
		for line := range bytes.Lines(t.buffer[:length]) {
			if c, ok := parseChange(line); ok {
				changes = append(changes, c)
			}
		}
	}
}

func parseChange(line []byte) (c change, ok bool) {
	_, fields, _ := bytes.Cut(line, []byte(`phy="phy`))
	var txop int
	_, err := fmt.Sscanf(string(fields), `%d" ac=%d min=%d max=%d aifs=%d txop=%d`, &c.radio, &c.category, &c.cwMin, &c.cwMax, &c.aifsn, &txop)
	c.txopLimit = time.Duration(txop) * txopUnit
	return c, err == nil
}
