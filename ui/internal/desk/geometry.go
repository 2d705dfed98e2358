package desk

import (
	"slices"
	"strings"

	"unbraid/audio/scene"
	"unbraid/separator/array"
)

// misfitSeconds is how long the geometry must fail most talkers before the
// user is told. A talker's first delays are often rough.
const misfitSeconds = 4

// ChooseArray says where the source's microphones are, by an array's name, a
// shape or a file of positions; "" is not known.
func (d *Desk) ChooseArray(spec string) bool {
	if spec = strings.TrimSpace(spec); spec != "" {
		if _, err := array.Load(spec); !d.Report(err) {
			return false
		}
	}
	*d.Setup.Array() = spec
	d.amendResult()
	switch {
	case d.Running() && d.changeArray():
	case d.Separated():
		d.startAt(d.place())
	default:
		d.sourceChanged()
	}
	d.suggestArray()
	return true
}

// changeArray keeps what the run has learnt, if neither array picks channels.
func (d *Desk) changeArray() (done bool) {
	chosen, _ := chosenChannels(d.Setup) // the run has opened with them
	geometry, err := chosenArray(d.Setup, d.run.demo)
	next := run{channels: chosen, array: geometry}
	if err != nil || geometry.Channels != nil || !slices.Equal(chosen, d.run.channels) || next.pick(slices.Max(d.Channels)+1) != nil {
		return false
	}
	d.Array, d.run.fitted = next.array, d.History.Now()
	d.unsay(aboutAction, aboutArray)
	return true
}

// Mapped reports whether it is known where the inputs are.
func (d *Desk) Mapped() bool { return d.Array.Mics != nil }

// orAll spells out a list of channels.
func orAll(channels []int, width int) []int {
	if channels == nil {
		for c := range width {
			channels = append(channels, c)
		}
	}
	return channels
}

func demoArray(info scene.Info) (a array.Array) {
	for _, p := range info.Array {
		a.Mics = append(a.Mics, array.Position{X: p[0], Y: p[1], Z: p[2]})
	}
	return a
}

func (d *Desk) tellMisfit() {
	var located, fitting int
	for _, t := range d.Talkers {
		if t.Located {
			located++
			if t.Direction.Fits {
				fitting++
			}
		}
	}
	if 2*fitting >= located {
		d.run.fitted = d.History.Now()
	}
	d.tell(aboutMisfit, d.History.Now()-d.run.fitted > misfitSeconds, func() Notice {
		return Notice{Text: "The array's geometry does not fit the delays that its microphones hear, so the map may be wrong. Check the array, its size and the order of the channels. Separation does not depend on it."}
	})
}
