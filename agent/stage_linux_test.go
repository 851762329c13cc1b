//go:build browser

package agent

import (
	"bufio"
	"cmp"
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os/exec"
	"path/filepath"
	"strconv"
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
	// asked holds the questions for a span under the present script.
	asked []url.Values
}

// A script says what becomes of the replies. Each part may be unset.
type script struct {
	fail   bool
	delay  time.Duration
	status func(*report.RadioStatus)
	// span changes the replies that have lanes, and moment the others.
	span, moment func(*report.Summary)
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
	mux.HandleFunc("/report.json", func(w http.ResponseWriter, r *http.Request) {
		s.reply(w, func(now script) ([]byte, error) { return s.changedReport(now, r.URL.Query()) })
	})
	server := httptest.NewServer(mux)
	t.Cleanup(server.Close)
	s.url = server.URL
	do(s.browser, chromedp.EmulateViewport(1280, 720))
	s.pointAt(0, 0)
	s.open("#reach=minutes")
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

func (s *stage) changedReport(now script, question url.Values) ([]byte, error) {
	all, err := fetchJSON[report.Report](s.origin + "/report.json?" + question.Encode())
	change := now.moment
	if question.Has("lanes") {
		change = now.span
		s.mutex.Lock()
		s.asked = append(s.asked, question)
		s.mutex.Unlock()
	}
	for i := 0; i < len(all.Radios) && change != nil; i++ {
		change(&all.Radios[i])
	}
	data, _ := json.Marshal(all)
	return data, err
}

func (s *stage) reply(w http.ResponseWriter, change func(script) ([]byte, error)) {
	s.mutex.Lock()
	now := s.script
	s.mutex.Unlock()
	select {
	case <-time.After(now.delay):
	case <-s.t.Context().Done():
	}
	if data, err := change(now); err != nil || now.fail {
		http.Error(w, "{}", http.StatusBadGateway)
	} else {
		_, _ = w.Write(data) // the page may have gone
	}
}

func (s *stage) set(next script) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.script, s.asked = next, nil
}

func (s *stage) timesAsked() int {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	return len(s.asked)
}

// play returns once the page has drawn a span under a new script. The page asks again only when it has drawn the last answer,
// and the first may have been under way.
func (s *stage) play(next script) {
	s.t.Helper()
	s.set(next)
	for deadline := time.Now().Add(time.Minute); s.timesAsked() < 3; time.Sleep(20 * time.Millisecond) {
		if s.eval("$('[data-key=update]').click()"); time.Now().After(deadline) {
			s.t.Fatal("the page has stopped asking")
		}
	}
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
		// Nothing else, such as the toolbar or the chosen moment, lies over its middle.
		window.inSight = element => {
			const box = element.getBoundingClientRect();
			return element.contains(document.elementFromPoint(box.left + box.width / 2, box.top + box.height / 2));
		};
	})()`)
	s.await("$('.device')")
}

func (s *stage) reach(name string) {
	s.t.Helper()
	s.click("[data-reach=" + name + "]")
	s.await("$('.age').textContent !== 'Loading'")
}

// report returns what the origin answers.
func (s *stage) report(question string) report.Report {
	s.t.Helper()
	all, err := fetchJSON[report.Report](s.origin + "/report.json?" + question)
	if err != nil {
		s.t.Fatal(err)
	}
	return all
}

// pressMark presses the first mark of a lane, or its last.
func (s *stage) pressMark(lane string, index int, press func(x, y float64)) {
	s.t.Helper()
	x, y := s.middleOf(lane + " .track")
	offset, _ := strconv.ParseFloat(s.eval(fmt.Sprintf(`(track => ((Number(track.dataset.marks.split(' ').at(%d)) + 0.5) / track.viewBox.baseVal.width - 0.5) *
		track.getBoundingClientRect().width)($(%q))`, index, lane+" .track")), 64)
	press(x+offset, y)
	s.await("$('.moment h3')")
}
