package track

import (
	"math"

	"unbraid/separator"
	"unbraid/separator/internal/simd"
	"unbraid/separator/room/internal/grid"
)

// Now is the number of steps so far.
func (t *Tracker) Now() int { return t.frames.now }

// Reviewed is the step before which the last Review has judged all frames.
func (t *Tracker) Reviewed() int { return t.reviewed }

// InUse is the microphones that carry sound.
func (t *Tracker) InUse() separator.MicSet { return t.mics }

// First is the first step that is still kept.
func (t *Tracker) First() int { return t.frames.first }

// Kept is the most steps that are kept.
func (t *Tracker) Kept() int { return len(t.frames.ring) }

// Frame is the spectra of a step that is kept, by group and microphone.
func (t *Tracker) Frame(step int) []simd.Complex { return t.frames.at(step).raw }

// Won is the places that have won a frame from one step up to another.
func (t *Tracker) Won(from, to int) (places grid.Set) {
	for step := max(from, t.frames.first); step < min(to, t.frames.now); step++ {
		places |= t.frames.at(step).winners
	}
	return places
}

// Apart is the distance between two places, in scatters.
func (t *Tracker) Apart(a, b int) float32 {
	if t.shareMic(&t.Places[a], &t.Places[b]) {
		return 0
	}
	return t.scatter.apart(&t.Places[a].steering, &t.Places[b].steering)
}

// Rank is that of a place's microphone among those in use.
func (t *Tracker) Rank(k int) int { return (t.mics & separator.AllMics(t.Places[k].Mic)).Len() }

// Owned writes place k's share of each band of a step.
func (t *Tracker) Owned(dst []float32, k, step int) {
	simd.Affine(dst, 1, t.frames.at(step).power, grid.MaxPlaces*grid.Tiny)
	simd.Quotient(dst, t.owned(k, step), dst)
}

// Dominance is place k's share of a step's amplitude, where speech is strong.
func (t *Tracker) Dominance(k, step int) float32 {
	power, weights := t.frames.at(step).power[lowestBand:grid.LastVoiced], t.ownership.total[:grid.LastVoiced-lowestBand]
	simd.InverseRoot(weights, power, 1e-20)
	return simd.Dot(weights, t.owned(k, step)[lowestBand:]) / (simd.Dot(weights, power) + 1e-15)
}

// Clear writes values near 1 for the bands of a step that stand clear of steady noise.
func (t *Tracker) Clear(dst []float32, step int) {
	power := t.frames.at(step).power
	simd.Blend(dst, 1, power, noiseMargin, t.frames.noise, grid.Tiny)
	simd.Quotient(dst, power, dst)
}

const inFrameSum = grid.StepsPerFrame * 3 / 8

// inFrame weighs the short frames that make up a long one, as its window does.
var inFrame = func() (weights [grid.StepsPerFrame - 1]float32) {
	for i := range weights {
		weights[i] = float32(math.Pow(math.Sin(math.Pi*float64(i+1)/grid.StepsPerFrame), 4))
	}
	return weights
}()

// Share divides the bands of one of the latest long frames among talkers, who each have some places.
func (t *Tracker) Share(dst *grid.Cue, frame int, talkers []grid.Set) {
	total, start := t.ownership.total, (frame+1)*grid.StepsPerHop-len(inFrame)
	first := max(t.frames.first-start, 0)
	simd.Affine(total, 0, t.scatter, grid.Tiny*grid.MaxPlaces*grid.StepsPerFrame)
	for i := first; i < len(inFrame); i++ {
		simd.Accumulate(total, inFrame[i], t.frames.at(start+i).power)
	}
	listed := t.ownership.before
	clear(listed)
	for talker, places := range talkers {
		shares := dst.Shares[talker][:len(total)]
		simd.Affine(shares, 0, t.scatter, grid.Tiny)
		for k := range places.All {
			for i := first; i < len(inFrame); i++ {
				simd.Accumulate(shares, inFrame[i], t.owned(k, start+i))
			}
		}
		simd.Quotient(shares, shares, total)
		simd.Accumulate(listed, 1, shares)
		extend(dst.Shares[talker], len(total))
	}
	simd.Blend(dst.Clear[:len(total)], 1, total, noiseMargin*inFrameSum, t.frames.noise, 0)
	simd.Quotient(dst.Clear[:len(total)], total, dst.Clear)
	simd.Product(dst.Clear[:len(total)], dst.Clear, listed) // what is nobody's counts as noise
	extend(dst.Clear, len(total))
}

// extend gives the bands after the tracked ones the mean of the highest of those.
func extend(bands []float32, tracked int) {
	const highest = 48
	var mean float32
	for _, v := range bands[tracked-highest : tracked] {
		mean += v / highest
	}
	for band := tracked; band < len(bands); band++ {
		bands[band] = mean
	}
}
