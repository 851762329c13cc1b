package host

import (
	"time"

	"golang.org/x/sys/unix"

	"github.com/cwtune/cwtune/internal/when"
)

// Now reads both clocks.
func Now() when.Instant {
	var boot unix.Timespec
	_ = unix.ClockGettime(unix.CLOCK_BOOTTIME, &boot) // a failure leaves it unknown
	uptime, _ := boot.Unix()
	return when.Instant{Unix: time.Now().Unix(), Uptime: uptime}
}
