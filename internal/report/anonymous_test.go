package report

import (
	"encoding/json"
	"net/netip"
	"strings"
	"testing"

	"github.com/cwtune/cwtune/internal/lag"
	"github.com/cwtune/cwtune/internal/peers"
	"github.com/cwtune/cwtune/radio"
)

func TestAStatusKeepsNoNameOnceTheyAreHidden(t *testing.T) {
	const id = 987654321
	status := Status{
		Warnings: []string{`peer_address: "secret.example" is not found`},
		Radios: []RadioStatus{{
			Stations: []lag.Device{{Identity: radio.Identity{MAC: "3c:22:fb:01:4d:5e", Name: "secret-phone", IP: netip.MustParseAddr("192.0.2.9")}}},
			Estimate: &radio.Estimate{Peers: []radio.Peer{{ID: id, Standing: radio.Partner}}},
		}},
		Site: &peers.Status{
			Members:  []peers.Member{{Name: "secret-hall", Radios: []uint32{id}}},
			Problems: []peers.Problem{{Cause: peers.WrongKey, Message: "cannot join secret.example"}},
		},
	}
	status.NamePeers()
	status.HideNames()
	data, err := json.Marshal(status)
	if err != nil {
		t.Fatal(err)
	}
	for text, wanted := range map[string]bool{
		"secret": false, "3c:22": false, "192.0.2": false, "987654321": false,
		"4d:5e": true, string(radio.Partner): true, string(peers.WrongKey): true,
	} {
		if strings.Contains(string(data), text) != wanted {
			t.Errorf("%s in %s", text, data)
		}
	}
}
