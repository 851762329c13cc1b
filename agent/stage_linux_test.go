//go:build browser

package agent

import (
	"bufio"
	"cmp"
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os/exec"
	"path/filepath"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/cwtune/cwtune/internal/report"
)

// A stage stands between a browser and a real daemon or the demo, and can spoil or change their replies.
type stage struct {
	browser
	url, origin string

	mutex sync.Mutex
	script
	// reports counts the replies under the present script.
	reports int
}

// A script says what becomes of the replies. Each part may be unset.
type script struct {
	fail   bool
	delay  time.Duration
	status func(*report.RadioStatus)
	week   func(*report.Summary)
}

// startDemo runs the program itself, since package demo imports this one.
func startDemo(t *testing.T) (address string) {
	t.Helper()
	binary := filepath.Join(t.TempDir(), "cwtune")
	if output, err := exec.CommandContext(t.Context(), "go", "build", "-o", binary, "../cmd/cwtune").CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	address = freeAddress(t)
	demo := exec.CommandContext(t.Context(), binary, "demo", "--serve", address)
	said, err := demo.StdoutPipe()
	if err = cmp.Or(err, demo.Start()); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = demo.Wait() }) // the test's end has killed it
	if _, err := bufio.NewReader(said).ReadString('\n'); err != nil {
		t.Fatal(err)
	}
	return address
}

func newStage(t *testing.T, b browser, address string) *stage {
	t.Helper()
	s := &stage{browser: browser{t, b.ctx}, origin: "http://" + address}
	files := httputil.NewSingleHostReverseProxy(&url.URL{Scheme: "http", Host: address})
	mux := http.NewServeMux()
	mux.Handle("/", files)
	mux.HandleFunc("/status.json", func(w http.ResponseWriter, _ *http.Request) { s.reply(w, s.changedStatus) })
	mux.HandleFunc("/report.json", func(w http.ResponseWriter, _ *http.Request) { s.reply(w, s.changedReport) })
	server := httptest.NewServer(mux)
	t.Cleanup(server.Close)
	s.url = server.URL
	do(s.browser, chromedp.EmulateViewport(1000, 800))
	s.pointAt(0, 0)
	s.open("")
	return s
}

func fetchJSON[T report.Status | report.Report](address string) (value T, _ error) {
	response, err := http.Get(address)
	if err != nil {
		return value, err
	}
	defer response.Body.Close()
	return value, json.NewDecoder(response.Body).Decode(&value)
}

func (s *stage) changedStatus(now script) ([]byte, error) {
	status, err := fetchJSON[report.Status](s.origin + "/status.json")
	for i := range status.Radios {
		status.Radios[i].Updated = time.Now() // the daemon's polls are held, so that its figures stand still
		if now.status != nil {
			now.status(&status.Radios[i])
		}
	}
	data, _ := json.Marshal(status)
	return data, err
}

func (s *stage) changedReport(now script) ([]byte, error) {
	all, err := fetchJSON[report.Report](s.origin + "/report.json")
	for i := 0; i < len(all.Radios) && now.week != nil; i++ {
		now.week(&all.Radios[i])
	}
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.reports++
	data, _ := json.Marshal(all)
	return data, err
}

func (s *stage) reply(w http.ResponseWriter, change func(script) ([]byte, error)) {
	s.mutex.Lock()
	now := s.script
	s.mutex.Unlock()
	time.Sleep(now.delay)
	if data, err := change(now); err != nil || now.fail {
		http.Error(w, "{}", http.StatusBadGateway)
	} else {
		_, _ = w.Write(data) // the page may have gone
	}
}

func (s *stage) set(next script) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.script, s.reports = next, 0
}

// play returns once the page has drawn replies under a new script. The first may have been under way.
func (s *stage) play(next script) {
	s.t.Helper()
	s.set(next)
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(20 * time.Millisecond) {
		s.mutex.Lock()
		reports := s.reports
		s.mutex.Unlock()
		if reports > 2 {
			return
		}
	}
	s.t.Fatal("the page has stopped asking")
}

// open loads the page afresh, and has it poll twenty times as often.
func (s *stage) open(fragment string) {
	s.t.Helper()
	do(s.browser, chromedp.Navigate("about:blank"))
	do(s.browser, chromedp.Navigate(s.url+"/"+fragment))
	s.eval(`(() => {
		const usual = setTimeout;
		window.setTimeout = (call, ms) => usual(call, ms === 2000 ? 100 : ms);
		window.$ = selector => document.querySelector(selector);
		window.$$ = selector => [...document.querySelectorAll(selector)];
	})()`)
	s.await("$('.device')")
}

// weeks returns the radios as the origin has them.
func (s *stage) weeks() []report.Summary {
	s.t.Helper()
	all, err := fetchJSON[report.Report](s.origin + "/report.json")
	if err != nil {
		s.t.Fatal(err)
	}
	return all.Radios
}
