// The record of what was really delivered. It scores a run; the agent never sees it.
#pragma once

#include <ns3/core-module.h>

#include <vector>

// A real-time packet is late if it takes longer than this, or is lost.
inline ns3::Time Deadline() { return ns3::MilliSeconds(100); }

// A Tally is what one direction of one group delivered since it was last reported.
struct Tally {
    uint64_t bytes = 0;
    std::vector<int64_t> delaysUs;
    // Real time only: when packets were sent, and when those that arrived in time were.
    std::vector<ns3::Time> sent, onTime;
    double delaySumUs = 0;
    uint64_t arrived = 0;
    // Transfers of a size only: how long they were waited for, and how many, or what part of one, got done.
    double waitedUs = 0, done = 0;

    void Arrive(ns3::Time sentAt)
    {
        const ns3::Time delay = ns3::Now() - sentAt;
        if (delay <= Deadline()) onTime.push_back(sentAt);
        delaySumUs += delay.GetMicroSeconds();
        arrived++;
    }
};
