package control

import (
	"cmp"
	"errors"
	"fmt"
	"time"
)

// kernelTimeout allows for ath10k, which can take 3 s to read its survey.
const kernelTimeout = 4 * time.Second

var errBlocked = errors.New("the Wi-Fi driver does not answer: check dmesg, and reload the driver if this lasts")

// A gate runs calls that may block for good. Netlink runs the driver inside the
// system call, where no deadline reaches it, so the call is left behind instead,
// and no other starts until it has returned.
type gate struct {
	timeout time.Duration
	running chan struct{}
}

func through[T any](g *gate, call func() (T, error)) (T, error) {
	var zero T
	if g.blocked() {
		return zero, errBlocked
	}
	var result T
	var err error
	done := make(chan struct{})
	g.running = done
	go func() {
		defer close(done)
		// A panic here would end the process with the radio still tuned.
		defer func() {
			if cause := recover(); cause != nil {
				err = fmt.Errorf("the kernel's reply could not be decoded: %v", cause)
			}
		}()
		result, err = call()
	}()
	timer := time.NewTimer(cmp.Or(g.timeout, kernelTimeout))
	defer timer.Stop()
	select {
	case <-done:
		return result, err
	case <-timer.C:
		return zero, errBlocked
	}
}

func (g *gate) run(call func() error) error {
	_, err := through(g, func() (struct{}, error) { return struct{}{}, call() })
	return err
}

func (g *gate) blocked() bool {
	if g.running == nil {
		return false
	}
	select {
	case <-g.running:
		return false
	default:
		return true
	}
}

// finally runs release once no call is under way.
func (g *gate) finally(release func()) {
	if !g.blocked() {
		release()
		return
	}
	running := g.running
	go func() {
		<-running
		release()
	}()
}
