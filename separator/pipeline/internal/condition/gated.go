package condition

import "unbraid/separator"

const (
	// gatedBelow is the most energy of a closed gate, as a share of the loudest channel's.
	gatedBelow = 1e-5
	// gatedTicks make a turn.
	gatedTicks = 20
)

// turnTaking finds channels that fall silent in turn, as a call's tracks and
// gated microphones do. No fault does that: it is never the others' turn to fail.
type turnTaking struct {
	// without counts ticks in which one channel was the loudest and another was silent.
	without [separator.MaxMics][separator.MaxMics]uint8
	gated   separator.MicSet
}

func (t *turnTaking) add(channels []channel, among separator.MicSet) {
	loudest := among.First()
	for mic := range each(among) {
		if channels[mic].energy > channels[loudest].energy {
			loudest = mic
		}
	}
	for mic := range each(among &^ (1 << loudest)) {
		n := &t.without[loudest][mic]
		if *n < gatedTicks && channels[mic].energy < gatedBelow*channels[loudest].energy {
			*n++
		}
		if *n == gatedTicks && t.without[mic][loudest] == gatedTicks {
			t.gated |= 1<<mic | 1<<loudest
		}
	}
}
