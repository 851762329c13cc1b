package control

import (
	"testing"

	"github.com/cwtune/cwtune/nl80211"
	"github.com/cwtune/cwtune/radio"
)

func TestDoctorListsOnlyTheReadingsThatWork(t *testing.T) {
	quiet := radio.Station{TxBacklogPackets: new(uint64(0)), RxMSDUs: &radio.Categories{BestEffort: 9}}
	telling := radio.Station{TxBacklogPackets: new(uint64(3)), RxMSDUs: &radio.Categories{Voice: 1}}
	for _, c := range []struct {
		driver              string
		station             radio.Station
		backlog, categories bool
	}{
		{"ath9k", quiet, true, true}, {"ath9k", radio.Station{RxMSDUs: &radio.Categories{}}, false, false},
		{"mt7915e", quiet, true, false}, {"ath11k_pci", quiet, false, false}, {"ath11k_pci", telling, true, true},
	} {
		got := availableCounters(&radio.Snapshot{Stations: []radio.Station{c.station}}, nl80211.DriverNamed(c.driver))
		if got["backlog"] != c.backlog || got["categories"] != c.categories {
			t.Errorf("%s, %+v: %v", c.driver, c.station.RxMSDUs, got)
		}
	}
}
