// Most of ns-3's time goes into every station decoding every other station's data.
// A station does the same whether it decodes such a frame or only senses it: it
// waits, then hears the AP's acknowledgement. So a lone data frame from a station
// is only sensed. With senseOnly, so is any lone frame for another station, and a
// CF-End. Collisions and the APs are always simulated in full.
#pragma once

#include <ns3/wifi-module.h>

class Overhearing {
  public:
    explicit Overhearing(bool senseOnly) : senseOnly(senseOnly) {}

    void Watch(ns3::Ptr<ns3::WifiNetDevice> device, bool isAp)
    {
        device->GetPhy()->TraceConnectWithoutContext("PhyTxPsduBegin", ns3::MakeCallback(&Overhearing::Began, this).Bind(isAp));
        if (!isAp) device->GetPhy()->SetPreambleDetectionModel(ns3::CreateObject<Ear>(this, device->GetMac()->GetAddress()));
    }

  private:
    struct Ear : ns3::ThresholdPreambleDetectionModel {
        const Overhearing* air;
        ns3::Mac48Address self;

        Ear(const Overhearing* air, ns3::Mac48Address self) : air(air), self(self) {}

        bool IsPreambleDetected(double rssi, double snr, double width) const override
        {
            return (!air->sensed || air->receiver == self) && ThresholdPreambleDetectionModel::IsPreambleDetected(rssi, snr, width);
        }
    };

    const bool senseOnly;
    ns3::Time lastStart;
    ns3::Mac48Address receiver;
    bool sensed = false;

    void Began(bool isAp, ns3::WifiConstPsduMap psdus, ns3::WifiTxVector v, double)
    {
        const ns3::WifiMacHeader& header = psdus.begin()->second->GetHeader(0);
        const bool lone = ns3::Now() - lastStart >= ns3::MicroSeconds(9) && !v.IsMu();
        receiver = header.GetAddr1();
        sensed = lone && ((!isAp && header.IsData()) || (senseOnly && (!receiver.IsGroup() || header.IsCfEnd())));
        lastStart = ns3::Now();
    }
};
