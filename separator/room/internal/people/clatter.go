package people

import (
	"unbraid/separator/room/internal/grid"
	"unbraid/separator/room/internal/voice"
)

const (
	// A place is a voice, or is none, once it is so many frames to that side.
	vocalFrames = 1.2
	// A place without a voice is a person's echo if this share of its frames lies in their speech.
	echoShare = 0.85
)

// isVocal reports whether a record is a voice. If not, it makes it an echo, or nobody.
func (l *List) isVocal(r int) bool {
	own, needed := &l.records[r], float32(vocalFrames)
	if own.clatter {
		needed *= 2.5
	} else if l.announced && l.count() < l.outputs {
		needed /= 3
	}
	if own.host == r && own.voice.Vocal() < -vocalFrames {
		l.yield(r, none)
	}
	if own.host == r || own.voice.Vocal() >= needed {
		if own.since > 0 && l.stretches != nil {
			own.serial = l.rename(r, own.since)
		}
		own.clatter, own.since = false, 0
		return true
	}
	if own.host, own.odds = l.sameSpot(r), nearOdds; own.host == none {
		own.host, own.odds = l.echoOf(r), 0
	}
	return false
}

// sameSpot finds a host who has a place that cannot be told from a record's, or none.
func (l *List) sameSpot(r int) int {
	for _, other := range l.byAge {
		if host := l.records[other].host; other != r && host != none && l.records[r].apart[other] < nearApart && l.records[other].voice.Vocal() > 0 {
			return host
		}
	}
	return none
}

// echoOf finds the host in whose speech nearly all of a record's frames lie, or none.
func (l *List) echoOf(r int) int {
	own := &l.records[r]
	best, most := none, echoShare*own.voice.Frames+1
	if own.clatter {
		return none
	}
	for _, other := range l.byAge {
		if host := l.records[other].host; other != r && host != none && own.joint[other] > most {
			best, most = host, own.joint[other]
		}
	}
	return best
}

// dropClatter forgets what a place without a voice has sounded like, before a frame.
// Someone may yet speak from there, whose voice it would spoil.
func (r *record) dropClatter(step int) {
	vocal, paused := r.voice.Vocal(), step-r.heard > pauseSteps
	if r.heard = step; r.host == none && (vocal < -vocalFrames || vocal < 0 && paused) {
		if paused || r.clatter { // a voice under others may seem to have no pitch at first
			r.since = step
		}
		r.clatter = r.surelyNobody()
		r.voice, r.joint = voice.Profile{}, [mostRecords]float32{}
	}
}

func (r *record) surelyNobody() bool {
	const enough = 6 // frames without a voice
	return r.host == none && (r.clatter || r.voice.Frames >= enough)
}

// Clatter is the places that are surely nobody.
func (l *List) Clatter() (places grid.Set) {
	for _, r := range l.byAge {
		if own := &l.records[r]; own.place != none && own.surelyNobody() {
			places |= 1 << own.place
		}
	}
	return places
}
