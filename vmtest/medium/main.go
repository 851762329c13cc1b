//go:build linux

// Command medium gives mac80211_hwsim contention. It runs in the guest, takes every frame from
// the kernel, and delivers it when EDCA would, under the windows that mac80211 gave each driver.
//
// It is one 802.11g channel on which everyone hears everyone. The kernel's interface has
// legacy rates alone, so there are no aggregates, and there is no capture, EIFS or survey.
package main

import (
	"flag"
	"fmt"
	"log"
	"math/rand/v2"
	"runtime"
	"strconv"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

// A radioSet is a flag that may be given for several radios.
type radioSet map[int]bool

func (s radioSet) add(text string) error {
	radio, err := strconv.Atoi(text)
	s[radio] = true
	return err
}

func main() {
	deaf, lossy := radioSet{}, radioSet{}
	stations := flag.Int("stations", 0, "the number of stations, which are radios 1 and up; radio 0 is the AP")
	seed := flag.Uint64("seed", 1, "the seed of backoffs and losses")
	flag.Func("deaf", "a `station` that keeps the stock window", deaf.add)
	flag.Func("lossy", "a `station` whose link loses 15% of its frames", lossy.add)
	flag.Parse()
	log.Fatal(run(*stations+1, *seed, deaf, lossy))
}

// followEvery is how late a radio may take up new parameters.
const followEvery = 20 * time.Millisecond

func run(radios int, seed uint64, deaf, lossy radioSet) error {
	// Go's timers wake in steps of a millisecond, so one thread waits in ppoll.
	runtime.LockOSThread()
	trace, err := traceConfTx()
	if err != nil {
		return err
	}
	kernel, err := register(radios)
	if err != nil {
		return err
	}
	began := time.Now()
	c := newChannel(radios, kernel, lossy, rand.New(rand.NewPCG(seed, 0)))
	fmt.Println("ready")

	for followedAt := time.Duration(0); kernel.err == nil; {
		now := time.Since(began)
		next := c.runUntil(now)
		if now-followedAt >= followEvery {
			followedAt = now
			for _, change := range trace.changes() {
				if !deaf[change.radio] {
					c.function(change.radio, change.category).parameters = change.parameters
				}
			}
		}
		if !readable(kernel.socket, min(followEvery, next-now)) {
			continue
		}
		now = time.Since(began)
		c.runUntil(now)
		if f := kernel.receive(); f != nil {
			c.enqueue(f, now)
		}
	}
	return kernel.err
}

// readable waits without telling Go's runtime, whose monitor thread would otherwise wake several times for each frame.
func readable(socket int, timeout time.Duration) bool {
	wanted, wait := unix.PollFd{Fd: int32(socket), Events: unix.POLLIN}, unix.NsecToTimespec(int64(timeout))
	ready, _, errno := unix.RawSyscall6(unix.SYS_PPOLL, uintptr(unsafe.Pointer(&wanted)), 1, uintptr(unsafe.Pointer(&wait)), 0, 0, 0)
	if errno != 0 && errno != unix.EINTR {
		log.Fatal(errno)
	}
	return errno == 0 && ready > 0
}
