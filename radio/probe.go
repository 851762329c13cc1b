package radio

import "time"

// How probes are paced, and what their answers mean.
const (
	// ProbesPerSecond is what a radio sends in all.
	ProbesPerSecond = 20
	// ProbesEach is the most of them that one device gets.
	ProbesEach = 5
	// ProbeListLife is how long a decision's list is probed, so that a slow or blocked poll keeps no phone awake.
	ProbeListLife = 3 * time.Second
	// LateMS is the round trip from which a call or a game suffers.
	LateMS = 100
	// LostMS is what a lost probe counts as. Leaving it out would flatter a setting that loses more.
	LostMS = 1000
	// SlowestAnswer is how long the answer to a lost probe is still awaited.
	SlowestAnswer = 10 * time.Second
)
