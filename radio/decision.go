package radio

// A Decision says which windows should hold from now on, and why.
type Decision struct {
	Version   int    `json:"v"`
	TimeMS    int64  `json:"time_ms"`
	Interface string `json:"interface"`
	Windows
	Reason string `json:"reason"`

	// The rest is nil while there is nothing to estimate from.
	Estimate      *Estimate   `json:"estimate,omitempty"`
	MeasuredMbps  *float64    `json:"measured_mbps,omitempty"`
	PredictedMbps *Prediction `json:"predicted_mbps,omitempty"`
}

// An Estimate gives the model's inputs as they were read from the counters.
type Estimate struct {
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
	// Assumptions lists what stood in for missing or impossible readings.
	Assumptions []string `json:"assumptions,omitempty"`
}

// A Prediction is the goodput expected at stock and at the chosen windows.
type Prediction struct {
	Stock  float64 `json:"stock"`
	Chosen float64 `json:"chosen"`
}
