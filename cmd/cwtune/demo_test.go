package main

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"io"
	"net"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/cwtune/cwtune/internal/lag"
	"github.com/cwtune/cwtune/internal/report"
	"github.com/cwtune/cwtune/internal/when"
)

func TestTheDemoServesWhatItCuresAndWhatItCannot(t *testing.T) {
	free, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil || free.Close() != nil {
		t.Fatal(err)
	}
	address, root, done := free.Addr().String(), newRoot(), make(chan error, 1)
	said, stdout := io.Pipe()
	root.SetArgs([]string{"demo", "--serve", address})
	root.SetOut(stdout)
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	go func() { done <- errors.Join(root.ExecuteContext(ctx), stdout.Close()) }()
	if line, _ := bufio.NewReader(said).ReadString('\n'); !strings.Contains(line, "http://"+address) {
		t.Fatal(line, <-done)
	}

	response, err := http.Get("http://" + address + "/report.json")
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	var week report.Report
	if err := json.NewDecoder(response.Body).Decode(&week); err != nil || len(week.Radios) != 2 {
		t.Fatal(len(week.Radios), err)
	}
	stock, tuned, causes := week.Radios[0], week.Radios[1], map[string]lag.Cause{}
	for _, d := range stock.Stations {
		causes[d.Name] = d.Cause
	}
	for name, want := range map[string]lag.Cause{"pupil-1": lag.Crowd, "corridor-tablet": lag.Signal, "staff-laptop": lag.Away, "office-pc": lag.Unknown, "office-phone": lag.Line} {
		if causes[name] != want {
			t.Errorf("%s: %s, want %s", name, causes[name], want)
		}
	}
	if tuned.LagS[lag.Crowd] > stock.LagS[lag.Crowd]/2 || tuned.LagS[lag.Line] < stock.LagS[lag.Line]/2 || stock.LagS[lag.Neighbour] == 0 {
		t.Errorf("tuned: %s; at stock: %s", tuned.ByCause(), stock.ByCause())
	}
	for _, e := range stock.Episodes {
		if e.Cause == lag.Line && !strings.HasPrefix(e.Takers(), "video-upload with ") {
			t.Errorf("%s: taken by %q", e.Headline(), e.Takers())
		}
	}
	if first := stock.Episodes[0]; first.Start > time.Now().Unix()-4*when.Day || tuned.Verdict != report.KeepOn || len(tuned.Comparisons) != 2 {
		t.Errorf("its past begins with %s, and of its trial: %s", first.Headline(), tuned.Words)
	}
	stop()
	if <-done != nil {
		t.Error("it did not end cleanly")
	}
}
