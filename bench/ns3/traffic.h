// Steady sources and their sinks, and everyone's traffic together.
#pragma once

#include "network.h"
#include "people.h"

#include <ns3/applications-module.h>

// A Stream carries one Flow between two hosts.
class Stream {
  public:
    Stream(const Host& from, const Host& to, const Group& group, Flow flow, uint16_t port, uint32_t backlog, Tally& tally)
        : group(group), flow(flow), backlog(backlog), tally(tally), timed(group.timed && from.ap), peer(to.ip, port)
    {
        const uint8_t tid = group.video && from.ap ? 5 : 0;
        peer.SetTos(tid << 5);
        const TypeId udp = UdpSocketFactory::GetTypeId(), tcp = TcpSocketFactory::GetTypeId();
        const TypeId type = flow.kind == Flow::Tcp ? tcp : udp;
        sink = Socket::CreateSocket(to.node, type);
        sink->Bind(InetSocketAddress(Ipv4Address::GetAny(), port));
        sink->SetRecvCallback(MakeCallback(&Stream::Receive, this));
        source = Socket::CreateSocket(from.node, type);
        if (flow.kind == Flow::Tcp) {
            sink->Listen();
            sink->SetAcceptCallback(MakeNullCallback<bool, Ptr<Socket>, const Address&>(),
                                    MakeCallback(&Stream::Accept, this));
        }
        if (flow.kind != Flow::Saturated) return;
        queue = from.device->GetMac()->GetQosTxop(tid)->GetWifiMacQueue();
        queueId = {WIFI_QOSDATA_UNICAST_QUEUE, to.Mac(), tid};
    }

    // Greet sends a few packets on the idle channel. A sender that has to ask
    // for a block-ack agreement from a full queue stalls for good.
    void Greet()
    {
        source->Connect(peer);
        for (int i = 0; i < 4; i++) Send(100);
    }

    void Begin()
    {
        const double jitter = CreateObject<UniformRandomVariable>()->GetValue(0, flow.kind == Flow::Call ? 1 / frameRate : 0.02);
        stopAt = Now() + Seconds(group.stop);
        burstEnd = Now() + Seconds(group.start + random->GetValue(group.onTime, 0));
        if (flow.kind != Flow::None) Simulator::Schedule(Seconds(group.start + jitter), &Stream::Pump, this);
    }

  private:
    static constexpr double frameRate = 30, callPacketBytes = 1200;

    const Group& group;
    const Flow flow;
    const uint32_t backlog; // packets that a saturated source keeps queued
    Tally& tally;
    const bool timed;
    InetSocketAddress peer;
    Ptr<Socket> source, sink;
    Ptr<WifiMacQueue> queue;
    WifiContainerQueueId queueId;
    Ptr<ExponentialRandomVariable> random = CreateObject<ExponentialRandomVariable>();
    Time stopAt, burstEnd;
    double owed = 0; // the part of a packet that a call's last frame left over

    void Send(uint32_t bytes)
    {
        const SeqTsHeader stamp;
        auto packet = Create<Packet>(bytes - stamp.GetSerializedSize());
        packet->AddHeader(stamp);
        source->Send(packet);
    }

    void Pump()
    {
        if (Now() >= stopAt) return;
        Time next = MilliSeconds(1);
        if (group.offTime > 0 && Now() >= burstEnd) {
            next = Seconds(random->GetValue(group.offTime, 0));
            burstEnd = Now() + next + Seconds(random->GetValue(group.onTime, 0));
        } else if (flow.kind == Flow::Paced) {
            Send(group.packetBytes);
            next = Seconds(random->GetValue(group.packetBytes * 8e-3 / flow.kbps, 0));
        } else if (flow.kind == Flow::Call) {
            for (owed += flow.kbps * 1000 / 8 / frameRate / callPacketBytes; owed >= 1; owed--) {
                tally.sent.push_back(Now());
                Send(callPacketBytes);
            }
            next = Seconds(1 / frameRate);
        } else if (flow.kind == Flow::Tcp) {
            if (source->GetTxAvailable() >= 16384) source->Send(Create<Packet>(source->GetTxAvailable()));
        } else {
            // Topping up costs far less than flooding a full queue.
            for (uint32_t queued = queue->GetNPackets(queueId); queued < backlog; queued++) Send(group.packetBytes);
        }
        Simulator::Schedule(next, &Stream::Pump, this);
    }

    void Accept(Ptr<Socket> socket, const Address&) { socket->SetRecvCallback(MakeCallback(&Stream::Receive, this)); }

    void Receive(Ptr<Socket> socket)
    {
        while (Ptr<Packet> packet = socket->Recv()) {
            tally.bytes += packet->GetSize();
            const bool call = flow.kind == Flow::Call && packet->GetSize() == callPacketBytes;
            if (!timed && !call) continue;
            SeqTsHeader stamp;
            packet->PeekHeader(stamp);
            const Time delay = Now() - stamp.GetTs();
            if (timed) tally.delaysUs.push_back(delay.GetMicroSeconds());
            if (call) tally.Arrive(stamp.GetTs());
        }
    }
};

class Traffic {
  public:
    // By group.
    std::vector<Tally> up, down;

    // The greetings fill the next second; the load begins after loadIn.
    Traffic(const Scenario& s, const Network& net, Time loadIn) : up(s.groups.size()), down(s.groups.size())
    {
        const uint32_t backlog = s.standard == "a" ? 8 : 8 + 2 * std::min(64 * std::max(1, s.amsduBytes / 1524), s.ampduBytes / 1500);
        uint16_t port = 1000;
        for (const Host& h : net.stations) {
            const Group& g = h.group;
            const auto end = [&](Flow flow) -> const Host& { return net.server.node && flow.kind == Flow::Tcp ? net.server : *h.ap; };
            streams.emplace_back(h, end(g.up), g, g.up, port++, backlog, up[h.groupIndex]);
            streams.emplace_back(end(g.down), h, g, g.down, port++, backlog, down[h.groupIndex]);
            if (g.person.empty()) continue;
            for (const auto& activity : ActivitiesOf(h, up[h.groupIndex], down[h.groupIndex])) {
                activity->stopAt = Now() + loadIn + Seconds(g.stop);
                Simulator::Schedule(loadIn + Seconds(g.start), &Activity::Begin, activity.get());
                activities.push_back(activity);
            }
        }
        for (size_t i = 0; i < streams.size(); i++) {
            Simulator::Schedule(Seconds(0.9 * i / streams.size()), &Stream::Greet, &streams[i]);
            Simulator::Schedule(loadIn, &Stream::Begin, &streams[i]);
        }
    }

  private:
    std::deque<Stream> streams;
    std::vector<std::shared_ptr<Activity>> activities;
};
