// The network to simulate, as given on the command line.
#pragma once

#include <algorithm>
#include <set>
#include <stdexcept>
#include <string>
#include <vector>

// A Flow is one direction of one station's traffic.
struct Flow {
    enum Kind { None, Saturated, Tcp, Paced, Call } kind = None;
    double kbps = 0; // Paced and Call only
};

// A Group is a set of stations that share a rate, a distance and a load.
struct Group {
    int count = 1;
    int mcs = 7;
    int packetBytes = 1472;
    double metres = 5;
    int cell = 0;           // which of our APs they join
    int room = 0;           // stations in different non-zero rooms cannot hear each other
    bool neighbour = false; // joins a second AP on the channel, which stays at stock
    bool timed = false;     // the delay of each uplink packet is reported
    bool rts = false;
    bool deaf = false;      // ignores the WMM element after association
    bool video = false;     // sends in the video access category
    Flow up, down;
    std::string person;     // what they do, in place of the flows: see people.h
    double start = 0, stop = 1e6;    // seconds after the load begins
    double onTime = 0, offTime = 0;  // mean burst and pause; zero for steady load
};

struct Scenario {
    std::string standard = "ac";
    int width = 20;
    int streams = 1;
    int ampduBytes = 65535;
    int amsduBytes = 0;
    int queuePackets = 4000;
    int lifetimeMs = 10000; // of a packet in a queue
    int tcpBytes = 1 << 18;
    double wanMbps = 0;     // if set, TCP crosses a wired link this slow behind the AP
    bool minstrel = false, ideal = false; // rate control
    bool inTurn = false;    // the APs serve their stations in turn
    bool ofdma = false;     // in both directions, with OpenWrt's MU EDCA
    double powerDbm = 20;
    int stepMs = 0;         // if set, station counters move only this often
    bool cleanBusy = false; // busy time leaves collisions out
    std::set<std::pair<int, int>> apart; // cells that cannot hear each other
    bool rts = false;
    bool fading = false, rayleigh = false;
    bool decodeAll = false; // turns the shortcut in overhearing.h off
    bool senseOnly = false; // takes it further
    int seed = 1;
    std::vector<Group> groups;

    int Cells() const
    {
        int cells = 1;
        for (const Group& g : groups) cells = std::max(cells, g.cell + 1);
        return cells;
    }
};

inline Flow ParseFlow(const std::string& text)
{
    if (text == "") return {};
    if (text == "udp") return {Flow::Saturated};
    if (text == "tcp") return {Flow::Tcp};
    if (text.rfind("call", 0) == 0) return {Flow::Call, std::stod(text.substr(4))};
    return {Flow::Paced, std::stod(text)};
}

// ParseScenario reads key=value words. Each "count" opens a new group.
inline Scenario ParseScenario(int argc, char** argv)
{
    Scenario s;
    for (int i = 1; i < argc; i++) {
        const std::string word = argv[i];
        const auto equals = word.find('=');
        const std::string key = word.substr(0, equals), value = word.substr(equals + 1);
        if (key == "count") s.groups.emplace_back();
        Group* g = s.groups.empty() ? nullptr : &s.groups.back();

        if (key == "standard") s.standard = value;
        else if (key == "width") s.width = std::stoi(value);
        else if (key == "streams") s.streams = std::stoi(value);
        else if (key == "ampdu") s.ampduBytes = std::stoi(value);
        else if (key == "amsdu") s.amsduBytes = std::stoi(value);
        else if (key == "queue") s.queuePackets = std::stoi(value);
        else if (key == "lifetime") s.lifetimeMs = std::stoi(value);
        else if (key == "tcp-buffer") s.tcpBytes = std::stoi(value);
        else if (key == "wan") s.wanMbps = std::stod(value);
        else if (key == "minstrel") s.minstrel = value == "true";
        else if (key == "ideal") s.ideal = value == "true";
        else if (key == "in-turn") s.inTurn = value == "true";
        else if (key == "ofdma") s.ofdma = value == "true";
        else if (key == "power") s.powerDbm = std::stod(value);
        else if (key == "rayleigh") s.rayleigh = value == "true";
        else if (key == "step") s.stepMs = std::stoi(value);
        else if (key == "clean-busy") s.cleanBusy = value == "true";
        else if (key == "apart") s.apart.insert({std::stoi(value), std::stoi(value.substr(value.find('-') + 1))});
        else if (key == "rts") (g ? g->rts : s.rts) = value == "true";
        else if (key == "fading") s.fading = value == "true";
        else if (key == "decode-all") s.decodeAll = value == "true";
        else if (key == "sense-only") s.senseOnly = value == "true";
        else if (key == "seed") s.seed = std::stoi(value);
        else if (!g) throw std::invalid_argument(word + ": unknown, or before the first count=");
        else if (key == "count") g->count = std::stoi(value);
        else if (key == "mcs") g->mcs = std::stoi(value);
        else if (key == "bytes") g->packetBytes = std::stoi(value);
        else if (key == "metres") g->metres = std::stod(value);
        else if (key == "cell") g->cell = std::stoi(value);
        else if (key == "deaf") g->deaf = value == "true";
        else if (key == "video") g->video = value == "true";
        else if (key == "room") g->room = std::stoi(value);
        else if (key == "neighbour") g->neighbour = value == "true";
        else if (key == "timed") g->timed = value == "true";
        else if (key == "person") g->person = value;
        else if (key == "up") g->up = ParseFlow(value);
        else if (key == "down") g->down = ParseFlow(value);
        else if (key == "start") g->start = std::stod(value);
        else if (key == "stop") g->stop = std::stod(value);
        else if (key == "on") g->onTime = std::stod(value);
        else if (key == "off") g->offTime = std::stod(value);
        else throw std::invalid_argument(word + ": unknown key");
    }
    return s;
}
