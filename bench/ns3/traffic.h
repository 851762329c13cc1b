// Sources, sinks, and the record of what was really delivered.
#pragma once

#include "network.h"

#include <ns3/applications-module.h>

// Delivered is what the applications received since it was last cleared.
// It scores a run; the agent never sees it.
struct Delivered {
    uint64_t up = 0, down = 0, neighbour = 0;
    std::vector<int64_t> delaysUs;
};

// A Stream carries one Flow between two hosts.
class Stream {
  public:
    Stream(const Host& from, const Host& to, const Group& group, Flow flow, uint16_t port,
           uint32_t backlog, uint64_t& tally, std::vector<int64_t>* delaysUs)
        : group(group), flow(flow), backlog(backlog), tally(tally), delaysUs(delaysUs), peer(to.ip, port)
    {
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
        queue = from.BestEffort()->GetWifiMacQueue();
        queueId = {WIFI_QOSDATA_UNICAST_QUEUE, to.Mac(), 0};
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
        const double jitter = CreateObject<UniformRandomVariable>()->GetValue(0, 0.02);
        stopAt = Now() + Seconds(group.stop);
        burstEnd = Now() + Seconds(group.start + random->GetValue(group.onTime, 0));
        if (flow.kind != Flow::None) Simulator::Schedule(Seconds(group.start + jitter), &Stream::Pump, this);
    }

  private:
    const Group& group;
    const Flow flow;
    const uint32_t backlog; // packets that a saturated source keeps queued
    uint64_t& tally;
    std::vector<int64_t>* delaysUs;
    const InetSocketAddress peer;
    Ptr<Socket> source, sink;
    Ptr<WifiMacQueue> queue;
    WifiContainerQueueId queueId;
    Ptr<ExponentialRandomVariable> random = CreateObject<ExponentialRandomVariable>();
    Time stopAt, burstEnd;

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
            tally += packet->GetSize();
            if (!delaysUs) continue;
            SeqTsHeader stamp;
            packet->PeekHeader(stamp);
            delaysUs->push_back((Now() - stamp.GetTs()).GetMicroSeconds());
        }
    }
};

class Traffic {
  public:
    Delivered delivered;

    // The greetings fill the next second; the load begins after loadIn.
    Traffic(const Scenario& s, const Network& net, Time loadIn)
    {
        const uint32_t backlog = s.standard == "a" ? 8 : 8 + 2 * std::min(64, s.ampduBytes / 1500);
        uint16_t port = 1000;
        for (const Host& h : net.stations) {
            const Group& g = h.group;
            streams.emplace_back(h, *h.ap, g, g.up, port++, backlog,
                                 g.neighbour ? delivered.neighbour : delivered.up,
                                 g.timed ? &delivered.delaysUs : nullptr);
            streams.emplace_back(*h.ap, h, g, g.down, port++, backlog,
                                 g.neighbour ? delivered.neighbour : delivered.down, nullptr);
        }
        for (size_t i = 0; i < streams.size(); i++) {
            Simulator::Schedule(Seconds(0.9 * i / streams.size()), &Stream::Greet, &streams[i]);
            Simulator::Schedule(loadIn, &Stream::Begin, &streams[i]);
        }
    }

  private:
    std::deque<Stream> streams;
};
