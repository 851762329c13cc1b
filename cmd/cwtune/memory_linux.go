package main

import (
	"fmt"
	"os"
	"runtime/debug"
	"slices"
	"strings"

	"golang.org/x/sys/unix"
)

// saveMemory suits a router, which is shorter of memory than of processor time.
func saveMemory() {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(30)
	}
	// Huge pages would round a 2 MB heap up to 6. A kernel without them refuses, harmlessly.
	_ = unix.Prctl(unix.PR_SET_THP_DISABLE, 1, 0, 0, 0)
	releaseStartUpCode()
}

// releaseStartUpCode unmaps the pages of the binary, many of which ran only once. Those
// that the daemon needs come back from the page cache.
func releaseStartUpCode() {
	self, _ := os.Executable()
	mappings, _ := os.ReadFile("/proc/self/smaps") // without it, nothing is released
	var start, end uintptr
	var readOnly bool
	for line := range strings.Lines(string(mappings)) {
		var mode string
		var from, to uintptr
		if _, err := fmt.Sscanf(line, "%x-%x %s", &from, &to, &mode); err == nil {
			start, end, readOnly = from, to, !strings.Contains(mode, "w") && strings.HasSuffix(line, " "+self+"\n")
		}
		// An anonymous page is one that a loader or a debugger has changed.
		if readOnly && slices.Equal(strings.Fields(line), []string{"Anonymous:", "0", "kB"}) {
			_, _, _ = unix.Syscall(unix.SYS_MADVISE, start, end-start, unix.MADV_DONTNEED)
		}
	}
}
