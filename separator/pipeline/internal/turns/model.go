package turns

import (
	"math"

	"unbraid/separator"
)

// An output holds its talker, noise, and leakage from the others. The model
// learns the last two by band, and calls what they cannot explain speech.
const (
	noiseQuantile, speechQuantile, leakQuantile = 0.1, 0.75, 0.5
	// aboveNoise is how many times the noise's quantile a band must have.
	aboveNoise = 3
	// mostLeak bounds the learnt leakage, and stands for it until it is known.
	// More than this is a talker who never pauses.
	mostLeak = 0.1
)

// A frame is clear speech if the power that its output owns, in the bands with
// clearMargin times the usual leakage, is clearShare of the talker's usual
// power. It is faint speech with the usual leakage and faintShare.
const (
	clearMargin, clearShare = 16, 0.03
	faintShare              = 0.001
)

// evidence is what one frame says of one talker.
type evidence uint8

const (
	noSpeech evidence = iota
	faintSpeech
	clearSpeech
)

// output is what is known of one output: counts, and their quantiles as last taken.
type output struct {
	noiseCounts  [bandCount]histogram
	speechCounts histogram              // of the frames in which its talker prevails
	leakCounts   [][bandCount]histogram // by the other output: this one's power over that one's ringing

	noise  [bandCount]float32
	speech float32
	leak   [separator.MaxMics][bandCount]float32
}

type model struct {
	memory  float32 // frames
	outputs []*output
	stale   int // frames counted since the quantiles were taken
}

// learn counts a frame, for the outputs that have a talker.
func (m *model) learn(spectra []spectrum, heard separator.MicSet) {
	m.grow(len(spectra))
	const refreshFrames = 16
	if m.stale++; m.stale >= refreshFrames {
		m.refresh()
	}
	leader, leads := m.leader(spectra)
	for k, s := range spectra {
		if !heard.Has(k) {
			continue
		}
		o := m.outputs[k]
		if leads && k == leader {
			o.speechCounts.add(levelOf(float64(s.owned.power())), m.memory)
		}
		for b, total := range s.total {
			if total == 0 { // an output that is not in use yet, or dropped input
				continue
			}
			o.noiseCounts[b].add(total, m.memory)
			if leads && k != leader {
				ratio := unity + int(total) - int(spectra[leader].ringing[b])
				o.leakCounts[leader][b].add(level(min(max(ratio, 1), math.MaxUint8)), m.memory)
			}
		}
	}
}

func (m *model) grow(sources int) {
	for len(m.outputs) < sources {
		m.outputs = append(m.outputs, new(output))
	}
	for _, o := range m.outputs {
		o.leakCounts = append(o.leakCounts, make([][bandCount]histogram, len(m.outputs)-len(o.leakCounts))...)
	}
}

// leader is the output that owns most of a frame's power, if one does and it is not noise.
func (m *model) leader(spectra []spectrum) (k int, leads bool) {
	var sum float32
	for k := range spectra {
		sum += spectra[k].total.power()
	}
	for k := range spectra {
		var noise float32
		for _, p := range m.outputs[k].noise {
			noise += p
		}
		if spectra[k].owned.power() > max(sum/2, aboveNoise*noise) {
			return k, true
		}
	}
	return 0, false
}

// refresh takes the quantiles again, if there are new counts.
func (m *model) refresh() {
	if m.stale == 0 {
		return
	}
	m.stale = 0
	for k, o := range m.outputs {
		o.speech = o.speechCounts.quantile(speechQuantile)
		for b := range bandCount {
			o.noise[b] = o.noiseCounts[b].quantile(noiseQuantile)
			for j := range o.leakCounts {
				if counts := &o.leakCounts[j][b]; counts.sum > 0 {
					o.leak[j][b] = min(counts.quantile(leakQuantile), mostLeak)
				} else if j != k {
					o.leak[j][b] = mostLeak
				}
			}
		}
	}
}

// weigh says whether output k's talker speaks in a frame.
func (m *model) weigh(spectra []spectrum, k int) evidence {
	o := m.outputs[k]
	var clearPower, faintPower float32
	for b := range bandCount {
		var leakage float32
		for j := range spectra {
			leakage += o.leak[j][b] * spectra[j].ringing[b].power()
		}
		excess, owned := spectra[k].total[b].power()-aboveNoise*o.noise[b], spectra[k].owned[b].power()
		if excess > leakage {
			faintPower += owned
		}
		if excess > clearMargin*leakage {
			clearPower += owned
		}
	}
	switch {
	case o.speech == 0:
	case clearPower > clearShare*o.speech:
		return clearSpeech
	case faintPower > faintShare*o.speech:
		return faintSpeech
	}
	return noSpeech
}
