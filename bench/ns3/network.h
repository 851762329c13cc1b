// Nodes, radios and addresses.
#pragma once

#include "overhearing.h"
#include "scenario.h"
#include "turns.h"

#include <ns3/core-module.h>
#include <ns3/internet-module.h>
#include <ns3/mobility-module.h>
#include <ns3/point-to-point-module.h>
#include <ns3/propagation-module.h>
#include <ns3/spectrum-module.h>
#include <ns3/traffic-control-module.h>
#include <ns3/wifi-module.h>

#include <algorithm>
#include <deque>

using namespace ns3;

// An Access is one side's best-effort parameters.
struct Access {
    uint32_t cwMin, cwMax, txopUs;
};

struct Host {
    Ptr<Node> node;
    Ptr<WifiNetDevice> device;
    Ipv4Address ip;
    Group group;        // of an AP, only the cell and the rate
    size_t groupIndex = 0;
    Host* ap = nullptr; // stations only

    Mac48Address Mac() const { return device->GetMac()->GetAddress(); }
    Ptr<QosTxop> BestEffort() const { return device->GetMac()->GetQosTxop(AC_BE); }

    void Set(Access a) const
    {
        BestEffort()->SetMinCw(a.cwMin);
        BestEffort()->SetMaxCw(a.cwMax);
        BestEffort()->SetTxopLimit(MicroSeconds(a.txopUs));
    }
};

class Network {
  public:
    std::deque<Host> aps, stations;
    Host neighbourAp, server;

    explicit Network(const Scenario& scenario) : s(scenario)
    {
        ConfigureRadios();
        for (int cell = 0; cell < s.Cells(); cell++) {
            Host& ap = aps.emplace_back();
            ap.group.cell = cell;
            ap.group.mcs = s.groups.front().mcs;
            Install(ap, true, {0, 0.5 * cell, 2});
        }
        for (const Group& g : s.groups) {
            if (g.neighbour && !neighbourAp.node) {
                neighbourAp.group = g;
                Install(neighbourAp, true, {3, 0, 2});
            }
            for (int i = 0; i < g.count; i++) {
                // The golden angle spreads any number of stations evenly.
                const double angle = 2.39996 * stations.size();
                Host& h = stations.emplace_back();
                h.group = g;
                h.groupIndex = &g - s.groups.data();
                h.ap = g.neighbour ? &neighbourAp : &aps[g.cell];
                Install(h, false, {g.metres * cos(angle), g.metres * sin(angle), 1});
            }
        }
        BuildWalls();
        if (s.wanMbps > 0) BuildWan();
    }

    bool Associated() const
    {
        return std::all_of(stations.begin(), stations.end(), [](const Host& h) {
            return DynamicCast<StaWifiMac>(h.device->GetMac())->IsAssociated();
        });
    }

    // Settle ends the set-up. An ns-3 AP would overwrite the clients' windows
    // with its own in every beacon, so beacons stop here.
    void Settle()
    {
        for (Host& h : stations) {
            h.ap->device->GetMac()->SetAttribute("BeaconGeneration", BooleanValue(false));
            h.ap->Set({15, 63, 0});
            h.Set({15, 1023, 0});
            Introduce(h, *h.ap);
            Introduce(*h.ap, h);
        }
    }

  private:
    const Scenario& s;
    WifiHelper wifi;
    YansWifiPhyHelper wholeChannel;
    SpectrumWifiPhyHelper byTones;
    WifiPhyHelper& phy = s.ofdma ? static_cast<WifiPhyHelper&>(byTones) : wholeChannel;
    Ipv4AddressHelper addresses{"10.0.0.0", "255.255.0.0"};
    Ptr<MatrixPropagationLossModel> walls = CreateObject<MatrixPropagationLossModel>();
    Overhearing overhearing{s.senseOnly};

    void ConfigureRadios()
    {
        const std::map<std::string, WifiStandard> standards = {
            {"a", WIFI_STANDARD_80211a}, {"n", WIFI_STANDARD_80211n},
            {"ac", WIFI_STANDARD_80211ac}, {"ax", WIFI_STANDARD_80211ax}};
        wifi.SetStandard(standards.at(s.standard));
        if (s.standard == "ax") wifi.ConfigHeOptions("GuardInterval", TimeValue(NanoSeconds(800)));
        Config::SetDefault("ns3::WifiMacQueue::MaxSize", QueueSizeValue(QueueSize(PACKETS, s.queuePackets)));
        Config::SetDefault("ns3::WifiMacQueue::MaxDelay", TimeValue(MilliSeconds(s.lifetimeMs)));

        auto loss = CreateObject<LogDistancePropagationLossModel>();
        walls->SetDefaultLoss(0);
        loss->SetNext(walls);
        if (s.fading) walls->SetNext(CreateObject<NakagamiPropagationLossModel>());
        if (s.rayleigh) walls->SetNext(CreateObjectWithAttributes<NakagamiPropagationLossModel>("m0", DoubleValue(1)));
        if (s.ofdma) {
            auto channel = CreateObject<MultiModelSpectrumChannel>();
            channel->AddPropagationLossModel(loss);
            channel->SetPropagationDelayModel(CreateObject<ConstantSpeedPropagationDelayModel>());
            byTones.SetChannel(channel);
            ConfigureOfdma();
        } else {
            auto channel = CreateObject<YansWifiChannel>();
            channel->SetPropagationLossModel(loss);
            channel->SetPropagationDelayModel(CreateObject<ConstantSpeedPropagationDelayModel>());
            wholeChannel.SetChannel(channel);
        }
        phy.Set("ChannelSettings", StringValue("{0, " + std::to_string(s.width) + ", BAND_5GHZ, 0}"));
        phy.Set("TxPowerStart", DoubleValue(s.powerDbm));
        phy.Set("TxPowerEnd", DoubleValue(s.powerDbm));
        for (auto name : {"Antennas", "MaxSupportedTxSpatialStreams", "MaxSupportedRxSpatialStreams"})
            phy.Set(name, UintegerValue(s.streams));
    }

    static void ConfigureOfdma()
    {
        Config::SetDefault("ns3::WifiDefaultAckManager::DlMuAckSequenceType", EnumValue(WifiAcknowledgment::DL_MU_AGGREGATE_TF));
        // OpenWrt's AIFSN and CWmin for each category. ns-3 wants a timer for all of them, or none.
        for (const auto& [category, aifsn, cwMin, cwMax] :
             {std::tuple{"Be", 8, 511, 1023}, {"Bk", 15, 511, 1023}, {"Vi", 5, 31, 127}, {"Vo", 5, 31, 127}}) {
            const std::string prefix = "ns3::HeConfiguration::";
            Config::SetDefault(prefix + "Mu" + category + "Aifsn", UintegerValue(aifsn));
            Config::SetDefault(prefix + "Mu" + category + "CwMin", UintegerValue(cwMin));
            Config::SetDefault(prefix + "Mu" + category + "CwMax", UintegerValue(cwMax));
            Config::SetDefault(prefix + category + "MuEdcaTimer", TimeValue(MicroSeconds(255 * 8192)));
        }
    }

    std::string Mode(int mcs) const
    {
        const int legacy[] = {6, 9, 12, 18, 24, 36, 48, 54};
        if (s.standard == "a") return "OfdmRate" + std::to_string(legacy[mcs]) + "Mbps";
        if (s.standard == "n") return "HtMcs" + std::to_string(mcs + 8 * (s.streams - 1));
        return (s.standard == "ac" ? "VhtMcs" : "HeMcs") + std::to_string(mcs);
    }

    void Install(Host& h, bool isAp, Vector position)
    {
        const std::string ssid = h.group.neighbour ? "theirs" : "ours" + std::to_string(h.group.cell);
        h.node = CreateObject<Node>();
        auto place = CreateObject<ConstantPositionMobilityModel>();
        place->SetPosition(position);
        h.node->AggregateObject(place);

        const UintegerValue rtsFrom(s.rts || h.group.rts ? 0 : 4692480);
        if (s.minstrel)
            wifi.SetRemoteStationManager("ns3::MinstrelHtWifiManager", "RtsCtsThreshold", rtsFrom);
        else if (s.ideal)
            wifi.SetRemoteStationManager("ns3::IdealWifiManager", "RtsCtsThreshold", rtsFrom);
        else
            wifi.SetRemoteStationManager("ns3::ConstantRateWifiManager", "DataMode", StringValue(Mode(h.group.mcs)),
                                         "ControlMode", StringValue("OfdmRate24Mbps"), "RtsCtsThreshold", rtsFrom);
        WifiMacHelper mac;
        mac.SetType(isAp ? "ns3::ApWifiMac" : "ns3::StaWifiMac", "Ssid", SsidValue(Ssid(ssid)),
                    "QosSupported", BooleanValue(true), "BE_MaxAmpduSize", UintegerValue(s.ampduBytes),
                    "BE_MaxAmsduSize", UintegerValue(s.amsduBytes));
        if (isAp && s.ofdma)
            mac.SetMultiUserScheduler("ns3::RrMultiUserScheduler", "EnableUlOfdma", BooleanValue(true), "EnableBsrp", BooleanValue(true),
                                      "AccessReqInterval", TimeValue(MilliSeconds(2)));
        const NetDeviceContainer devices = wifi.Install(phy, mac, h.node);
        h.device = DynamicCast<WifiNetDevice>(devices.Get(0));
        if (isAp && s.inTurn) h.device->GetMac()->SetMacQueueScheduler(CreateObject<InTurn>());
        if (!s.decodeAll) overhearing.Watch(h.device, isAp);
        if (!isAp) h.device->GetMac()->SetAttribute("MaxMissedBeacons", UintegerValue(1000000));

        InternetStackHelper internet;
        internet.SetIpv6StackInstall(false);
        internet.Install(h.node);
        h.ip = addresses.Assign(devices).GetAddress(0);
        TrafficControlHelper().Uninstall(devices);
    }

    void BuildWalls()
    {
        std::deque<Host> all = stations;
        all.insert(all.end(), aps.begin(), aps.end());
        for (const Host& a : all)
            for (const Host& b : all)
                if ((a.group.room && a.group.room < b.group.room) || s.apart.count({a.group.cell, b.group.cell}))
                    walls->SetLoss(a.node->GetObject<MobilityModel>(), b.node->GetObject<MobilityModel>(), 200);
    }

    void BuildWan()
    {
        server.node = CreateObject<Node>();
        InternetStackHelper internet;
        internet.SetIpv6StackInstall(false);
        internet.Install(server.node);
        PointToPointHelper wire;
        wire.SetDeviceAttribute("DataRate", DataRateValue(DataRate(s.wanMbps * 1e6)));
        wire.SetChannelAttribute("Delay", TimeValue(MilliSeconds(5)));
        const auto ends = Ipv4AddressHelper("10.1.0.0", "255.255.0.0").Assign(wire.Install(server.node, aps[0].node));
        server.ip = ends.GetAddress(0);
        const auto route = [](const Host& h, Ipv4Address via) {
            Ipv4StaticRoutingHelper().GetStaticRouting(h.node->GetObject<Ipv4>())->SetDefaultRoute(via, 1);
        };
        route(server, ends.GetAddress(1));
        for (const Host& h : stations) route(h, h.ap->ip);
    }

    // Introduce fills an ARP cache by hand: NeighborCacheHelper crashes without IPv6.
    static void Introduce(const Host& h, const Host& peer)
    {
        auto cache = h.node->GetObject<Ipv4L3Protocol>()->GetInterface(1)->GetArpCache();
        ArpCache::Entry* entry = cache->Add(peer.ip);
        entry->SetMacAddress(peer.Mac());
        entry->MarkPermanent();
    }
};
