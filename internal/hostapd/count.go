package hostapd

import (
	"errors"
	"fmt"

	"github.com/cwtune/cwtune/radio"
)

// Clients notice a change by their BSS's parameter set count. Since hostap commit 44eec105e,
// which is in 2.12, a change moves only the count of the BSS whose beacon is built next,
// and a SET builds the first BSS's at once. The commands here move another's.

// ErrLeftBehind means that a change did not reach the clients of every BSS.
var ErrLeftBehind = errors.New("this hostapd would leave the clients of a second BSS on their old window: " +
	"keep one BSS on this radio, or use another release of hostapd")

// countAttempts allows for a probe response, which can take the count that was meant for a beacon.
const countAttempts = 3

func setBackgroundQueue(end string, cw radio.CW) string {
	return fmt.Sprintf("SET tx_queue_data3_%s %d", end, cw)
}

func setVoiceAIFS(aifs int) string { return fmt.Sprint("SET wmm_ac_vo_aifs ", aifs) }

// countCommands make a change that is none on the air, and then undo it. Each is made while the
// configuration is invalid, so that hostapd stores it and builds no beacon. build then gives the count to this BSS.
// queue is stock for the AP's background queue.
func countCommands(queue radio.Window, voiceAIFS int, build string) []string {
	const aboveAnyCWMax, aifsModulus = 32767, 16
	commands := []string{setBackgroundQueue("cwmax", queue.Max)}
	for _, aifs := range []int{voiceAIFS + aifsModulus, voiceAIFS} {
		commands = append(commands, setBackgroundQueue("cwmin", aboveAnyCWMax), setVoiceAIFS(aifs), setBackgroundQueue("cwmin", queue.Min), build)
	}
	return commands
}

// moveCount makes a BSS's count differ from the one in stale. hostapd could not
// ENABLE in the middle of the commands, so they leave in one batch.
func (s Socket) moveCount(stale advertisement, queue radio.Window, onAir bool) error {
	serving, err := s.Serving()
	if err != nil {
		return err
	}
	build := "UPDATE_BEACON"
	if !serving || !onAir {
		build = "DUMP_BEACON" // it starts no AP that was stopped
	}
	for range countAttempts {
		if err := s.batch(countCommands(queue, stale.voiceAIFS(), build)); err != nil {
			return err
		}
		now, shown, err := s.advertised()
		if err != nil {
			return err
		}
		if shown && now.count != stale.count {
			// The count is taken even if the beacon could not be sent. This sends it, or says why not.
			return s.advertise([]string{setVoiceAIFS(stale.voiceAIFS())}, queue, onAir)
		}
	}
	return ErrLeftBehind
}

// repairs undo the start of a batch that a full queue cut short.
func (s Socket) repairs(queue radio.Window) []string {
	a, shown, _ := s.advertised() // the commands that follow meet any error
	if !shown {
		return nil
	}
	return []string{setBackgroundQueue("cwmin", queue.Min), setVoiceAIFS(a.voiceAIFS())}
}
