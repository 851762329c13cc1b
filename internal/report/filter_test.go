package report

import (
	"fmt"
	"net/netip"
	"testing"

	"github.com/cwtune/cwtune/internal/lag"
	"github.com/cwtune/cwtune/internal/when"
	"github.com/cwtune/cwtune/radio"
)

func twoEpisodes() Summary {
	anna := radio.Identity{MAC: "02:00:00:00:0a:01", Name: "Anna-Laptop", IP: netip.MustParseAddr("192.0.2.23")}
	printer := radio.Identity{MAC: "02:00:00:00:0b:02", Name: "printer", IP: netip.MustParseAddr("192.0.2.2")}
	renamed := radio.Identity{MAC: printer.MAC, Name: "old-name"}
	r := Summary{
		Episodes: []lag.Entry{{Span: when.Span{Start: 100, End: 140}}, {Span: when.Span{Start: 500, End: 510}}},
		Stations: []lag.Device{{Identity: anna}, {Identity: printer}, {Identity: radio.Identity{MAC: "02:00:00:00:0c:03"}}},
		Watch:    []when.Span{{Start: 0, End: 200}, {Start: 400, End: 600}},
	}
	r.Episodes[0].SetDevices([]lag.Laggard{{Identity: anna}, {Identity: renamed}})
	r.Episodes[1].SetDevices([]lag.Laggard{{Identity: anna}})
	return r
}

func TestAReportIsNarrowedToADeviceAndATime(t *testing.T) {
	for _, c := range []struct {
		Filter
		// want has each episode's start and first device, and then the rows.
		want string
	}{
		{Filter{Device: "anna"}, "[100:1 500:1] [1]"},
		{Filter{Device: "printer"}, "[100:2] [2]"},
		{Filter{Device: "old-name"}, "[100:2] [2]"},
		{Filter{Device: "192.0.2.2"}, "[100:2] [2]"},
		{Filter{Device: "2.23"}, "[100:1 500:1] [1]"},
		{Filter{Device: "0B-02"}, "[100:2] [2]"},
		{Filter{Device: "020000000C03"}, "[] [3]"},
		{Filter{Device: "invalid"}, "[] []"},
		{Filter{Time: &when.Span{Start: 120, End: 120}}, "[100:1] [1 2]"},
		{Filter{Time: &when.Span{Start: 141, End: 500}}, "[500:1] [1]"},
		{Filter{Device: "printer", Time: &when.Span{Start: 141, End: 900}}, "[] [2]"},
	} {
		r := twoEpisodes()
		r.Narrow(c.Filter)
		var episodes, rows []string
		for _, e := range r.Episodes {
			episodes = append(episodes, fmt.Sprint(e.Start, ":", e.MACs[0][16:]))
		}
		for _, d := range r.Stations {
			rows = append(rows, d.MAC[16:])
		}
		if got := fmt.Sprint(episodes, rows); got != c.want {
			t.Errorf("%q %v: %s, want %s", c.Device, c.Time, got, c.want)
		}
	}
}

func TestGapsDoNotCountAsWatched(t *testing.T) {
	if r := twoEpisodes(); r.WatchedWithin(when.Span{Start: 150, End: 410}) != 60 || r.WatchedWithin(when.Span{Start: 210, End: 390}) != 0 {
		t.Error(r.Watch)
	}
}
