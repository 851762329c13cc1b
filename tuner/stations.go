package tuner

import "github.com/cwtune/cwtune/estimator"

// A mean is in Mbit/s. There are a few for each station, so it is kept small.
type mean struct{ mbps, samples float32 }

func (m *mean) add(mbps, mostSamples float64) {
	m.samples = min(m.samples+1, float32(mostSamples))
	m.mbps += (float32(mbps) - m.mbps) / m.samples
}

// A station is behind if it gets less than one of these shares of its role's typical station.
var pars = [...]float64{1, 0.4}

// A stationRecord is one station's part of a record.
type stationRecord struct {
	all mean
	// behind has only polls that began with the station behind, and in which it sent.
	// Those that are behind by bad luck, or had nothing to send, then do as well as any.
	behind [len(pars)]mean
	// silent counts the polls since it last sent.
	silent uint8
}

// sendingShare is the part of a typical station's goodput that tells a transfer from a keep-alive.
// Below trickleShare a station has not had its turn.
const sendingShare, trickleShare = 0.005, 0.2

func (r *record) addStations(shares []estimator.Share) {
	if len(r.stations) > 2*len(shares)+16 {
		kept := make(map[string]stationRecord, len(shares))
		for _, s := range shares {
			kept[s.MAC] = r.stations[s.MAC]
		}
		r.stations = kept
	}
	// The typical station is the one behind a random packet.
	var sums, squares [len(roleNames)]float64
	for _, s := range shares {
		mbps := float64(r.stations[s.MAC].all.mbps)
		sums[s.Role], squares[s.Role] = sums[s.Role]+mbps, squares[s.Role]+mbps*mbps
	}

	var variances, means float64
	for _, s := range shares {
		station, typical := r.stations[s.MAC], squares[s.Role]/max(1e-9, sums[s.Role])
		before := float64(station.all.mbps)
		// One that had nothing to send comes back with its full share. One that comes
		// back with a trickle was waiting all along, so its silent polls count.
		sent, waited := s.Mbps > sendingShare*typical, 0.0
		if s.Mbps < trickleShare*typical && station.silent < memory {
			waited = float64(station.silent)
		}
		if station.silent = min(station.silent+1, memory); sent {
			station.silent = 0
		}
		for i, par := range pars {
			switch behind := station.all.samples > 0 && before < par*typical; {
			case behind && sent:
				for range int(1 + waited) {
					station.behind[i].add(s.Mbps/(1+waited), memory/2)
				}
			case !behind && par < 1:
				station.behind[i] = mean{} // or one that has caught up would hide those that have not
			}
		}
		if station.all.add(s.Mbps, r.samples); station.all.samples > 1 {
			variances += (s.Mbps - before) * (s.Mbps - float64(station.all.mbps))
			means += float64(station.all.mbps)
		}
		r.stations[s.MAC] = station
	}
	if means > 0 && r.dispersion == 0 {
		r.dispersion = variances / means
	} else if means > 0 {
		r.dispersion += (variances/means - r.dispersion) / max(2, r.samples-1)
	}
}
