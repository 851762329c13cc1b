// An 802.11 network in ns-3 that runs one second at a time. After each second it
// prints a snapshot, with what was delivered under "truth", and reads the windows
// for the next: "CLIENT_CWMIN CLIENT_CWMAX AP_CWMIN AP_CWMAX". It ends with its input.
#include "driver.h"
#include "traffic.h"

#include <iostream>

static void RunFor(Time span)
{
    Simulator::Stop(span);
    Simulator::Run();
}

static void Report(const Driver& driver, Delivered& d)
{
    std::cout << "{";
    driver.Write(std::cout);
    std::cout << R"(,"truth":{"up":)" << d.up << R"(,"down":)" << d.down
              << R"(,"neighbour":)" << d.neighbour << R"(,"delays_us":[)";
    for (size_t i = 0; i < d.delaysUs.size(); i++) std::cout << (i ? "," : "") << d.delaysUs[i];
    std::cout << "]}}" << std::endl;
    d = {};
}

int main(int argc, char** argv)
try {
    const Scenario s = ParseScenario(argc, argv);
    Simulator::SetScheduler(ObjectFactory("ns3::PriorityQueueScheduler"));
    RngSeedManager::SetRun(s.seed);
    Config::SetDefault("ns3::TcpSocket::SegmentSize", UintegerValue(1448));
    Config::SetDefault("ns3::TcpSocket::SndBufSize", UintegerValue(1 << 18));
    Config::SetDefault("ns3::TcpSocket::RcvBufSize", UintegerValue(1 << 18));

    Network net(s);
    RunFor(Seconds(3));
    for (int waited = 0; !net.Associated(); waited++) {
        if (waited == 30) throw std::runtime_error("a station did not associate: move it closer");
        RunFor(Seconds(1));
    }
    net.Settle();
    Driver driver(s, net);
    Traffic traffic(s, net, Seconds(1));
    RunFor(Seconds(1));
    Report(driver, traffic.delivered);

    for (uint32_t cwMin, cwMax, apMin, apMax; std::cin >> cwMin >> cwMax >> apMin >> apMax;) {
        net.ap.SetWindow(apMin, apMax);
        // Clients learn their window from the next beacon.
        RunFor(MilliSeconds(100));
        for (const Host& h : net.stations)
            if (!h.group.neighbour) h.SetWindow(cwMin, cwMax);
        RunFor(MilliSeconds(900));
        Report(driver, traffic.delivered);
    }
    std::_Exit(0); // tearing ns-3 down takes long and serves nothing
} catch (const std::exception& e) {
    std::cerr << "ns-3 scenario: " << e.what() << std::endl;
    return 1;
}
