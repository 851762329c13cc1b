package hostapd

import (
	"cmp"
	"errors"
	"fmt"
	"time"

	"github.com/cwtune/cwtune/radio"
)

// spacing lets a beacon or two go out between changes. Clients follow a 4-bit
// count that a change moves by up to 14, so two at once could bring it full circle.
const spacing = 250 * time.Millisecond

// An Advertiser changes the windows in one radio's beacons. hostapd cannot be asked
// what they are, and a reload resets them unannounced, so it always writes them all.
type Advertiser struct {
	// highest bounds the CWmin values that earlier calls may have left.
	highest ClientWindows
	known   bool
	lastAt  time.Time
	// told is what every BSS's clients were last told. It is zero if that is not known.
	told ClientWindows
	// countsMove is set once a count has been moved, and countsStuck if none could be before that.
	countsMove, countsStuck bool

	// TXOPChanged says that the TXOP limit may differ from stock. Unless it does,
	// or should, the limit is not written.
	TXOPChanged bool
	// OffAir leaves out the command that would start a stopped AP.
	OffAir bool
	// Sleeper, if set, waits in place of time.Sleep.
	Sleeper interface{ Sleep(time.Duration) }
}

// Advertise sets want on every BSS of a radio. Values are per radio, but each BSS
// has its own change count, so each must be told.
func (a *Advertiser) Advertise(sockets []Socket, want ClientWindows, stock Parameters) error {
	sleep := time.Sleep
	if a.Sleeper != nil {
		sleep = a.Sleeper.Sleep
	}
	sleep(time.Until(a.lastAt.Add(spacing)))
	defer func() { a.lastAt = time.Now() }()

	before, failure := advertisements(sockets)
	isNews := want != a.told
	commands, queue := a.plan(want, stock.Clients), stock.AP.Background.Window
	a.told = ClientWindows{}
	for _, socket := range sockets {
		// One BSS that fails must not keep the others from getting back to stock.
		err := socket.advertise(commands, queue, !a.OffAir)
		failure = cmp.Or(failure, err)
		if err == nil {
			// The values are set, and one command moves another BSS's count.
			commands = commands[len(commands)-1:]
		}
	}
	for socket, was := range before {
		now, shown, err := socket.advertised()
		failure = cmp.Or(failure, err)
		if shown && now.count == was.count && (isNews || now.parameters != was.parameters) {
			failure = cmp.Or(failure, a.moveCount(socket, now, queue, want == stock.Clients))
		}
	}
	if failure != nil {
		return failure
	}
	a.highest, a.told, a.TXOPChanged = want, want, want.BestEffort.TXOPLimit != stock.Clients.BestEffort.TXOPLimit
	return nil
}

func (a *Advertiser) moveCount(s Socket, stale advertisement, queue radio.Window, restoring bool) error {
	if restoring && a.countsStuck {
		return nil // clients that missed the change need no word of its end
	}
	err := s.moveCount(stale, queue, !a.OffAir)
	a.countsMove = a.countsMove || err == nil
	a.countsStuck = !restoring && !a.countsMove && errors.Is(err, ErrLeftBehind)
	return err
}

// plan returns commands of which none can leave cwmin above cwmax, wherever they
// stop. hostapd would keep such a pair, and then refuse everything else.
func (a *Advertiser) plan(want, stock ClientWindows) []string {
	raising := want != stock && want.BestEffort.Min >= a.highest.BestEffort.Min
	if !a.known {
		// An earlier run may have left anything that cwtune can choose.
		widest := radio.Window{Min: radio.MaxCW, Max: radio.MaxCW}
		a.highest, a.known = ClientWindows{BestEffort: widest, Background: widest}, true
	}
	a.highest.BestEffort = a.highest.BestEffort.AtLeast(stock.BestEffort).AtLeast(want.BestEffort)
	a.highest.Background = a.highest.Background.AtLeast(stock.Background).AtLeast(want.Background)

	bestEffort := steps("be", want.BestEffort, a.highest.BestEffort.Min)
	a.TXOPChanged = a.TXOPChanged || want.BestEffort.TXOPLimit != stock.BestEffort.TXOPLimit
	if a.TXOPChanged {
		bestEffort = append(bestEffort, fmt.Sprint("SET wmm_ac_be_txop_limit ", uint32(want.BestEffort.TXOPLimit/radio.TXOPUnit)))
	}
	background := steps("bk", want.Background, a.highest.Background.Min)
	// Background stays at or above best effort on the way, too.
	if raising {
		return append(background, bestEffort...)
	}
	return append(bestEffort, background...)
}

// steps opens the window wide enough for any CWmin that may be in force, and then narrows it.
func steps(category string, want radio.Window, highestMin radio.CW) []string {
	set := func(end string, cw radio.CW) string {
		return fmt.Sprintf("SET wmm_ac_%s_%s %d", category, end, cw.Exponent())
	}
	commands := []string{set("cwmax", max(want.Max, highestMin)), set("cwmin", want.Min)}
	if highestMin > want.Max {
		commands = append(commands, set("cwmax", want.Max))
	}
	return commands
}

func (s Socket) advertise(commands []string, queue radio.Window, onAir bool) error {
	refusal := s.sendAll(commands)
	if errors.Is(refusal, errRefused) {
		// Someone left a bad pair. hostapd kept our values all the same, which mended it, unless it is the queue's.
		refusal = s.sendAll(append(s.repairs(queue), commands...))
	}
	if refusal != nil || !onAir {
		return refusal
	}
	// SET answers OK even if the beacon could not be rebuilt, as in a channel switch.
	if serving, err := s.Serving(); err != nil || !serving {
		return err
	}
	return s.command("UPDATE_BEACON")
}

// sendAll carries on past a FAIL, and returns the first.
func (s Socket) sendAll(commands []string) (refusal error) {
	for _, command := range commands {
		err := s.command(command)
		if err != nil && !errors.Is(err, errRefused) {
			return err
		}
		refusal = cmp.Or(refusal, err)
	}
	return refusal
}
