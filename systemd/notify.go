// Package systemd tells the service manager how cwtune is doing, and holds its unit.
// Outside systemd every call does nothing.
package systemd

import (
	"github.com/coreos/go-systemd/v22/daemon"
	"github.com/coreos/go-systemd/v22/journal"
	"github.com/cwtune/cwtune/internal/text"
)

// A Notifier reports readiness, health and a status line. Its zero value is ready to use.
type Notifier struct {
	ready  bool
	status string
}

// Alive feeds the watchdog and updates the status line. The first call also
// reports that start-up is complete.
func (n *Notifier) Alive(status string) {
	state := daemon.SdNotifyWatchdog
	if !n.ready {
		state += "\n" + daemon.SdNotifyReady
	}
	if status != n.status {
		state += "\nSTATUS=" + text.Plain(status)
	}
	// After a failure the next call says it all again.
	if _, err := daemon.SdNotify(false, state); err == nil {
		n.ready, n.status = true, status
	}
}

// Stopping reports that stock is being restored.
func (*Notifier) Stopping() {
	_, _ = daemon.SdNotify(false, daemon.SdNotifyStopping+"\nSTATUS=restoring stock")
}

// LogsToJournal reports whether standard error is the journal, which stamps each line.
func LogsToJournal() bool {
	is, _ := journal.StderrIsJournalStream()
	return is
}
