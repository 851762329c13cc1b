package estimator

// assumptions is a set of the things that stood in for a reading.
type assumptions uint16

const (
	noSurvey assumptions = 1 << iota
	noNoise
	noSignal
	noRate
	earlierRate
	rateFromReverse
	packetsFromBytes
	bytesFromPackets
	overfull
	givenStations
	usualLink
	stepped
	blindSurvey
	rateFromSurvey
)

// In the order of the constants.
var assumptionTexts = [...]string{
	"no usable survey: load is judged from bytes and rates, and collisions cost a whole frame",
	"no noise reading: -94 dBm per 20 MHz",
	"no signal reading: SNR 30 dB",
	"no bit rate: 54 Mbit/s",
	"bit rate missing or briefly low: the earlier one holds",
	"bit rate missing or too low: that of the other direction",
	"no usable packet count: derived from bytes",
	"no usable byte count: derived from packets",
	"more traffic than the bit rates allow: the channel counts as full",
	"the number of contenders is given, not measured",
	"too little traffic to measure: single 1500-byte frames at 54 Mbit/s",
	"the counters move in steps: each poll is scaled to the mean step",
	"the busy time may leave collisions out: it is not used",
	"the bit rates are too low for the busy time: those that fit it",
}

func (a *assumptions) addIf(condition bool, one assumptions) {
	if condition {
		*a |= one
	}
}

func (a *assumptions) texts() []string {
	var texts []string
	for bit, text := range assumptionTexts {
		if *a&(1<<bit) != 0 {
			texts = append(texts, text)
		}
	}
	return texts
}
