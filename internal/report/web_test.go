package report

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/cwtune/cwtune/internal/lag"
	"github.com/cwtune/cwtune/radio"
)

func serveWeb(t *testing.T) (address string) {
	t.Helper()
	free, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	address = free.Addr().String()
	_ = free.Close()
	stop, err := Source{Status: func() Status { return Status{Version: "test"} }, Report: func() Report { return Report{} }}.ServeWeb(address, false)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(stop)
	return address
}

func get(t *testing.T, address, host, path string) (status int, body string) {
	t.Helper()
	request, _ := http.NewRequestWithContext(t.Context(), http.MethodGet, "http://"+address+path, nil)
	request.Host = host
	response, err := (&http.Transport{DisableKeepAlives: true}).RoundTrip(request)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	data, _ := io.ReadAll(response.Body)
	return response.StatusCode, string(data)
}

func TestALoopbackListenerAnswersOnlyToItsOwnNames(t *testing.T) {
	address := serveWeb(t)
	own, _ := os.Hostname()
	for host, want := range map[string]int{
		address: 200, "localhost:9754": 200, "LOCALHOST.": 200, "[::1]:1": 200, "[::1]": 200, "ap.localhost": 200, own + ":9754": 200,
		"site.example": 403, "localhost.example:9754": 403, "127.0.0.1.example": 403, "notlocalhost": 403,
	} {
		for _, path := range []string{"/", "/status.json", "/report.json"} {
			if got, _ := get(t, address, host, path); got != want {
				t.Errorf("%s%s: %d", host, path, got)
			}
		}
		if _, body := get(t, address, host, "/metrics"); !strings.Contains(body, `cwtune_build_info{version="test"} 1`) {
			t.Errorf("a scrape of %s: %s", host, body)
		}
	}
}

func TestIdleConnectionsNeitherPileUpNorShutOthersOut(t *testing.T) {
	address := serveWeb(t)
	var idle []net.Conn
	for range 300 {
		conn, err := net.Dial("tcp", address)
		if err != nil {
			t.Fatal(err)
		}
		defer conn.Close()
		idle = append(idle, conn)
	}
	// This one is accepted after all of the others.
	if status, _ := get(t, address, address, "/metrics"); status != 200 {
		t.Errorf("a scrape got %d", status)
	}
	held := make(chan bool)
	for _, conn := range idle {
		go func() {
			_ = conn.SetReadDeadline(time.Now().Add(time.Second))
			_, err := conn.Read(make([]byte, 1))
			held <- errors.Is(err, os.ErrDeadlineExceeded)
		}()
	}
	var count int
	for range idle {
		if <-held {
			count++
		}
	}
	if count > 32 {
		t.Errorf("%d connections are held", count)
	}
}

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

func TestDevicesAreAnonymousBeyondLoopbackUnlessNamesAreAskedFor(t *testing.T) {
	devices := func() []lag.Device {
		return []lag.Device{{Identity: radio.Identity{MAC: "02:11:22:33:ab:cd", Name: "a-phone"}, Cause: lag.Away}}
	}
	source := Source{
		Status: func() Status { return Status{Radios: []RadioStatus{{Stations: devices()}}} },
		Report: func() Report {
			var episode lag.Entry
			episode.SetDevices([]lag.Laggard{{Identity: devices()[0].Identity}})
			return Report{Radios: []Summary{{Stations: devices(), Episodes: []lag.Entry{episode}}}}
		},
	}
	for _, c := range []struct {
		on           string
		names, shown bool
	}{{"127.0.0.1", false, true}, {"::1", false, true}, {"0.0.0.0", false, false}, {"::", false, false}, {"192.0.2.1", false, false}, {"0.0.0.0", true, true}} {
		for _, path := range []string{"/status.json", "/report.json", "/metrics"} {
			answer := httptest.NewRecorder()
			source.handlerOn(net.ParseIP(c.on), "", c.names).ServeHTTP(answer, httptest.NewRequest(http.MethodGet, "http://localhost"+path, nil))
			body, shown := answer.Body.String(), c.shown && path != "/metrics"
			if strings.Contains(body, "a-phone") != shown || strings.Contains(body, "22:33") != shown || !strings.Contains(body, "away") {
				t.Errorf("%+v, %s: %.300s", c, path, body)
			}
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
