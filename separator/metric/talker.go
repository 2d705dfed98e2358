package metric

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"unbraid/separator/internal/hermitian"
)

// talker follows one output of a room, block by block.
type talker struct {
	// Of the latest block, by frame, then band.
	powers   []float64
	presence []float64 // powers, made fit to compare between outputs
	wholes   [framesPerBlock]whole

	spectra [][]float64 // mean power by band of the latest blocks, whose least is the noise
	spoken  []speech    // the latest blocks of speech, oldest first

	silentFor, zeroFor int // blocks
}

// whole is one frame over all bands.
type whole struct {
	power    float64
	loudness float64 // like power, but weak bands count too
}

// hear takes output k of a block, and reports whether every frame has sound.
func (t *talker) hear(frames *[framesPerBlock]spectrogramFrame, k, outputs int) bool {
	if t.silentFor++; t.silentFor > forgetBlocks {
		t.spoken = nil
	}
	bands := len(frames[0]) / outputs / binsPerCell
	if t.powers == nil {
		t.powers, t.presence = make([]float64, framesPerBlock*bands), make([]float64, framesPerBlock*bands)
	}
	clear(t.powers)
	for f, frame := range frames {
		powers := t.powers[f*bands:][:bands]
		for bin := range bands * binsPerCell {
			powers[bin/binsPerCell] += hermitian.Power(frame[bin*outputs+k])
		}
		if floats.Sum(powers) == 0 {
			t.zeroFor++
			return false
		}
	}
	t.zeroFor = 0
	spectrum := make([]float64, bands)
	for powers := range slices.Chunk(t.powers, bands) {
		floats.AddScaled(spectrum, 1.0/framesPerBlock, powers)
	}
	t.spectra = appendLatest(t.spectra, spectrum, windowBlocks)
	t.weigh(bands)
	return true
}

// weigh sets wholes and presence. A cell is judged partly by its whole frame,
// since a band is more likely its talker's own while the other bands sound too.
func (t *talker) weigh(bands int) {
	for f := range t.wholes {
		powers := t.powers[f*bands:][:bands]
		sum, roots := floats.Sum(powers), 0.0
		for band, power := range powers {
			t.presence[f*bands+band] = math.Sqrt(power * math.Sqrt(power*sum))
			roots += math.Cbrt(power)
		}
		t.wholes[f] = whole{sum, roots * roots * roots}
	}
}

// speaks tells speech from leakage, noise and the end of an echo: much of it
// lies above the noise, in cells where no output is louder.
func (t *talker) speaks(loudest []float64) bool {
	const (
		aboveNoise = 8    // times its power, which steady noise seldom reaches in a cell
		leastOwned = 0.25 // of the block's power
		quietest   = 0.02 // of the talker's level
	)
	noise := slices.Clone(t.spectra[0])
	for _, spectrum := range t.spectra[1:] {
		for band, power := range spectrum {
			noise[band] = min(noise[band], power)
		}
	}
	var owned float64
	for i, power := range t.powers {
		if power >= loudest[i] && power > aboveNoise*noise[i%len(noise)] {
			owned += power
		}
	}
	return owned > leastOwned*floats.Sum(t.powers) && owned > quietest*t.level()
}

func (t *talker) remember(s speech) {
	t.spoken, t.silentFor = appendLatest(t.spoken, s, windowBlocks), 0
}

// level is the output's mean power while its talker speaks.
func (t *talker) level() (level float64) {
	for _, s := range t.spoken {
		level += s.power / float64(len(t.spoken))
	}
	return level
}

// appendLatest appends to a list that keeps only its last so many items.
func appendLatest[T any](list []T, item T, most int) []T {
	if len(list) == most {
		list = slices.Delete(list, 0, 1)
	}
	return append(list, item)
}
