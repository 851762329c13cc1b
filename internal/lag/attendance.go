package lag

import (
	"slices"

	"github.com/cwtune/cwtune/internal/when"
	"github.com/cwtune/cwtune/radio"
)

const (
	// A device that is gone for over longestAbsence has been elsewhere, unless the AP itself left its channel or hung.
	longestAbsence = 2 * when.Minute
	// Devices that are dropped within atOnce seconds of each other are dropped together.
	atOnce = 3
)

// attendance is when a device was there.
type attendance struct {
	// present is false once its leaving has been told. It was last listed in seenPoll, at seenAt.
	present  bool
	seenPoll uint64
	seenAt   int64
	// inUse says that it had traffic shortly before that.
	inUse bool
	// left is its last leaving.
	left departure
}

type departure struct {
	// at is zero if there was none. silentFrom is when it had stopped answering before.
	at, silentFrom int64
	// outage says that all devices had stopped with it.
	inUse, outage bool
}

func (j *Journal) tell(at int64, event PresenceEvent, devices ...radio.Identity) {
	if len(devices) > 0 || event == Roll {
		j.facts = append(j.facts, Fact{Span: when.At(at), Presence: &Presence{event, devices}})
	}
}

// takeAttendance waits for a second dump that lacks a station, since one can skip it while others come and go.
func (j *Journal) takeAttendance(at when.Span, p *Poll) {
	if j.byMAC == nil {
		j.byMAC = map[string]*device{}
	}
	var joined []*device
	for i := range p.Readings {
		r := &p.Readings[i]
		d := j.byMAC[r.MAC]
		if d == nil {
			d = &device{Identity: radio.Identity{MAC: r.MAC}}
			j.devices, j.byMAC[r.MAC] = append(j.devices, d), d
		}
		if d.present && r.rejoined {
			j.leave(d)
		}
		if !d.present {
			joined = append(joined, d)
		}
		d.present, d.seenPoll, d.seenAt, d.inUse = true, j.poll, j.now, r.latelyInUse || r.InUse
	}
	j.devices = slices.DeleteFunc(j.devices, func(d *device) bool {
		if d.present && j.poll-d.seenPoll > 1 {
			j.leave(d)
		}
		gone := j.now - d.seenAt
		forgotten := gone > int64(longestOutage.Seconds()) || (gone > longestAbsence && !d.inUse)
		if forgotten {
			delete(j.byMAC, d.MAC)
		}
		return forgotten
	})
	if j.poll == 1 {
		j.CallRoll(at.Start)
		return
	}
	var identities []radio.Identity
	for _, d := range joined {
		identities = append(identities, d.Identity)
		j.addAbsence(d)
	}
	j.tell(j.now, Joined, identities...)
}

func (j *Journal) leave(d *device) {
	d.present, d.left = false, departure{at: d.seenAt, silentFrom: d.seenAt, inUse: d.inUse, outage: d.bout.outage}
	if held := d.bout.held; held != nil && mostly(held.Figures.Stopped) {
		d.left.silentFrom = held.Start
	}
	d.bout.forget()
	j.tell(d.seenAt, Left, radio.Identity{MAC: d.MAC})
}

// addAbsence makes a run of the time for which a device was away, if it was in use when it left.
// Only a reader of every radio's log can tell whether it was on another meanwhile.
func (j *Journal) addAbsence(d *device) {
	away := when.Span{Start: min(d.left.silentFrom, j.now-1), End: j.now}
	f := Figures{Dropped: 1, Switched: oneIf(j.switchedAt >= away.Start-atOnce), Radar: oneIf(j.radarAt >= away.Start-atOnce)}
	if !d.left.inUse || (away.Seconds() > longestAbsence && f.Switched+f.Radar == 0 && !d.left.outage) {
		return
	}
	// If no other was in use, the idle ones show whether the AP dropped everyone.
	for _, inUse := range []bool{true, false} {
		for _, peer := range j.devices {
			dropped := peer.left.at != 0 && when.At(peer.left.at).Gap(when.At(d.left.at)) <= atOnce
			if peer != d && ((dropped && peer.left.inUse == inUse) || (!dropped && peer.present && peer.inUse == inUse)) {
				f.Peers, f.LatePeers = f.Peers+1, f.LatePeers+oneIf(dropped)
			}
		}
		if f.Peers > 0 {
			break
		}
	}
	seconds := float32(away.Seconds())
	j.close(new(&Run{Span: away, MAC: d.MAC, Cause: f.cause(), LateSeconds: seconds, StarvedSeconds: seconds, Figures: f}))
}

// CallRoll tells who is there, so that a reader who begins at this fact needs none before it.
func (j *Journal) CallRoll(at int64) {
	var present []radio.Identity
	for _, d := range j.devices {
		if d.present {
			present = append(present, d.Identity)
		}
	}
	j.tell(at, Roll, present...)
}

// Wanted returns the devices whose names should be looked up: those in use, and those that have none yet.
func (j *Journal) Wanted() (macs []string) {
	for _, d := range j.devices {
		if d.inUse || (d.present && d.Name == "") {
			macs = append(macs, d.MAC)
		}
	}
	return macs
}

// Identify tells of those identities that are new.
func (j *Journal) Identify(identities []radio.Identity) {
	var changed []radio.Identity
	for _, id := range identities {
		if d := j.byMAC[id.MAC]; d != nil && id.Or(d.Identity) != d.Identity {
			d.Identity = id.Or(d.Identity)
			changed = append(changed, d.Identity)
		}
	}
	j.tell(j.now, Named, changed...)
}
