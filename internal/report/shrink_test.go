package report

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/cwtune/cwtune/internal/lag"
	"github.com/cwtune/cwtune/radio"
)

func TestAReportShrinksToFitAndKeepsEveryRunningRadio(t *testing.T) {
	const size = 400_000
	chart := Chart{StepS: 5, End: 900}
	for i := range int64(180) {
		chart.Points = append(chart.Points, Point{Time: 5 * i, Crowd: float64(i % 7), Predicted: &Pair{}, PredictedMean: &Pair{}})
	}
	for _, running := range []int{1, 5, 16, 60} {
		var whole Report
		for i := range max(16, running) {
			whole.Radios = append(whole.Radios, Summary{Interface: fmt.Sprint(i), Stopped: i >= running, Charts: Charts{Minutes: chart, Day: chart, Week: chart}})
		}
		got := whole.Within(size)
		data, _ := json.Marshal(got)
		points := got.Radios[running-1].Charts.Week.Points
		if len(data) > size || len(got.Radios) != len(whole.Radios) || len(points) < min(180, 400/running) || len(whole.Radios[15].Charts.Week.Points) != 180 {
			t.Errorf("%d running: %d bytes, %d points", running, len(data), len(points))
		}
		if !slices.ContainsFunc(points, func(p Point) bool { return p.Crowd == 6 }) {
			t.Errorf("%d running: the peaks are gone", running)
		}
	}
}

func TestTheWorstDevicesStayInAReplyThatShrinks(t *testing.T) {
	const size = 400_000
	devices := make([]lag.Device, 200)
	for i := range devices {
		devices[i] = lag.Device{Identity: radio.Identity{MAC: fmt.Sprint(i), Name: strings.Repeat("n", 63)}, Evidence: strings.Repeat("e", 150), Advice: strings.Repeat("a", 150),
			RoundTrips: &lag.Trips{}, RecentMS: slices.Repeat([]uint16{1000}, 30)}
	}
	for radios, least := range map[int]int{1: 200, 2: 200, 6: 63, 60: 7} {
		status := Status{Radios: slices.Repeat([]RadioStatus{{Stations: devices}}, radios)}.Within(size)
		report := Report{Radios: slices.Repeat([]Summary{{Stations: devices}}, radios)}.Within(size)
		s, r := status.Radios[radios-1], report.Radios[radios-1]
		if !fits(status, size) || !fits(report, size) || min(len(s.Stations), len(r.Stations)) < least || s.Stations[0].MAC != "0" ||
			len(s.Stations)+s.MoreStations != 200 || len(r.Stations)+r.MoreStations != 200 {
			t.Errorf("%d radios: %d and %d devices are left", radios, len(s.Stations), len(r.Stations))
		}
	}
}

func TestTheLatestEpisodesStayInAReplyThatShrinks(t *testing.T) {
	const size = 400_000
	episodes := make([]lag.Entry, lag.MostEpisodes)
	for i := range episodes {
		episodes[i] = lag.Entry{Count: i, Evidence: strings.Repeat("e", 150), Advice: strings.Repeat("a", 150)}
		episodes[i].SetDevices(slices.Repeat([]lag.Laggard{{Identity: radio.Identity{MAC: "02:00:00:00:00:01", Name: strings.Repeat("n", 63)}}}, 15))
	}
	for radios, least := range map[int]int{1: 126, 6: 30, 60: 6} {
		report := Report{Radios: slices.Repeat([]Summary{{Episodes: episodes}}, radios)}.Within(size)
		r := report.Radios[radios-1]
		last := r.Episodes[len(r.Episodes)-1]
		if !fits(report, size) || len(r.Episodes) < least || len(r.Episodes)+r.MoreEpisodes != len(episodes) || last.Count != len(episodes)-1 || len(last.MACs)+last.MoreDevices != 15 {
			t.Errorf("%d radios: %d episodes are left, and the last is %+v", radios, len(r.Episodes), last)
		}
	}
}
