package radio

// A Decision says which windows should hold from now on, and why.
type Decision struct {
	Version   int    `json:"v"`
	TimeMS    int64  `json:"time_ms"`
	Interface string `json:"interface"`
	Windows
	Reason string `json:"reason"`
	// State is the tuner's: see docs/decisions.md.
	State string `json:"state,omitempty"`
	// Doubtful marks windows that are only a test, and unfit to set by hand.
	Doubtful bool `json:"doubtful,omitempty"`
	// Probe, unless nil, lists the stations to probe until the next poll.
	Probe *[]string `json:"probe,omitempty"`
	// Trial is set while the settings ask for one.
	Trial *Trial `json:"trial,omitempty"`
	// Announce is set if the snapshot had a BSSID.
	Announce *Announcement `json:"announce,omitempty"`

	// The rest is nil while there is nothing to estimate from.
	Estimate     *Estimate `json:"estimate,omitempty"`
	MeasuredMbps *float64  `json:"measured_mbps,omitempty"`
	// MeasuredStockMbps is what stock was measured to deliver, while another setting is in force.
	MeasuredStockMbps *float64    `json:"measured_stock_mbps,omitempty"`
	PredictedMbps     *Prediction `json:"predicted_mbps,omitempty"`
}

// A Trial is how far the radio's comparison of stock with tuning has come.
type Trial struct {
	// Pairs counts the pairs of blocks so far.
	Pairs int `json:"pairs"`
	// Result is "gain", "loss", "no difference" or "could not tell", once it has ended.
	Result string `json:"result,omitempty"`
}

// Probed returns the addresses in Probe, if any.
func (d *Decision) Probed() []string {
	if d.Probe == nil {
		return nil
	}
	return *d.Probe
}

// An Estimate gives the model's inputs as they were read from the counters.
type Estimate struct {
	// Model is the receiver: collision or capture.
	Model           string  `json:"model,omitempty"`
	Contenders      float64 `json:"n"`
	SNRdB           float64 `json:"snr_db"`
	Threshold       float64 `json:"mu"`
	SuccessSlots    float64 `json:"tau_t"`
	FailureSlots    float64 `json:"tau_f"`
	A               float64 `json:"a"`
	X               float64 `json:"x"`
	Saturated       bool    `json:"saturated"`
	RateMbps        float64 `json:"rate_mbps"`
	FramesPerAccess float64 `json:"frames_per_access"`
	// CollisionCost is the time lost per expected failure, relative to a success.
	CollisionCost float64 `json:"collision_cost"`
	// OwnAirtime and BusyAirtime are shares of the interval. The second needs a survey.
	OwnAirtime  float64  `json:"own_airtime"`
	BusyAirtime *float64 `json:"busy_airtime,omitempty"`
	// Calls counts the stations with a steady real-time stream, and Light all that ask
	// for less than their share. Like n, both take in the partners'.
	Calls float64 `json:"calls,omitempty"`
	Light float64 `json:"light,omitempty"`
	// Peers are the other radios on an overlapping channel.
	Peers []Peer `json:"peers,omitempty"`
	// Assumptions lists what stood in for missing or impossible readings.
	Assumptions []string `json:"assumptions,omitempty"`
}

// A Prediction is the goodput expected at stock and at the chosen windows. Each is zero where it is not known.
type Prediction struct {
	Stock  float64 `json:"stock,omitzero"`
	Chosen float64 `json:"chosen,omitzero"`
}
