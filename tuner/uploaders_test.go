package tuner

import (
	"testing"
	"time"

	"github.com/cwtune/cwtune/estimator"
)

func TestAStationThatLeftIsForgotten(t *testing.T) {
	shares := []estimator.Share{{MAC: "stays", Uploads: true, UpMbps: 5}, {MAC: "leaves", Uploads: true, UpMbps: 5}}
	for missing, remembered := range map[int]bool{2: true, 3: false} {
		var u uploaders
		u.enter(&estimator.Estimate{Interval: time.Second, Shares: shares}, true)
		for range missing {
			u.enter(&estimator.Estimate{Interval: time.Second, Shares: shares[:1]}, false)
		}
		if (u.byMAC["leaves"] != nil) != remembered || u.byMAC["stays"] == nil {
			t.Errorf("missing for %d polls: %v", missing, u.byMAC)
		}
	}
}
