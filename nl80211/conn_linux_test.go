package nl80211

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/cwtune/cwtune/radio"
	"github.com/google/go-cmp/cmp"
	"github.com/mdlayher/genetlink"
	"github.com/mdlayher/genetlink/genltest"
	"github.com/mdlayher/netlink"
	"github.com/mdlayher/wifi"
	"golang.org/x/sys/unix"
)

func attr(kind uint16, parts ...[]byte) []byte {
	data, err := netlink.MarshalAttributes([]netlink.Attribute{{Type: kind, Data: slices.Concat(parts...)}})
	if err != nil {
		panic(err)
	}
	return data
}

func u8(kind uint16, v uint8) []byte   { return attr(kind, []byte{v}) }
func u16(kind, v uint16) []byte        { return attr(kind, binary.NativeEndian.AppendUint16(nil, v)) }
func u32(kind uint16, v uint32) []byte { return attr(kind, binary.NativeEndian.AppendUint32(nil, v)) }
func u64(kind uint16, v uint64) []byte { return attr(kind, binary.NativeEndian.AppendUint64(nil, v)) }

func stationMessage(info ...[]byte) []byte {
	return slices.Concat(attr(unix.NL80211_ATTR_MAC, []byte{2, 0, 0, 0, 0, 1}), attr(unix.NL80211_ATTR_STA_INFO, info...))
}

func surveyMessage(mhz uint32, info ...[]byte) genetlink.Message {
	return genetlink.Message{Data: attr(unix.NL80211_ATTR_SURVEY_INFO, u32(unix.NL80211_SURVEY_INFO_FREQUENCY, mhz), slices.Concat(info...))}
}

// fakeKernel answers nl80211 requests with serve.
func fakeKernel(t testing.TB, serve func(genetlink.Message) ([]genetlink.Message, error)) *Conn {
	t.Helper()
	family := genetlink.Family{ID: 30, Version: 1, Name: unix.NL80211_GENL_NAME}
	c := &Conn{}
	err := c.adopt(genltest.Dial(genltest.ServeFamily(family, func(request genetlink.Message, _ netlink.Message) ([]genetlink.Message, error) {
		return serve(request)
	})))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(c.Close)
	return c
}

var fullStation = stationMessage(
	u32(unix.NL80211_STA_INFO_INACTIVE_TIME, 12), u8(unix.NL80211_STA_INFO_SIGNAL, 256-45), u8(unix.NL80211_STA_INFO_SIGNAL_AVG, 256-50),
	u64(unix.NL80211_STA_INFO_RX_BYTES64, 5<<32), u32(unix.NL80211_STA_INFO_RX_BYTES, 7), u32(unix.NL80211_STA_INFO_TX_BYTES, 4e9),
	u32(unix.NL80211_STA_INFO_RX_PACKETS, 3e9), u32(unix.NL80211_STA_INFO_TX_PACKETS, 0),
	u32(unix.NL80211_STA_INFO_TX_RETRIES, 2), u32(unix.NL80211_STA_INFO_TX_FAILED, 1),
	u64(unix.NL80211_STA_INFO_RX_DURATION, 9e9), u64(unix.NL80211_STA_INFO_TX_DURATION, 8),
	attr(unix.NL80211_STA_INFO_RX_BITRATE, u32(unix.NL80211_RATE_INFO_BITRATE32, 24019), u16(unix.NL80211_RATE_INFO_BITRATE, 24019),
		attr(unix.NL80211_RATE_INFO_160_MHZ_WIDTH), u8(unix.NL80211_RATE_INFO_HE_MCS, 11), u8(unix.NL80211_RATE_INFO_HE_NSS, 2), u8(unix.NL80211_RATE_INFO_HE_GI, 0)),
	attr(unix.NL80211_STA_INFO_TX_BITRATE, u16(unix.NL80211_RATE_INFO_BITRATE, 540)))

func TestDecodeStation(t *testing.T) {
	const mac = "02:00:00:00:00:01"
	rx := func(info ...[]byte) []byte { return attr(unix.NL80211_STA_INFO_RX_BITRATE, info...) }
	eht := rx(u32(unix.NL80211_RATE_INFO_BITRATE32, 115294), attr(unix.NL80211_RATE_INFO_320_MHZ_WIDTH),
		u8(unix.NL80211_RATE_INFO_EHT_MCS, 13), u8(unix.NL80211_RATE_INFO_EHT_NSS, 4))
	ehtRate := &radio.Rate{Kbps: 11529400, PHY: radio.EHT, MCS: new(13), Streams: 4, WidthMHz: 320}
	link := func(id uint8, info ...[]byte) []byte {
		return attr(uint16(id)+1|netlink.Nested, u8(unix.NL80211_ATTR_MLO_LINK_ID, id), attr(unix.NL80211_ATTR_STA_INFO, info...))
	}

	for name, c := range map[string]struct {
		message []byte
		want    radio.Station
	}{
		"HE, with counters beyond 31 bits": {fullStation, radio.Station{
			MAC: mac, InactiveMS: new(uint64(12)), SignalDBm: new(-45), RxBytes: new(uint64(5 << 32)), TxBytes: new(uint64(4e9)),
			RxPackets: new(uint64(3e9)), TxPackets: new(uint64(0)), TxRetries: new(uint64(2)), TxFailed: new(uint64(1)),
			RxDurationUS: new(uint64(9e9)), TxDurationUS: new(uint64(8)),
			RxRate: &radio.Rate{Kbps: 2401900, PHY: radio.HE, MCS: new(11), Streams: 2, WidthMHz: 160},
			TxRate: &radio.Rate{Kbps: 54000, PHY: radio.Legacy, WidthMHz: 20}}},
		"EHT": {stationMessage(eht), radio.Station{MAC: mac, RxRate: ehtRate}},
		"HT": {stationMessage(rx(u16(unix.NL80211_RATE_INFO_BITRATE, 2700), u8(unix.NL80211_RATE_INFO_MCS, 15), attr(unix.NL80211_RATE_INFO_40_MHZ_WIDTH))),
			radio.Station{MAC: mac, RxRate: &radio.Rate{Kbps: 270000, PHY: radio.HT, MCS: new(15), Streams: 2, WidthMHz: 40}}},
		"multi-link": {slices.Concat(stationMessage(u64(unix.NL80211_STA_INFO_RX_BYTES64, 110)), attr(unix.NL80211_ATTR_MLO_LINKS,
			link(0, u64(unix.NL80211_STA_INFO_RX_BYTES64, 10), rx(u16(unix.NL80211_RATE_INFO_BITRATE, 60))),
			link(1, u64(unix.NL80211_STA_INFO_RX_BYTES64, 100), eht, u8(unix.NL80211_STA_INFO_SIGNAL, 256-60)))),
			radio.Station{MAC: mac, RxBytes: new(uint64(110)), RxRate: ehtRate, SignalDBm: new(-60)}},
		"a field of the wrong size, and an empty rate": {
			stationMessage(attr(unix.NL80211_STA_INFO_RX_PACKETS, []byte{1, 2, 3}), rx(), u32(unix.NL80211_STA_INFO_RX_BYTES, 5)),
			radio.Station{MAC: mac, RxBytes: new(uint64(5))}},
	} {
		if diff := cmp.Diff(c.want, stationOf(c.message)); diff != "" {
			t.Errorf("%s: %s", name, diff)
		}
	}
}

func TestDecodeSurvey(t *testing.T) {
	stale := surveyMessage(2412, attr(unix.NL80211_SURVEY_INFO_IN_USE), u64(unix.NL80211_SURVEY_INFO_TIME, 1))
	absurd := surveyMessage(5180, u8(unix.NL80211_SURVEY_INFO_NOISE, 256-91),
		u64(unix.NL80211_SURVEY_INFO_TIME, 253053261), u64(unix.NL80211_SURVEY_INFO_TIME_BUSY, 14986490482870210))
	want := &radio.Survey{NoiseDBm: new(-91), ActiveMS: new(uint64(253053261)), BusyMS: new(uint64(14986490482870210))}
	if diff := cmp.Diff(want, decodeSurvey([]genetlink.Message{stale, absurd}, 5180)); diff != "" {
		t.Errorf("beside a stale entry: %s", diff)
	}
	if got := decodeSurvey([]genetlink.Message{stale, surveyMessage(5180, attr(unix.NL80211_SURVEY_INFO_IN_USE))}, 5180); got != nil {
		t.Errorf("with only a frequency: %+v", got)
	}
}

func TestSnapshotFollowsTheDriver(t *testing.T) {
	for driver, want := range map[string]*radio.Survey{
		"ath9k":      {ActiveMS: new(uint64(9)), RxMS: new(uint64(3))},
		"ath10k_pci": {ActiveMS: new(uint64(9))},
		"ath12k":     {ActiveMS: new(uint64(9))},
		"ath11k_ahb": {ActiveMS: new(uint64(9))},
		"brcmfmac":   nil,
	} {
		c := fakeKernel(t, func(request genetlink.Message) ([]genetlink.Message, error) {
			if request.Header.Command == unix.NL80211_CMD_GET_SURVEY {
				if want == nil {
					t.Errorf("%s: the survey was read", driver)
				}
				return []genetlink.Message{surveyMessage(5180, u64(unix.NL80211_SURVEY_INFO_TIME, 9), u64(unix.NL80211_SURVEY_INFO_TIME_RX, 3))}, nil
			}
			// The AP's own dump is empty: everyone is on a VLAN, of which one has just gone.
			switch binary.NativeEndian.Uint32(request.Data[4:]) {
			case 2:
				return nil, unix.ENODEV
			case 3:
				return []genetlink.Message{{Data: fullStation}}, nil
			}
			return []genetlink.Message{{}}, nil
		})
		s, err := c.Snapshot(Radio{Driver: DriverNamed(driver), FreqMHz: 5180, BSSes: []Interface{{Index: 1}}, VLANs: []Interface{{Index: 2}, {Index: 3, Name: "vlan"}}})
		if err != nil {
			t.Fatal(err)
		}
		if diff := cmp.Diff(want, s.Survey); diff != "" || len(s.Stations) != 1 || s.Stations[0].Interface != "vlan" {
			t.Errorf("%s: %d stations; %s", driver, len(s.Stations), diff)
		}
	}
}

func TestSetQueues(t *testing.T) {
	queues := radio.Queues{
		BestEffort: radio.Queue{Window: radio.Window{Min: 63, Max: 255}, AIFS: 3, TXOP: 63},
		Background: radio.Queue{Window: radio.Window{Min: 63, Max: 1023}, AIFS: 7},
	}
	want := slices.Concat(u32(unix.NL80211_ATTR_IFINDEX, 4), attr(unix.NL80211_ATTR_WIPHY_TXQ_PARAMS|netlink.Nested,
		attr(1|netlink.Nested, u8(1, 2), u16(2, 63), u16(3, 63), u16(4, 255), u8(5, 3)),
		attr(2|netlink.Nested, u8(1, 3), u16(2, 0), u16(3, 63), u16(4, 1023), u8(5, 7))))
	for errno, wantErr := range map[unix.Errno]error{
		0: nil, unix.EPERM: ErrPermission, unix.EOPNOTSUPP: ErrUnsupported, unix.ENETDOWN: ErrNotServing,
	} {
		c := fakeKernel(t, func(request genetlink.Message) ([]genetlink.Message, error) {
			if diff := cmp.Diff(want, request.Data); diff != "" || request.Header.Command != unix.NL80211_CMD_SET_WIPHY {
				t.Error(request.Header, diff)
			}
			if errno != 0 {
				return nil, genltest.Error(int(errno))
			}
			return nil, io.EOF
		})
		for _, bad := range []radio.Window{{Min: 0, Max: 63}, {Min: 127, Max: 63}, {Min: 20, Max: 63}} {
			if c.SetQueues(Interface{Index: 4}, radio.Queues{BestEffort: radio.Queue{Window: bad}, Background: queues.Background}) == nil {
				t.Errorf("%v was accepted", bad)
			}
		}
		if err := c.SetQueues(Interface{Index: 4}, queues); !errors.Is(err, wantErr) {
			t.Errorf("%v: %v", errno, err)
		}
	}
}

func TestNoFamily(t *testing.T) {
	c := &Conn{}
	err := c.adopt(genltest.Dial(func(genetlink.Message, netlink.Message) ([]genetlink.Message, error) {
		return nil, genltest.Error(int(unix.ENOENT))
	}))
	if !errors.Is(err, ErrUnavailable) || c.conn != nil {
		t.Errorf("%v, with the socket %v", err, c.conn)
	}
}

func TestGroupRadios(t *testing.T) {
	got := groupRadios([]*wifi.Interface{
		{PHY: 0, Index: 9, Name: "vlan", Type: wifi.InterfaceTypeAPVLAN, HardwareAddr: net.HardwareAddr{2}},
		{PHY: 2, Index: 10, Name: "high.sta1", Type: wifi.InterfaceTypeAPVLAN, HardwareAddr: net.HardwareAddr{4}},
		{PHY: 0, Index: 3, Name: "b", Type: wifi.InterfaceTypeAP, Frequency: 5180, ChannelWidth: wifi.ChannelWidth80},
		{PHY: 0, Index: 2, Name: "off", Type: wifi.InterfaceTypeAP},
		{PHY: 0, Index: 4, Name: "c", HardwareAddr: net.HardwareAddr{2}, Type: wifi.InterfaceTypeAP, Frequency: 5180},
		{PHY: 1, Index: 5, Name: "client", Type: wifi.InterfaceTypeStation},
		{PHY: 2, Index: 6, Name: "low", Type: wifi.InterfaceTypeAP, Frequency: 2412},
		{PHY: 2, Index: 7, Name: "high", HardwareAddr: net.HardwareAddr{4}, Type: wifi.InterfaceTypeAP, Frequency: 5180},
	})
	want := []Radio{
		{Index: 0, BSSes: []Interface{{3, "b"}, {4, "c"}}, VLANs: []Interface{{9, "vlan"}}, FreqMHz: 5180, WidthMHz: 80},
		{Index: 2, BSSes: []Interface{{6, "low"}}, FreqMHz: 2412, WidthMHz: 20, SeveralChannels: true},
		{Index: 2, BSSes: []Interface{{7, "high"}}, VLANs: []Interface{{10, "high.sta1"}}, FreqMHz: 5180, WidthMHz: 20, SeveralChannels: true, BSSID: "04"},
	}
	if diff := cmp.Diff(want, got, cmp.AllowUnexported(Driver{})); diff != "" {
		t.Error(diff)
	}
}

func TestDriverOf(t *testing.T) {
	sysfs := t.TempDir()
	device := filepath.Join(sysfs, "class/net/wlan0/device")
	if err := errors.Join(os.MkdirAll(device, 0o700), os.Symlink("../../bus/platform/drivers/mt76_wmac", filepath.Join(device, "driver"))); err != nil {
		t.Fatal(err)
	}
	if d := driverOf(sysfs, "wlan0"); d.MaxAPCW != 255 {
		t.Errorf("an MT7628: %+v", d)
	}
	if d := driverOf(sysfs, "wlan1"); !d.surveyRetunes {
		t.Errorf("an unknown driver's survey counts as safe: %+v", d)
	}
}

func FuzzDecode(f *testing.F) {
	f.Add(fullStation)
	f.Add(surveyMessage(5180, u64(unix.NL80211_SURVEY_INFO_TIME, 9)).Data)
	f.Fuzz(func(t *testing.T, data []byte) {
		decodeSurvey([]genetlink.Message{{Data: data}}, 5180)
		if s := stationOf(data); (s.MAC != "" && len(s.MAC) != 17) || (s.RxRate != nil && s.RxRate.Kbps == 0) {
			t.Errorf("decoded %+v", s)
		}
	})
}

func BenchmarkSnapshotOf200(b *testing.B) {
	replies := slices.Repeat([]genetlink.Message{{Data: fullStation}}, 200)
	c := fakeKernel(b, func(genetlink.Message) ([]genetlink.Message, error) { return replies, nil })
	for b.Loop() {
		if s, err := c.Snapshot(Radio{BSSes: []Interface{{Index: 1}}}); err != nil || len(s.Stations) != 200 {
			b.Fatal(err)
		}
	}
}

func decodeStation(message []byte) (radio.Station, bool) {
	stations, longSlot := decodeStations([]genetlink.Message{{Data: message}})
	return append(stations, radio.Station{})[0], longSlot
}

func stationOf(message []byte) radio.Station {
	s, _ := decodeStation(message)
	return s
}

// Linux 7.3 sends the links only on request, and each in a message of its own.
func TestLinksInMessagesOfTheirOwn(t *testing.T) {
	link := func(id uint8, bytes uint64, dBm int) genetlink.Message {
		info := attr(unix.NL80211_ATTR_STA_INFO|netlink.Nested, u64(unix.NL80211_STA_INFO_RX_BYTES64, bytes), u8(unix.NL80211_STA_INFO_SIGNAL, uint8(dBm)))
		return genetlink.Message{Data: slices.Concat(attr(unix.NL80211_ATTR_MAC, []byte{2, 0, 0, 0, 0, 1}),
			attr(unix.NL80211_ATTR_MLO_LINKS|netlink.Nested, attr(uint16(id)+1|netlink.Nested, u8(unix.NL80211_ATTR_MLO_LINK_ID, id), info)))}
	}
	c := fakeKernel(t, func(request genetlink.Message) ([]genetlink.Message, error) {
		dump := []genetlink.Message{{Data: stationMessage(u64(unix.NL80211_STA_INFO_RX_BYTES64, 115))}}
		if bytes.Contains(request.Data, attr(attributeLinkStatistics)) {
			dump = append(dump, link(0, 10, -70), link(1, 100, -60), link(2, 5, -80))
		}
		return append(dump, genetlink.Message{Data: attr(unix.NL80211_ATTR_MAC, []byte{2, 0, 0, 0, 0, 2})}), nil
	})
	s, err := c.Snapshot(Radio{BSSes: []Interface{{Index: 1}}})
	if err != nil {
		t.Fatal(err)
	}
	want := []radio.Station{{MAC: "02:00:00:00:00:01", RxBytes: new(uint64(115)), SignalDBm: new(-60)}, {MAC: "02:00:00:00:00:02"}}
	if diff := cmp.Diff(want, s.Stations); diff != "" {
		t.Error(diff)
	}
}

var someQueues = radio.Queues{BestEffort: radio.Queue{Window: radio.Window{Min: 63, Max: 255}}, Background: radio.Queue{Window: radio.Window{Min: 63, Max: 255}}}

func TestADriverThatRefusesOnlyARealQueueFailsTheProbeFromThenOn(t *testing.T) {
	c := fakeKernel(t, func(request genetlink.Message) ([]genetlink.Message, error) {
		if bytes.HasSuffix(request.Data, attr(unix.NL80211_ATTR_WIPHY_TXQ_PARAMS|netlink.Nested)) {
			return nil, io.EOF
		}
		return nil, genltest.Error(int(unix.EOPNOTSUPP))
	})
	on := Interface{Index: 4}
	before, write, after, other := c.ProbeQueues(on), c.SetQueues(on, someQueues), c.ProbeQueues(on), c.ProbeQueues(Interface{Index: 5})
	if before != nil || !errors.Is(write, ErrUnsupported) || !errors.Is(after, ErrUnsupported) || other != nil || !DriverNamed("wcn36xx").noQueues {
		t.Error(before, write, after, other)
	}
}

func TestAnInvalidRequestMeansNotServingOnlyIfThatIsSo(t *testing.T) {
	for kind, want := range map[uint32]string{unix.NL80211_IFTYPE_AP: "the driver rejects these values", unix.NL80211_IFTYPE_STATION: ErrNotServing.Error()} {
		c := fakeKernel(t, func(request genetlink.Message) ([]genetlink.Message, error) {
			if request.Header.Command == unix.NL80211_CMD_GET_INTERFACE {
				return []genetlink.Message{{Data: u32(unix.NL80211_ATTR_IFTYPE, kind)}}, nil
			}
			return nil, genltest.Error(int(unix.EINVAL))
		})
		if err := c.SetQueues(Interface{Index: 4}, someQueues); !strings.Contains(fmt.Sprint(err), want) || errors.Is(err, ErrNotServing) != (kind != unix.NL80211_IFTYPE_AP) {
			t.Errorf("type %d: %v", kind, err)
		}
	}
}

func TestTIDStatisticsAndTheSlot(t *testing.T) {
	tid := func(number uint16, msdus uint64, backlog uint32) []byte {
		return attr(number+1, u64(unix.NL80211_TID_STATS_RX_MSDU, msdus), attr(unix.NL80211_TID_STATS_TXQ_STATS, u32(unix.NL80211_TXQ_STATS_BACKLOG_PACKETS, backlog)))
	}
	s, longSlot := decodeStation(stationMessage(
		attr(unix.NL80211_STA_INFO_TID_STATS, tid(0, 1, 10), tid(1, 2, 500), tid(3, 4, 20), tid(5, 8, 500), tid(6, 16, 500), tid(9, 99, 500), tid(16, 32, 0)),
		attr(unix.NL80211_STA_INFO_BSS_PARAM, u8(unix.NL80211_STA_BSS_PARAM_DTIM_PERIOD, 2))))
	if want := (radio.Categories{BestEffort: 37, Background: 2, Video: 8, Voice: 16}); *s.RxMSDUs != want || *s.TxBacklogPackets != 30 || !longSlot {
		t.Errorf("%+v, backlog %d, long slot %t", *s.RxMSDUs, *s.TxBacklogPackets, longSlot)
	}
	s, longSlot = decodeStation(stationMessage(attr(unix.NL80211_STA_INFO_BSS_PARAM, attr(unix.NL80211_STA_BSS_PARAM_SHORT_SLOT_TIME))))
	if s.RxMSDUs != nil || s.TxBacklogPackets != nil || longSlot {
		t.Errorf("%+v, long slot %t", s, longSlot)
	}
}

func TestWhichDriversMustNotBeAskedForTransmitStatus(t *testing.T) {
	for harms, names := range map[bool][]string{
		true:  {"rtw88_8822ce", "rtw_8821cu", "mt76x0u", "mt76x0e", "mt76x2u", "mt76x2e"},
		false: {"rtw89_8852ae", "mt7615e", "mt7603e", "mt7915e", "ath9k", "mac80211_hwsim"},
	} {
		for _, name := range names {
			if DriverNamed(name).TxStatusHarms != harms {
				t.Errorf("%s: want %v", name, harms)
			}
		}
	}
}
