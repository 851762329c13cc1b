// An 802.11 network in ns-3 whose APs are each polled once a second, out of step.
// At each poll it prints that AP's snapshot, with what was delivered under "truth",
// and reads its next setting: "CWMIN CWMAX TXOP_US" for the clients, then for the AP.
// It ends with its input.
#include "driver.h"
#include "traffic.h"

#include <iostream>
#include <utility>

static void RunFor(Time span)
{
    Simulator::Stop(span);
    Simulator::Run();
}

// TakeDue removes and counts the packets whose deadline has passed.
static size_t TakeDue(std::vector<Time>& sentAt)
{
    const size_t before = sentAt.size();
    sentAt.erase(std::remove_if(sentAt.begin(), sentAt.end(), [](Time t) { return t + Deadline() <= Now(); }), sentAt.end());
    return before - sentAt.size();
}

static void Report(Tally& t)
{
    std::cout << R"({"bytes":)" << std::exchange(t.bytes, 0) << R"(,"due":)" << TakeDue(t.sent) << R"(,"on_time":)" << TakeDue(t.onTime)
              << R"(,"arrived":)" << std::exchange(t.arrived, 0) << R"(,"delay_sum_us":)" << llround(std::exchange(t.delaySumUs, 0))
              << R"(,"waited_us":)" << llround(std::exchange(t.waitedUs, 0)) << R"(,"done":)" << std::exchange(t.done, 0) << R"(,"delays_us":[)";
    for (size_t i = 0; i < t.delaysUs.size(); i++) std::cout << (i ? "," : "") << t.delaysUs[i];
    std::cout << "]}";
    t.delaysUs.clear();
}

// A Cell is one AP under the control of the input.
struct Cell {
    const Scenario& s;
    const Network& net;
    const Host& ap;
    Driver driver;

    Cell(const Scenario& s, const Network& net, const Host& ap) : s(s), net(net), ap(ap), driver(s, net, ap) {}

    void Poll(Traffic* traffic)
    {
        std::cout << "{";
        driver.Write(std::cout);
        std::cout << R"(,"cell":)" << ap.group.cell << R"(,"truth":[)";
        const char* comma = "";
        for (size_t i = 0; i < s.groups.size(); i++) {
            const Group& g = s.groups[i];
            if (g.cell != ap.group.cell) continue;
            std::cout << std::exchange(comma, ",") << std::boolalpha << R"({"neighbour":)" << g.neighbour
                      << R"(,"unruly":)" << (g.deaf || (g.video && g.person.empty()))
                      << R"(,"person":")" << (g.video && !g.person.empty() ? "marked " : "") << g.person << R"(","up":)";
            Report(traffic->up[i]);
            std::cout << R"(,"down":)";
            Report(traffic->down[i]);
            std::cout << "}";
        }
        std::cout << "]}" << std::endl;

        Access clients, own;
        if (!(std::cin >> clients.cwMin >> clients.cwMax >> clients.txopUs >> own.cwMin >> own.cwMax >> own.txopUs))
            std::_Exit(0); // tearing ns-3 down takes long and serves nothing
        ap.Set(own);
        // Clients learn their setting from the next beacon.
        Simulator::Schedule(MilliSeconds(100), &Cell::Advertise, this, clients);
        Simulator::Schedule(Seconds(1), &Cell::Poll, this, traffic);
    }

    void Advertise(Access clients)
    {
        for (const Host& h : net.stations)
            if (h.ap == &ap && !h.group.deaf) h.Set(clients);
    }
};

int main(int argc, char** argv)
try {
    const Scenario s = ParseScenario(argc, argv);
    Simulator::SetScheduler(ObjectFactory("ns3::PriorityQueueScheduler"));
    RngSeedManager::SetRun(s.seed);
    Config::SetDefault("ns3::TcpSocket::SegmentSize", UintegerValue(1448));
    Config::SetDefault("ns3::TcpSocket::SndBufSize", UintegerValue(s.tcpBytes));
    Config::SetDefault("ns3::TcpSocket::RcvBufSize", UintegerValue(s.tcpBytes));

    Network net(s);
    RunFor(Seconds(3));
    for (int waited = 0; !net.Associated(); waited++) {
        if (waited == 30) throw std::runtime_error("a station did not associate: move it closer");
        RunFor(Seconds(1));
    }
    net.Settle();
    std::deque<Cell> cells;
    for (const Host& ap : net.aps) cells.emplace_back(s, net, ap);
    Traffic traffic(s, net, Seconds(1));
    const auto phase = CreateObject<UniformRandomVariable>();
    for (Cell& cell : cells)
        Simulator::Schedule(MilliSeconds(1000 + (cell.ap.group.cell ? phase->GetInteger(1, 999) : 0)), &Cell::Poll, &cell, &traffic);
    Simulator::Run();
} catch (const std::exception& e) {
    std::cerr << "ns-3 scenario: " << e.what() << std::endl;
    return 1;
}
