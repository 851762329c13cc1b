// What people do: streams that adapt to delay, and transfers that are clocked by acknowledgements.
#pragma once

#include "network.h"
#include "tally.h"

#include <ns3/applications-module.h>

#include <functional>
#include <memory>

// A Pipe carries numbered datagrams one way.
class Pipe {
  public:
    std::function<void(uint32_t number, uint32_t bytes, Time sentAt)> onArrival;

    Pipe(const Host& from, const Host& to, uint8_t tid = 0) : peer(to.ip, nextPort)
    {
        peer.SetTos(tid << 5);
        sink = Socket::CreateSocket(to.node, UdpSocketFactory::GetTypeId());
        sink->Bind(InetSocketAddress(Ipv4Address::GetAny(), nextPort++));
        sink->SetRecvCallback(MakeCallback(&Pipe::Receive, this));
        source = Socket::CreateSocket(from.node, UdpSocketFactory::GetTypeId());
        source->Connect(peer);
    }

    void Send(uint32_t number, uint32_t bytes)
    {
        SeqTsHeader stamp;
        stamp.SetSeq(number);
        auto packet = Create<Packet>(bytes - stamp.GetSerializedSize());
        packet->AddHeader(stamp);
        source->Send(packet);
    }

  private:
    static inline uint16_t nextPort = 20000;
    InetSocketAddress peer;
    Ptr<Socket> source, sink;

    void Receive(Ptr<Socket>)
    {
        while (Ptr<Packet> packet = sink->Recv()) {
            SeqTsHeader stamp;
            packet->PeekHeader(stamp);
            onArrival(stamp.GetSeq(), packet->GetSize(), stamp.GetTs());
        }
    }
};

// An Activity is one thing that a person does, from Begin until stopAt.
struct Activity {
    Time stopAt;
    virtual void Begin() = 0;
    virtual ~Activity() = default;
};

// Media is one direction of a call or a game.
struct Media {
    double smallPerSecond = 0, framesPerSecond = 0, mostKbps = 0;
};

// A RealTime stream sends small packets at a fixed rate, and pictures at one that follows their delay.
class RealTime : public Activity {
  public:
    RealTime(const Host& from, const Host& to, uint8_t tid, Media media, Tally& tally) : media(media), kbps(media.mostKbps), tally(tally), pipe(from, to, tid)
    {
        pipe.onArrival = [this](uint32_t, uint32_t bytes, Time sentAt) {
            this->tally.bytes += bytes;
            this->tally.Arrive(sentAt);
            delays += Now() - sentAt;
            arrived++;
        };
    }

    void Begin() override
    {
        Simulator::Schedule(Seconds(phase->GetValue(0, 1 / media.smallPerSecond)), &RealTime::Small, this);
        if (media.framesPerSecond == 0) return;
        Simulator::Schedule(Seconds(phase->GetValue(0, 1 / media.framesPerSecond)), &RealTime::Picture, this);
        Simulator::Schedule(Seconds(phase->GetValue(0.25, 0.75)), &RealTime::Adapt, this);
    }

  private:
    static constexpr uint32_t smallBytes = 120, mostBytes = 1200;
    static constexpr double leastKbps = 100;

    const Media media;
    double kbps;
    Tally& tally;
    Pipe pipe;
    Ptr<UniformRandomVariable> phase = CreateObject<UniformRandomVariable>();
    Time delays;
    int arrived = 0;

    void Send(uint32_t bytes)
    {
        tally.sent.push_back(Now());
        pipe.Send(0, bytes);
    }

    void Small()
    {
        if (Now() >= stopAt) return;
        Send(smallBytes);
        Simulator::Schedule(Seconds(1 / media.smallPerSecond), &RealTime::Small, this);
    }

    void Picture()
    {
        if (Now() >= stopAt) return;
        const double bytes = kbps * 1000 / 8 / media.framesPerSecond, packets = ceil(bytes / mostBytes);
        for (int i = 0; i < packets; i++) Send(bytes / packets);
        Simulator::Schedule(Seconds(1 / media.framesPerSecond), &RealTime::Picture, this);
    }

    void Adapt()
    {
        const bool delayed = arrived == 0 || delays / arrived > MilliSeconds(80);
        kbps = std::clamp(kbps * (delayed ? 0.85 : 1.04), leastKbps, media.mostKbps);
        delays = Time();
        arrived = 0;
        Simulator::Schedule(Seconds(0.5), &RealTime::Adapt, this);
    }
};

// A Habit is the size of a person's transfers, and what comes between them.
struct Habit {
    // With no bytes, one transfer goes on for ever. The pause is a mean, and the period is from start to start.
    double leastBytes = 0, mostBytes = 0, pause = 0, period = 0;
};

// Transfers stands in for TCP, whose senders crash this ns-3 once they have run dry. It
// keeps a window of packets under way, and every second one is acknowledged.
class Transfers : public Activity {
  public:
    Transfers(const Host& from, const Host& to, Habit habit, Tally& tally) : habit(habit), upload(from.ap), tally(tally), data(from, to), replies(to, from)
    {
        data.onArrival = [this](uint32_t number, uint32_t bytes, Time) { Receive(number, bytes); };
        replies.onArrival = [this](uint32_t number, uint32_t, Time) { Simulator::Schedule(upload ? Time() : beyond, &Transfers::Acknowledged, this, number); };
    }

    void Begin() override { Simulator::Schedule(Seconds(uniform->GetValue(0, std::max({0.02, habit.pause, habit.period}))), &Transfers::Start, this); }

  private:
    static constexpr uint32_t dataBytes = 1472, replyBytes = 24, requestBytes = 400, firstWindow = 10, mostWindow = 128;
    // The round trip beyond the AP.
    const Time beyond = MilliSeconds(20), tick = MilliSeconds(10), timeout = Seconds(1);

    const Habit habit;
    const bool upload;
    Tally& tally;
    Pipe data, replies;
    Ptr<UniformRandomVariable> uniform = CreateObject<UniformRandomVariable>();
    // Packets are numbered on from one transfer to the next. Of this one's size, missing have yet to arrive.
    uint32_t sent = 0, acknowledged = 0, highest = 0, unanswered = 0, recoveredAt = 0;
    double size = 0, missing = 0, window = 0, threshold = 0;
    bool lost = false;
    Time startedAt, heardAt, receivedAt;
    EventId watch;

    void Start()
    {
        if (Now() >= stopAt) return;
        missing = size = habit.mostBytes > 0 ? ceil(uniform->GetValue(habit.leastBytes, habit.mostBytes) / dataBytes) : 1e15;
        window = firstWindow;
        threshold = mostWindow;
        acknowledged = sent;
        startedAt = heardAt = Now();
        if (upload) Fill();
        else replies.Send(sent, requestBytes);
        watch = Simulator::Schedule(tick, &Transfers::Watch, this);
    }

    void Fill()
    {
        // What is under way and has not arrived may be lost, which only a later packet or the timeout shows.
        const auto underWay = [this] { return sent - std::max(highest, acknowledged); };
        while (sent - acknowledged < window && underWay() < missing && Now() < stopAt) data.Send(++sent, dataBytes);
    }

    void Acknowledged(uint32_t number)
    {
        if (missing == 0 || number < acknowledged) return;
        if (lost && number > recoveredAt) {
            threshold = window = std::max(2.0, 0.7 * window);
            recoveredAt = sent;
        }
        lost = false;
        window = std::min<double>(mostWindow, window + (number - acknowledged) / (window < threshold ? 1 : window));
        acknowledged = number;
        heardAt = Now();
        Fill();
    }

    void Receive(uint32_t number, uint32_t bytes)
    {
        lost = lost || number > highest + 1;
        highest = std::max(highest, number);
        if (missing == 0) return;
        tally.bytes += bytes;
        if (habit.mostBytes > 0) tally.done += 1 / size;
        receivedAt = Now();
        if (--missing == 0) return Finish();
        if (++unanswered == 2) Answer();
    }

    void Answer()
    {
        unanswered = 0;
        Simulator::Schedule(upload ? beyond : Time(), &Pipe::Send, &replies, highest, replyBytes);
    }

    void Watch()
    {
        if (Now() >= stopAt) return;
        if (habit.mostBytes > 0) tally.waitedUs += tick.GetMicroSeconds();
        if (unanswered > 0 && Now() - receivedAt >= 4 * tick) Answer();
        if (Now() - heardAt >= timeout) {
            threshold = std::max<double>(firstWindow, window / 2);
            window = 2;
            acknowledged = sent;
            heardAt = Now();
            Fill();
        }
        watch = Simulator::Schedule(tick, &Transfers::Watch, this);
    }

    void Finish()
    {
        watch.Cancel();
        const Time rest = Seconds(-habit.pause * log(1 - uniform->GetValue()));
        Simulator::Schedule(std::max(rest, startedAt + Seconds(habit.period) - Now()), &Transfers::Start, this);
    }
};

// ActivitiesOf returns what the person at a station does.
inline std::vector<std::shared_ptr<Activity>> ActivitiesOf(const Host& h, Tally& up, Tally& down)
{
    const Media camera{50, 30, 1200}, picture{50, 30, 1800};
    const std::map<std::string, std::pair<Media, Media>> realTime = {
        {"caller", {camera, picture}}, {"viewer", {{15}, picture}}, {"gamer", {{64}, {64}}}, {"cloud-gamer", {{100}, {10, 60, 12000}}}};
    const std::map<std::string, Habit> uploads = {{"backup", {}}, {"files", {1e6, 5e6, 4}}};
    const std::map<std::string, Habit> downloads = {{"download", {}}, {"browser", {0.5e6, 0.5e6, 5}}, {"streamer", {1.5e6, 1.5e6, 0, 4}}};

    const std::string& who = h.group.person;
    if (uploads.count(who)) return {std::make_shared<Transfers>(h, *h.ap, uploads.at(who), up)};
    if (downloads.count(who)) return {std::make_shared<Transfers>(*h.ap, h, downloads.at(who), down)};
    if (!realTime.count(who)) throw std::invalid_argument("person=" + who + ": unknown person");
    return {std::make_shared<RealTime>(h, *h.ap, h.group.video ? 5 : 0, realTime.at(who).first, up),
            std::make_shared<RealTime>(*h.ap, h, 0, realTime.at(who).second, down)};
}
