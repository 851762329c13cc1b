package main

import (
	"os"
	"runtime/debug"

	"golang.org/x/sys/unix"
)

// saveMemory suits a router, which is shorter of memory than of processor time.
func saveMemory() {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(30)
	}
	// Huge pages would round a 2 MB heap up to 6. A kernel without them refuses, harmlessly.
	_ = unix.Prctl(unix.PR_SET_THP_DISABLE, 1, 0, 0, 0)
}
