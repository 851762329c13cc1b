// Package hostapdtest is a stand-in for hostapd's control sockets, with its faults.
package hostapdtest

import (
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
)

// A Server is one radio's hostapd. Its values are shared by its BSSes.
type Server struct {
	// Dir holds a socket for each interface.
	Dir string

	mutex sync.Mutex
	state State
}

// State is what a Server holds, and how it behaves.
type State struct {
	// Exponents has the keys be_cwmin, be_cwmax, bk_cwmin and bk_cwmax.
	Exponents map[string]int
	// Sets counts the SET commands by interface, and Broken those that left cwmin above cwmax.
	Sets   map[string]int
	Broken int

	// Heard is, by interface, the values as of the last SET there. Clients know no others.
	Heard map[string]Values

	Version string
	WPA     bool
	// Switching fails UPDATE_BEACON, as a channel switch does.
	Switching bool
	// TXOP is the clients' best-effort limit, in units of 32 µs.
	TXOP int
	// A Stopped AP is started again by UPDATE_BEACON, and with SetWakes by SET too.
	Stopped, SetWakes bool

	Counting   Counting
	interfaces []string
	counts     map[string]int
}

// Values are all that cwtune can set. The windows are exponents.
type Values struct{ BestEffortMin, BestEffortMax, BackgroundMin, BackgroundMax, TXOP int }

// Values returns those that are set now.
func (s *State) Values() Values {
	e := s.Exponents
	return Values{e["be_cwmin"], e["be_cwmax"], e["bk_cwmin"], e["bk_cwmax"], s.TXOP}
}

// Load sets v on every BSS, as a start or a reload does.
func (s *State) Load(v Values) {
	s.Exponents = map[string]int{"be_cwmin": v.BestEffortMin, "be_cwmax": v.BestEffortMax, "bk_cwmin": v.BackgroundMin, "bk_cwmax": v.BackgroundMax}
	s.TXOP, s.Heard = v.TXOP, map[string]Values{}
	for _, name := range s.interfaces {
		s.Heard[name] = v
	}
}

// Counting is when a BSS's WMM change count moves.
type Counting int

// The ways of counting.
const (
	Unseen       Counting = iota // as OnEachSet, without DUMP_BEACON: up to 2.11
	OnEachSet                    // as in OpenWrt 24.10 and 25.12
	FirstBSSOnly                 // as since April 2026
	OnEachChange                 // as a mended hostapd might
)

func (s *State) count(interfaceName string, changed bool) {
	for i, name := range s.interfaces {
		if (s.Counting <= OnEachSet && name == interfaceName) || (changed && (i == 0 || s.Counting == OnEachChange)) {
			s.counts[name]++
		}
	}
}

// beacon has an SSID, and then the WMM element.
func (s *State) beacon(interfaceName string) string {
	record := func(category string) int { return s.Exponents[category+"_cwmax"]<<4 | s.Exponents[category+"_cwmin"] }
	return fmt.Sprintf("%072d000161dd180050f2020101%02x0003%02x%02x0027%02x000042435e0062322f00",
		0, s.counts[interfaceName]&0xf, record("be"), s.TXOP&0xff, record("bk"))
}

// Start serves until the test ends.
func Start(t testing.TB, interfaces ...string) *Server {
	t.Helper()
	// A socket's path must be short, which t.TempDir's is not.
	dir, err := os.MkdirTemp("", "hostapd") //nolint:usetesting
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = os.RemoveAll(dir) })
	s := &Server{Dir: dir, state: State{Exponents: Defaults(), Sets: map[string]int{}, Version: "2.10", interfaces: interfaces, counts: map[string]int{}}}
	for _, name := range interfaces {
		conn, err := net.ListenUnixgram("unixgram", &net.UnixAddr{Name: filepath.Join(dir, name)})
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { _ = conn.Close() })
		go s.serve(conn, name)
	}
	return s
}

// Defaults returns the exponents that hostapd starts with.
func Defaults() map[string]int {
	return map[string]int{"be_cwmin": 4, "be_cwmax": 10, "bk_cwmin": 4, "bk_cwmax": 10}
}

// With lets use read or change the state.
func (s *Server) With(use func(*State)) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	use(&s.state)
}

func (s *Server) serve(conn *net.UnixConn, name string) {
	buffer := make([]byte, 4096)
	for {
		n, from, err := conn.ReadFromUnix(buffer)
		if err != nil {
			return
		}
		var reply string
		s.With(func(state *State) { reply = state.Handle(name, string(buffer[:n])) })
		_, _ = conn.WriteToUnix([]byte(reply), from)
	}
}

// Handle answers one command. Like hostapd, it keeps a value that it refuses.
func (s *State) Handle(interfaceName, command string) string {
	var key string
	var exponent int
	switch _, err := fmt.Sscanf(strings.TrimPrefix(command, "SET wmm_ac_"), "%s %d", &key, &exponent); {
	case command == "STATUS":
		return "state=ENABLED\nphy=phy0\n"
	case command == "GET_CONFIG" && s.WPA:
		return "ssid=x\nwpa=2\n"
	case command == "GET version":
		return s.Version
	case command == "UPDATE_BEACON" && !s.Switching:
		s.Stopped = false
		return "OK\n"
	case command == "DUMP_BEACON" && s.Counting != Unseen:
		return s.beacon(interfaceName)
	case err != nil:
		return "FAIL\n"
	}
	e := s.Exponents
	if key == "be_txop_limit" {
		s.count(interfaceName, s.TXOP != exponent)
		s.TXOP = exponent
	} else {
		s.count(interfaceName, e[key] != exponent)
		e[key] = exponent
	}
	s.Stopped = s.Stopped && !s.SetWakes
	s.Sets[interfaceName]++
	if e["be_cwmin"] > e["be_cwmax"] || e["bk_cwmin"] > e["bk_cwmax"] {
		s.Broken++
		return "FAIL\n"
	}
	if s.Heard != nil {
		s.Heard[interfaceName] = s.Values()
	}
	return "OK\n"
}
