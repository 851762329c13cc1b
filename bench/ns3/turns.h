// ns-3's AP sends its oldest packet first. Linux serves its stations in turn.
#pragma once

#include <ns3/wifi-module.h>

class InTurn : public ns3::WifiMacQueueSchedulerImpl<ns3::Time> {
    using Mpdus = std::list<ns3::Ptr<ns3::WifiMpdu>>;

    std::map<ns3::WifiContainerQueueId, ns3::Time> servedAt;

    ns3::Ptr<ns3::WifiMpdu> HasToDropBeforeEnqueuePriv(ns3::AcIndex ac, ns3::Ptr<ns3::WifiMpdu> mpdu) override
    {
        const auto queue = GetWifiMacQueue(ac);
        return queue->QueueBase::GetNPackets() < queue->GetMaxSize().GetValue() ? nullptr : mpdu;
    }

    void DoNotifyEnqueue(ns3::AcIndex ac, ns3::Ptr<ns3::WifiMpdu> mpdu) override
    {
        const auto id = ns3::WifiMacQueueContainer::GetQueueId(mpdu);
        SetPriority(ac, id, servedAt[id]);
    }

    void DoNotifyDequeue(ns3::AcIndex ac, const Mpdus& mpdus) override
    {
        for (const auto& mpdu : mpdus) {
            const auto id = ns3::WifiMacQueueContainer::GetQueueId(mpdu);
            servedAt[id] = ns3::Now();
            if (GetWifiMacQueue(ac)->GetNBytes(id) > 0) SetPriority(ac, id, servedAt[id]);
        }
    }

    void DoNotifyRemove(ns3::AcIndex, const Mpdus&) override {}
};
