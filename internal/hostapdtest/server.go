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

	// Heard is, by interface, the values as of the last move of its count. Clients know no others.
	Heard map[string]Values

	Version string
	WPA     bool
	// Switching fails UPDATE_BEACON, as a channel switch does.
	Switching bool
	// TXOP is the clients' best-effort limit, in units of 32 µs.
	TXOP int
	// A Stopped AP is started again by UPDATE_BEACON, and with SetWakes by SET too.
	Stopped, SetWakes bool

	// QueueMin is the CWmin of the AP's background queue, whose CWmax is 1023. Of VoiceAIFS, four bits go on the air.
	QueueMin, VoiceAIFS int

	Counting Counting
	// Probes is how many counts, meant for another BSS's beacon, a probe response of the first BSS will take.
	Probes int
	// Garbled is how many replies to DUMP_BEACON will be too long to read.
	Garbled int
	// built is what the last beacon was built from.
	built      builtFrom
	interfaces []string
	counts     map[string]int
}

type builtFrom struct {
	Values
	voiceAIFS int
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
	s.TXOP, s.Heard, s.QueueMin, s.VoiceAIFS = v.TXOP, map[string]Values{}, 15, 2
	s.built = builtFrom{v, s.VoiceAIFS}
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
	FirstBSSOnly                 // for the BSS whose beacon is built first after a change, as in 2.12
	OnEachChange                 // as a mended hostapd might
)

// Valid reports whether hostapd could ENABLE.
func (s *State) Valid() bool {
	e := s.Exponents
	return e["be_cwmin"] <= e["be_cwmax"] && e["bk_cwmin"] <= e["bk_cwmax"] && s.QueueMin <= 1023
}

func (s *State) count(interfaceName string) {
	s.counts[interfaceName]++
	s.Heard[interfaceName] = s.Values()
}

// build is what hostapd does for a beacon or a probe response.
func (s *State) build(interfaceName string) {
	was := s.built
	s.built = builtFrom{s.Values(), s.VoiceAIFS}
	for _, name := range s.interfaces {
		if s.built != was && (s.Counting == OnEachChange || (s.Counting == FirstBSSOnly && name == interfaceName)) {
			s.count(name)
		}
	}
}

// beacon has an SSID, and then the WMM element.
func (s *State) beacon(interfaceName string) string {
	record := func(category string) int { return s.Exponents[category+"_cwmax"]<<4 | s.Exponents[category+"_cwmin"] }
	return fmt.Sprintf("%072d000161dd180050f2020101%02x0003%02x%02x0027%02x000042435e00%02x322f00",
		0, s.counts[interfaceName]&0xf, record("be"), s.TXOP&0xff, record("bk"), 0x60|s.VoiceAIFS&0xf)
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
	s := &Server{Dir: dir, state: NewState(interfaces...)}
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

// NewState returns that of a hostapd which has just started, with its defaults.
func NewState(interfaces ...string) State {
	s := State{Sets: map[string]int{}, Version: "2.10", interfaces: interfaces, counts: map[string]int{}}
	s.Load(Values{4, 10, 4, 10, 0})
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

// Handle answers one command.
func (s *State) Handle(interfaceName, command string) string {
	var key string
	var value int
	switch _, err := fmt.Sscanf(command, "SET %s %d", &key, &value); {
	case command == "STATUS":
		return "state=ENABLED\nphy=phy0\n"
	case command == "GET_CONFIG" && s.WPA:
		return "ssid=x\nwpa=2\n"
	case command == "GET version":
		return s.Version
	case command == "UPDATE_BEACON" && !s.Switching:
		if s.Probes > 0 && s.built.voiceAIFS != s.VoiceAIFS {
			s.Probes--
			s.build(s.interfaces[0])
		}
		s.build(interfaceName)
		s.Stopped = false
		return "OK\n"
	case command == "DUMP_BEACON" && s.Garbled > 0:
		s.Garbled--
		return strings.Repeat("0", 1<<15)
	case command == "DUMP_BEACON" && s.Counting != Unseen:
		s.build(interfaceName)
		return s.beacon(interfaceName)
	case err == nil && s.set(interfaceName, key, value):
		return "OK\n"
	}
	return "FAIL\n"
}

// set keeps a value that it refuses, as hostapd does.
func (s *State) set(interfaceName, key string, value int) (ok bool) {
	wmmKey, isWMM := strings.CutPrefix(key, "wmm_ac_")
	switch {
	case key == "tx_queue_data3_cwmin":
		s.QueueMin = value
	case wmmKey == "vo_aifs":
		s.VoiceAIFS = value
	case wmmKey == "be_txop_limit":
		s.TXOP = value
	case isWMM:
		s.Exponents[wmmKey] = value
	}
	s.Sets[interfaceName]++
	if !isWMM {
		return s.Valid()
	}
	s.Stopped = s.Stopped && !s.SetWakes
	if e := s.Exponents; e["be_cwmin"] > e["be_cwmax"] || e["bk_cwmin"] > e["bk_cwmax"] {
		s.Broken++
	}
	if !s.Valid() {
		return false
	}
	if s.Counting <= OnEachSet {
		s.count(interfaceName)
	}
	s.build(s.interfaces[0])
	return true
}
