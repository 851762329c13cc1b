package pipeline

import (
	"testing"

	"github.com/cwtune/cwtune/radio"
)

func TestOnlyTimesInSecondsAreRefused(t *testing.T) {
	for name, c := range map[string]struct {
		start, step int64
		bytes       uint64
		refused     bool
	}{
		"seconds from zero":            {0, 1, 3e6, true},
		"a minute in seconds":          {0, 60, 2e8, true},
		"Unix seconds, with no load":   {1.8e9, 1, 0, true},
		"milliseconds":                 {1.8e12, 1000, 3e6, false},
		"a router that is weeks old":   {1.8e9, 100, 3e5, false},
		"a simulator that polls often": {0, 10, 3e4, false},
	} {
		var clock traceClock
		var err error
		for i := int64(0); i < 10 && err == nil; i++ {
			err = clock.check(&radio.Snapshot{TimeMS: c.start + i*c.step, Stations: []radio.Station{{RxBytes: new(uint64(i) * c.bytes)}}})
		}
		if (err != nil) != c.refused {
			t.Errorf("%s: %v", name, err)
		}
	}
}
