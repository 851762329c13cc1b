package report

import (
	"io"
	"net"
	"net/http"
	"os"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
)

func serveWeb(t *testing.T) (address string) {
	t.Helper()
	free, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	address = free.Addr().String()
	_ = free.Close()
	stop, err := Source{Status: func() Status { return Status{Version: "test"} }, Report: func(Query) Report { return Report{} }}.ServeWeb(address, false)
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

// A countingListener counts the connections that are open.
type countingListener struct {
	net.Listener
	open, most atomic.Int32
}

type countedConn struct {
	net.Conn
	closed func()
}

func (l *countingListener) Accept() (net.Conn, error) {
	conn, err := l.Listener.Accept()
	if err != nil {
		return nil, err
	}
	l.most.Store(max(l.most.Load(), l.open.Add(1)))
	return countedConn{conn, sync.OnceFunc(func() { l.open.Add(-1) })}, nil
}

func (c countedConn) Close() error {
	c.closed()
	return c.Conn.Close()
}

func TestIdleConnectionsNeitherPileUpNorShutOthersOutForLong(t *testing.T) {
	t.Parallel()
	socket, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	listener, address := &countingListener{Listener: socket}, socket.Addr().String()
	defer serve(listener, http.NotFoundHandler())()
	for range mostConnections + 8 {
		conn, err := net.Dial("tcp", address)
		if err != nil {
			t.Fatal(err)
		}
		defer conn.Close()
	}
	if status, _ := get(t, address, address, "/"); status != http.StatusNotFound || listener.most.Load() > mostConnections {
		t.Errorf("a request got %d, and %d connections were held", status, listener.most.Load())
	}
}
