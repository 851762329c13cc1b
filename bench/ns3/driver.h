// The counters that a Linux driver would keep, taken from the AP's radio alone.
#pragma once

#include "network.h"

#include <ostream>

class Driver {
  public:
    Driver(const Scenario& s, const Network& net, const Host& ap) : s(s), ap(ap), self(ap.Mac())
    {
        for (const Host& h : net.stations)
            if (h.ap == &ap) peers[h.Mac()];
        if (s.stepMs) Step();
        const Ptr<WifiPhy> phy = ap.device->GetPhy();
        phy->TraceConnectWithoutContext("MonitorSnifferRx", MakeCallback(&Driver::Received, this));
        phy->TraceConnectWithoutContext("MonitorSnifferTx", MakeCallback(&Driver::Sent, this));
        phy->GetState()->TraceConnectWithoutContext("State", MakeCallback(&Driver::StateEnded, this));
    }

    // Write prints the members of a version 1 snapshot, without the braces.
    void Write(std::ostream& out) const
    {
        const int64_t now = Now().GetMilliSeconds();
        // The APs' clocks are unrelated.
        out << R"("v":1,"time_ms":)" << now + 987654 * ap.group.cell << R"(,"interface":"wlan0","bssid":")" << self
            << R"(","freq_mhz":5180,"width_mhz":)" << s.width
            << R"(,"survey":{"noise_dbm":)" << lround(-94 + 10 * log10(s.width / 20.0)) << R"(,"active_ms":)" << now
            << R"(,"busy_ms":)" << (s.cleanBusy ? tx + decoded : busy).GetMilliSeconds() << R"(,"rx_ms":)" << rx.GetMilliSeconds()
            << R"(,"tx_ms":)" << tx.GetMilliSeconds() << R"(},"stations":[)";
        const char* comma = "";
        for (const auto& [mac, p] : s.stepMs ? stepped : peers) {
            out << comma << R"({"mac":")" << mac << R"(","inactive_ms":)" << now - p.heard.GetMilliSeconds()
                << R"(,"signal_dbm":)" << lround(p.signalDbm) << R"(,"tx_retries":)" << p.retries
                << R"(,"tx_backlog_packets":)" << ap.BestEffort()->GetWifiMacQueue()->GetNPackets({WIFI_QOSDATA_UNICAST_QUEUE, mac, 0})
                << R"(,"rx_msdus":{"best_effort":)" << p.msdus[AC_BE] << R"(,"video":)" << p.msdus[AC_VI] << "}";
            WriteDirection(out, "rx", p.rx);
            WriteDirection(out, "tx", p.tx);
            out << "}";
            comma = ",";
        }
        out << "]";
    }

  private:
    struct Direction {
        uint64_t packets = 0, bytes = 0;
        double airtimeUs = 0;
        std::optional<WifiTxVector> last;
        uint16_t id = SU_STA_ID; // a multi-user frame has a rate for each station
    };
    struct Peer {
        Direction rx, tx;
        uint64_t retries = 0;
        uint64_t msdus[4] = {};
        double signalDbm = 0;
        Time heard;
    };

    const Scenario& s;
    const Host& ap;
    const Mac48Address self;
    std::map<Mac48Address, Peer> peers, stepped;
    Time busy, rx, tx, decoded;

    // Step copies the counters, as a driver with hardware offload does now and then.
    void Step()
    {
        stepped = peers;
        Simulator::Schedule(MilliSeconds(s.stepMs), &Driver::Step, this);
    }

    static double AirtimeUs(uint32_t bytes, const WifiTxVector& v, MpduType type, uint16_t id)
    {
        const bool opens = type != MIDDLE_MPDU_IN_AGGREGATE && type != LAST_MPDU_IN_AGGREGATE;
        return bytes * 8e6 / v.GetMode(id).GetDataRate(v, id) +
               (opens ? WifiPhy::CalculatePhyPreambleAndHeaderDuration(v).GetMicroSeconds() : 0);
    }

    void StateEnded(Time, Time duration, WifiPhyState state)
    {
        if (state != WifiPhyState::IDLE) busy += duration;
        if (state == WifiPhyState::RX) rx += duration;
        if (state == WifiPhyState::TX) tx += duration;
    }

    static void Count(Direction& d, uint32_t bytes, const WifiTxVector& v, MpduType type, uint16_t id, bool isRetry)
    {
        d.airtimeUs += AirtimeUs(bytes, v, type, id);
        d.last = v;
        d.id = id;
        if (isRetry) return;
        d.packets++;
        d.bytes += bytes;
    }

    // Unwrap gives an MPDU's header and its length without delimiter, padding or FCS.
    static std::pair<WifiMacHeader, uint32_t> Unwrap(Ptr<const Packet> frame, MpduType type)
    {
        const Ptr<Packet> copy = frame->Copy();
        uint32_t bytes = copy->GetSize();
        if (type != NORMAL_MPDU) {
            AmpduSubframeHeader delimiter;
            copy->RemoveHeader(delimiter);
            bytes = delimiter.GetLength();
        }
        WifiMacHeader header;
        copy->PeekHeader(header);
        return {header, bytes - 4};
    }

    void Received(Ptr<const Packet> frame, uint16_t, WifiTxVector v, MpduInfo info, SignalNoiseDbm level, uint16_t id)
    {
        const auto [header, bytes] = Unwrap(frame, info.type);
        decoded += NanoSeconds(1000 * AirtimeUs(frame->GetSize(), v, info.type, id));
        if (!header.IsData() || header.GetAddr1() != self) return;
        Peer& p = peers.at(header.GetAddr2());
        Count(p.rx, bytes, v, info.type, id, false);
        // The packet count is of MPDUs. The load's packets are all of one size, near 1500 bytes.
        if (header.HasData())
            p.msdus[QosUtilsMapTidToAc(header.GetQosTid())] += header.IsQosAmsdu() ? std::max(1L, lround(bytes / 1524.0)) : 1;
        p.signalDbm = level.signal;
        p.heard = Now();
    }

    void Sent(Ptr<const Packet> frame, uint16_t, WifiTxVector v, MpduInfo info, uint16_t id)
    {
        const auto [header, bytes] = Unwrap(frame, info.type);
        if (!header.IsData() || header.GetAddr1().IsGroup()) return;
        Peer& p = peers.at(header.GetAddr1());
        Count(p.tx, bytes, v, info.type, id, header.IsRetry());
        p.retries += header.IsRetry();
    }

    static void WriteDirection(std::ostream& out, const std::string& name, const Direction& d)
    {
        const std::string key = ",\"" + name;
        out << key << R"(_packets":)" << d.packets << key << R"(_bytes":)" << d.bytes
            << key << R"(_duration_us":)" << llround(d.airtimeUs);
        if (!d.last) return;
        const WifiMode mode = d.last->GetMode(d.id);
        out << key << R"(_rate":{"kbps":)" << mode.GetDataRate(*d.last, d.id) / 1000
            << R"(,"width_mhz":)" << d.last->GetChannelWidth() << R"(,"phy":")";
        const WifiModulationClass c = mode.GetModulationClass();
        if (c < WIFI_MOD_CLASS_HT) {
            out << R"(legacy"})";
            return;
        }
        out << (c == WIFI_MOD_CLASS_HT ? "ht" : c == WIFI_MOD_CLASS_VHT ? "vht" : "he")
            << R"(","mcs":)" << +mode.GetMcsValue() << R"(,"nss":)" << +d.last->GetNss(d.id) << "}";
    }
};
