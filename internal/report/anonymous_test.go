package report

import (
	"io/fs"
	"net"
	"net/http"
	"net/http/httptest"
	"net/netip"
	"strings"
	"testing"

	"github.com/cwtune/cwtune/internal/lag"
	"github.com/cwtune/cwtune/internal/peers"
	"github.com/cwtune/cwtune/radio"
)

// secrets has one of each kind of name and address, with the routes that show it to those who may see it.
var secrets = map[string]string{
	"anna-phone": "/status.json /report.json", "192.0.2.9": "/status.json /report.json", "3c:22:fb:01": "/status.json /report.json",
	"annas-old-name": "/report.json", "192.0.2.8": "/report.json",
	"hall-ap": "/status.json", "198.51.100.2": "/status.json", "987654321": "/status.json", "123456789": "/status.json", "198.51.100.1": "/status.json",
	"unreachable.example": "/status.json", "line.example": "/status.json /report.json",
}

// sourceOfSecrets shares with its replies what the daemon shares with them.
func sourceOfSecrets() Source {
	const peerID = 987654321
	now := radio.Identity{MAC: "3c:22:fb:01:4d:5e", Name: "anna-phone", IP: netip.MustParseAddr("192.0.2.9")}
	then := radio.Identity{MAC: now.MAC, Name: "annas-old-name", IP: netip.MustParseAddr("192.0.2.8")}
	estimate := &radio.Estimate{Peers: []radio.Peer{{ID: peerID, Standing: radio.Partner}, {ID: 123456789}}}
	warnings := []string{"the line is not measured: line.example is not found"}
	site := &peers.Status{
		Address: "198.51.100.1:9755", Members: []peers.Member{{Name: "hall-ap", Address: "198.51.100.2:9755", Radios: []uint32{peerID}}},
		Problems: []peers.Problem{{Cause: peers.WrongKey, Message: "cannot join unreachable.example"}},
	}
	return Source{
		Status: func() Status {
			r := RadioStatus{Stations: []Device{{Identity: now, Cause: lag.Away}}, Estimate: estimate, MeasuredMbps: new(1.0), PredictedMbps: &radio.Prediction{}}
			status := Status{Warnings: warnings, Radios: []RadioStatus{r}, Site: site}
			status.NamePeers()
			status.Radios[0].Facts = status.Radios[0].Describe()
			return status
		},
		Report: func(Query) Report {
			episode := Episode{MACs: []string{then.MAC}, Devices: []Laggard{{Identity: then}}, Heaviest: []Taker{{Identity: then}}}
			return Report{Warnings: warnings, Moves: []Move{{Identity: then}}, Radios: []Summary{{Stations: []Device{{Identity: now, Cause: lag.Away}}, Episodes: []Episode{episode}}}}
		},
	}
}

func TestEveryRouteHidesEveryKindOfNameFromStrangers(t *testing.T) {
	const daemonUID = 61234
	source, routes := sourceOfSecrets(), []string{"/", "/metrics", "/status.json", "/report.json"}
	files, _ := fs.Glob(pageFiles, "page/*.*s")
	for _, file := range files {
		routes = append(routes, strings.TrimPrefix(file, "page"))
	}
	web := func(on string, names bool) http.Handler { return source.webHandler(net.ParseIP(on), "", names) }
	// The strangers come first, since hiding must take nothing from those who follow.
	for _, c := range []struct {
		who     string
		handler http.Handler
		client  string
		trusted bool
	}{
		{"another user", source.socketHandler(daemonUID), "1000", false},
		{"a user who is not known", source.socketHandler(daemonUID), "-1", false},
		{"anyone, on all addresses", web("0.0.0.0", false), "", false},
		{"the same on IPv6", web("::", false), "", false},
		{"anyone, on one address", web("192.0.2.1", false), "", false},
		{"root", source.socketHandler(daemonUID), "0", true},
		{"the daemon's user", source.socketHandler(daemonUID), "61234", true},
		{"loopback", web("127.0.0.1", false), "", true},
		{"the same on IPv6", web("::1", false), "", true},
		{"anyone, with page_names", web("0.0.0.0", true), "", true},
	} {
		for _, route := range routes {
			answer, request := httptest.NewRecorder(), httptest.NewRequest(http.MethodGet, "http://localhost"+route, nil)
			request.RemoteAddr = c.client
			c.handler.ServeHTTP(answer, request)
			body := answer.Body.String()
			for secret, shownOn := range secrets {
				if shown := c.trusted && strings.Contains(shownOn+" ", route+" "); answer.Code != http.StatusOK || strings.Contains(body, secret) != shown {
					t.Errorf("%s, %s, %s: %d, %.600s", c.who, route, secret, answer.Code, body)
				}
			}
			if strings.HasSuffix(route, ".json") && (strings.Contains(body, `"hidden":"Names and addresses are hidden`) == c.trusted || !strings.Contains(body, `4d:5e","`)) {
				t.Errorf("%s, %s: %.600s", c.who, route, body)
			}
		}
	}
}
