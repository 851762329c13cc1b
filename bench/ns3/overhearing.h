// Most of ns-3's time goes into every station decoding every other station's data.
// A station does the same whether it decodes such a frame or only senses it: it
// waits, then hears the AP's acknowledgement. So a lone data frame from a station
// is only sensed. Collisions, control frames and the APs are simulated in full.
#pragma once

#include <ns3/wifi-module.h>

class Overhearing : public ns3::ThresholdPreambleDetectionModel {
  public:
    void Watch(ns3::Ptr<ns3::WifiPhy> phy, bool isAp)
    {
        phy->TraceConnectWithoutContext("PhyTxPsduBegin", ns3::MakeCallback(&Overhearing::Began, this).Bind(isAp));
        if (!isAp) phy->SetPreambleDetectionModel(this);
    }

    bool IsPreambleDetected(double rssi, double snr, double width) const override
    {
        return !loneUplink && ThresholdPreambleDetectionModel::IsPreambleDetected(rssi, snr, width);
    }

  private:
    ns3::Time lastStart;
    bool loneUplink = false;

    void Began(bool isAp, ns3::WifiConstPsduMap psdus, ns3::WifiTxVector v, double)
    {
        const bool sameSlot = ns3::Now() - lastStart < ns3::MicroSeconds(9);
        loneUplink = !isAp && !sameSlot && !v.IsUlMu() && psdus.begin()->second->GetHeader(0).IsData();
        lastStart = ns3::Now();
    }
};
