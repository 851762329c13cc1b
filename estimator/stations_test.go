package estimator

import (
	"fmt"
	"testing"

	"github.com/cwtune/cwtune/radio"
)

func TestDepartedStationsAreDeleted(t *testing.T) {
	var e Estimator
	for poll := range 100 {
		visitor := radio.Station{MAC: fmt.Sprint(poll), RxPackets: new(uint64(1)), RxBytes: new(uint64(100))}
		e.Update(&radio.Snapshot{TimeMS: int64(1000 * poll), Stations: []radio.Station{visitor}}, radio.DefaultStock())
	}
	if kept := len(e.stations.byMAC); kept != rememberPolls {
		t.Errorf("%d stations are kept, after each of 100 stayed for one poll", kept)
	}
}
