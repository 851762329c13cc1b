package control

import (
	"testing"
	"time"

	"github.com/cwtune/cwtune/internal/hostapd"
)

func TestASlowInspectionLeavesTheReadingsEvenlySpaced(t *testing.T) {
	m := startMachine(t, hostapd.Defaults())
	sys, inspections := m.system(), 0
	find := sys.FindConfig
	sys.FindConfig = func(name string) (hostapd.Config, error) {
		inspections++
		m.Sleep(900 * time.Millisecond)
		return find(name)
	}
	point := sys.AccessPoint(twoBSSes, *m.config().Shared())
	for range 15 {
		began := m.Now()
		snapshot, err := point.Read()
		must(t, err)
		if late := snapshot.TimeMS - began.UnixMilli(); late != 0 {
			t.Errorf("the counters were read %d ms into the poll", late)
		}
		m.Sleep(time.Second - m.Now().Sub(began))
	}
	_, err := point.Close()
	must(t, err)
	if inspections < 3 {
		t.Errorf("there were only %d inspections", inspections)
	}
}
