package metric

import (
	"gonum.org/v1/gonum/floats"

	"unbraid/separator"
)

// Leakage in a room is measured in frames that hold the early echoes, and in
// cells of one frame by a band narrow enough to fall between harmonics.
const (
	roomFrame      = 0.128 // s
	binsPerCell    = 4     // about 31 Hz
	framesPerBlock = 8     // about 0.5 s
	windowBlocks   = 12    // about 6 s
	fewestBlocks   = 3     // of a talker's speech, before they count
	forgetBlocks   = 60    // of silence, after which a talker no longer counts
)

// roomEstimate estimates the index of outputs that are filtered differently at
// each frequency. It keeps the last 6 s that each talker spoke, so a pause
// changes neither their level nor their leakage.
type roomEstimate struct {
	analyzer *analyzer
	frames   [framesPerBlock]spectrogramFrame
	filled   int
	talkers  []talker  // by output
	usual    []float64 // running mean power of the outputs, by band

	silent separator.MicSet       // the outputs whose talkers are known to be
	spoken [separator.MaxMics]int // frames of this block in which they were not
}

func newRoomEstimate(rate, outputs int) *roomEstimate {
	a := newSpeechAnalyzer(rate, outputs, roomFrame)
	a.hi -= a.bins() % binsPerCell
	return &roomEstimate{analyzer: a, talkers: make([]talker, outputs), usual: make([]float64, a.bins()/binsPerCell)}
}

func (r *roomEstimate) feed(outputs []float32) {
	for width := len(r.talkers); len(outputs) >= width; {
		n := width * min(len(outputs)/width, r.analyzer.missing)
		if r.analyzer.write(outputs[:n]) {
			for k := range r.spoken {
				if !r.silent.Has(k) {
					r.spoken[k]++
				}
			}
			r.frames[r.filled] = r.analyzer.frame(r.frames[r.filled])
			if r.filled = (r.filled + 1) % framesPerBlock; r.filled == 0 {
				r.addBlock()
			}
		}
		outputs = outputs[n:]
	}
}

func (r *roomEstimate) addBlock() {
	var sounding []int
	for k := range r.talkers {
		if r.talkers[k].hear(&r.frames, k, len(r.talkers)) {
			sounding = append(sounding, k)
		}
	}
	floats.Scale(1-1.0/windowBlocks, r.usual)
	loudest, all := make([]float64, framesPerBlock*len(r.usual)), make([]float64, framesPerBlock*len(r.usual))
	for _, k := range sounding {
		t := &r.talkers[k]
		for i, power := range t.powers {
			loudest[i] = max(loudest[i], power)
			all[i] += t.presence[i]
			r.usual[i%len(r.usual)] += t.presence[i] / float64(windowBlocks*framesPerBlock*len(sounding))
		}
	}
	for _, j := range sounding {
		if t := &r.talkers[j]; r.spoken[j] > 0 && t.speaks(loudest) {
			t.remember(r.measure(j, sounding, all))
		}
	}
	clear(r.spoken[:])
}

func (r *roomEstimate) read() []Reading {
	readings := unknowns(len(r.talkers))
	for k := range readings {
		readings[k].Index, readings[k].Known = r.index(k)
	}
	return readings
}

func (r *roomEstimate) index(k int) (index float64, known bool) {
	t := &r.talkers[k]
	if len(t.spoken) < fewestBlocks || t.silentFor >= windowBlocks || t.zeroFor >= fewestBlocks {
		return 0, false
	}
	var sum leakage
	others := 0.0
	for j := range r.talkers {
		if j != k && sum.add(&r.talkers[j], j, k) {
			others++
		}
	}
	if others == 0 {
		return 0, false
	}
	return sum.index(others * t.level()), true
}
