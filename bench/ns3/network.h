// Nodes, radios and addresses.
#pragma once

#include "overhearing.h"
#include "scenario.h"

#include <ns3/core-module.h>
#include <ns3/internet-module.h>
#include <ns3/mobility-module.h>
#include <ns3/propagation-module.h>
#include <ns3/traffic-control-module.h>
#include <ns3/wifi-module.h>

#include <algorithm>
#include <deque>

using namespace ns3;

struct Host {
    Ptr<Node> node;
    Ptr<WifiNetDevice> device;
    Ipv4Address ip;
    Group group;        // stations only
    Host* ap = nullptr; // stations only

    Mac48Address Mac() const { return device->GetMac()->GetAddress(); }
    Ptr<QosTxop> BestEffort() const { return device->GetMac()->GetQosTxop(AC_BE); }

    void SetWindow(uint32_t cwMin, uint32_t cwMax) const
    {
        BestEffort()->SetMinCw(cwMin);
        BestEffort()->SetMaxCw(cwMax);
    }
};

class Network {
  public:
    Host ap, neighbourAp;
    std::deque<Host> stations;

    explicit Network(const Scenario& scenario) : s(scenario)
    {
        ConfigureRadios();
        Install(ap, "ours", true, s.groups.front().mcs, {0, 0, 2});
        for (const Group& g : s.groups) {
            if (g.neighbour && !neighbourAp.node) Install(neighbourAp, "theirs", true, g.mcs, {3, 0, 2});
            for (int i = 0; i < g.count; i++) {
                // The golden angle spreads any number of stations evenly.
                const double angle = 2.39996 * stations.size();
                Host& h = stations.emplace_back();
                h.group = g;
                h.ap = g.neighbour ? &neighbourAp : &ap;
                Install(h, g.neighbour ? "theirs" : "ours", false, g.mcs,
                        {g.metres * cos(angle), g.metres * sin(angle), 1});
            }
        }
        BuildWalls();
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
        for (Host* h : {&ap, &neighbourAp}) {
            if (!h->node) continue;
            h->device->GetMac()->SetAttribute("BeaconGeneration", BooleanValue(false));
            h->SetWindow(15, 63);
        }
        for (Host& h : stations) {
            h.SetWindow(15, 1023);
            Introduce(h, *h.ap);
            Introduce(*h.ap, h);
        }
    }

  private:
    const Scenario& s;
    WifiHelper wifi;
    YansWifiPhyHelper phy;
    Ipv4AddressHelper addresses{"10.0.0.0", "255.255.0.0"};
    Ptr<MatrixPropagationLossModel> walls = CreateObject<MatrixPropagationLossModel>();
    Ptr<Overhearing> overhearing = CreateObject<Overhearing>();

    void ConfigureRadios()
    {
        const std::map<std::string, WifiStandard> standards = {
            {"a", WIFI_STANDARD_80211a}, {"n", WIFI_STANDARD_80211n},
            {"ac", WIFI_STANDARD_80211ac}, {"ax", WIFI_STANDARD_80211ax}};
        wifi.SetStandard(standards.at(s.standard));
        if (s.standard == "ax") wifi.ConfigHeOptions("GuardInterval", TimeValue(NanoSeconds(800)));
        Config::SetDefault("ns3::WifiMacQueue::MaxSize", QueueSizeValue(QueueSize("4000p")));
        Config::SetDefault("ns3::WifiMacQueue::MaxDelay", TimeValue(Seconds(10)));

        auto loss = CreateObject<LogDistancePropagationLossModel>();
        walls->SetDefaultLoss(0);
        loss->SetNext(walls);
        if (s.fading) walls->SetNext(CreateObject<NakagamiPropagationLossModel>());
        auto channel = CreateObject<YansWifiChannel>();
        channel->SetPropagationLossModel(loss);
        channel->SetPropagationDelayModel(CreateObject<ConstantSpeedPropagationDelayModel>());
        phy.SetChannel(channel);
        phy.Set("ChannelSettings", StringValue("{0, " + std::to_string(s.width) + ", BAND_5GHZ, 0}"));
        phy.Set("TxPowerStart", DoubleValue(20));
        phy.Set("TxPowerEnd", DoubleValue(20));
        for (auto name : {"Antennas", "MaxSupportedTxSpatialStreams", "MaxSupportedRxSpatialStreams"})
            phy.Set(name, UintegerValue(s.streams));
    }

    std::string Mode(int mcs) const
    {
        const int legacy[] = {6, 9, 12, 18, 24, 36, 48, 54};
        if (s.standard == "a") return "OfdmRate" + std::to_string(legacy[mcs]) + "Mbps";
        if (s.standard == "n") return "HtMcs" + std::to_string(mcs + 8 * (s.streams - 1));
        return (s.standard == "ac" ? "VhtMcs" : "HeMcs") + std::to_string(mcs);
    }

    void Install(Host& h, const std::string& ssid, bool isAp, int mcs, Vector position)
    {
        h.node = CreateObject<Node>();
        auto place = CreateObject<ConstantPositionMobilityModel>();
        place->SetPosition(position);
        h.node->AggregateObject(place);

        wifi.SetRemoteStationManager("ns3::ConstantRateWifiManager", "DataMode", StringValue(Mode(mcs)),
                                     "ControlMode", StringValue("OfdmRate24Mbps"),
                                     "RtsCtsThreshold", UintegerValue(s.rts ? 0 : 4692480));
        WifiMacHelper mac;
        mac.SetType(isAp ? "ns3::ApWifiMac" : "ns3::StaWifiMac", "Ssid", SsidValue(Ssid(ssid)),
                    "QosSupported", BooleanValue(true), "BE_MaxAmpduSize", UintegerValue(s.ampduBytes));
        const NetDeviceContainer devices = wifi.Install(phy, mac, h.node);
        h.device = DynamicCast<WifiNetDevice>(devices.Get(0));
        if (!s.decodeAll) overhearing->Watch(h.device->GetPhy(), isAp);
        if (!isAp) h.device->GetMac()->SetAttribute("MaxMissedBeacons", UintegerValue(1000000));

        InternetStackHelper internet;
        internet.SetIpv6StackInstall(false);
        internet.Install(h.node);
        h.ip = addresses.Assign(devices).GetAddress(0);
        TrafficControlHelper().Uninstall(devices);
    }

    void BuildWalls()
    {
        for (const Host& a : stations)
            for (const Host& b : stations)
                if (a.group.room && a.group.room < b.group.room)
                    walls->SetLoss(a.node->GetObject<MobilityModel>(), b.node->GetObject<MobilityModel>(), 200);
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
