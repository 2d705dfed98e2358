package learn

import (
	"unbraid/separator/internal/simd"
	"unbraid/separator/room/internal/grid"
)

const (
	// A cell has half its weight once the others' share of it is purity.
	purity = 0.007
	// leastMeasured is added to a measured share, so that a sure cue can overrule it.
	leastMeasured = 0.01
	// A voice's pitch lies between these bands: about 90 and 310 Hz.
	lowPitch, highPitch = 3, 10
	// leastGuided is added where a guide measures too, so that the guide can.
	leastGuided = 0.12
	// A cell's weight grows as it gets quieter, down to quietShare of its band's usual power.
	quietShare = 0.1
)

// measure finds each talker's power in one group of the pending frames, by the
// filters of the last sweep.
func (l *Learner) measure(worker, group int) {
	h, powers := l.history, l.spaces[worker].bySlot
	first, count := l.span(group)
	for k := range l.talkers {
		t := &l.talkers[k]
		for start, end := range h.runs(h.first, h.now) {
			clear(powers[start:end])
			for i, frames := range h.spectra[group] {
				e := first + i%count
				simd.AddPower(powers[start:end], frames[start*l.Mics:], t.meter[e*l.Mics:][:l.Mics], &t.meterGain[e])
			}
			for slot := start; slot < end; slot++ {
				*lanes(h.frames[slot].shares[k], group) = powers[slot]
			}
		}
	}
}

// sharpen brings a frame's measured powers into its shares and weights. A cell
// counts for a talker if both the filters and the cue give it to them: the filters
// are the sharper, but left alone they would confirm their own mistakes.
func (l *Learner) sharpen(f *frame) {
	shares, sum, scratch, amplitude := f.shares[:len(l.talkers)], l.scratch[0], l.scratch[1], l.scratch[2]
	normalise(shares, sum)
	for _, share := range shares {
		guide := guided(share)
		simd.Affine(share[:len(guide)], 1, share, leastGuided)
		simd.Product(share[:len(guide)], share, guide)
	}
	normalise(shares, sum)
	simd.InverseRoot(amplitude, f.power, grid.Tiny)
	simd.Product(amplitude, amplitude, f.power)
	for k, share := range shares {
		weight, cue := f.weights[k], f.Shares[k]
		simd.Affine(weight, 1, share, leastMeasured)
		simd.Product(weight, weight, cue)
		// Or a talker who is mostly louder in a band would come to have all of it.
		simd.Affine(scratch, 1, l.talkers[k].level, 1e-4)
		simd.Quotient(weight, weight, scratch)
		copy(guided(weight), guided(cue))
		// A talker's bands come and go together.
		simd.Affine(scratch, 1, share, leastMeasured)
		simd.Affine(weight, grid.Sqrt(simd.Dot(scratch[grid.FirstVoiced:grid.LastVoiced], amplitude[grid.FirstVoiced:])), weight, 0)
		for band := lowPitch; band < highPitch; band++ {
			guided(weight)[band] *= harmonicShare(scratch, amplitude, band)
		}
		simd.Blend(share, 0.5, share, 0.5, cue, 0)
		copy(guided(share), guided(cue))
	}
}

// harmonicShare is a talker's share of the second to fourth harmonics of a band,
// where places differ more than in the band itself.
func harmonicShare(share, amplitude []float32, band int) float32 {
	own, all := float32(0), float32(grid.Tiny)
	for harmonic := 2; harmonic <= 4; harmonic++ {
		for b := harmonic * band; b < harmonic*(band+1); b++ {
			own, all = own+share[b]*amplitude[b], all+amplitude[b]
		}
	}
	return own / all
}

// weigh finds a frame's shares, and its weights: high where a talker is alone.
func (l *Learner) weigh(f *frame, measured bool) {
	count := len(l.talkers)
	shares, weights, sum, scratch, quiet := f.shares[:count], f.weights[:count], l.scratch[0], l.scratch[1], l.scratch[2]
	for k, cue := range f.Shares[:count] {
		copy(guided(cue), cue)
		copy(weights[k], cue)
		if !measured {
			copy(shares[k], cue)
		}
	}
	if measured {
		l.sharpen(f)
	}
	normalise(weights, sum)
	simd.Blend(quiet, 1, f.power, quietShare, l.history.usual, 0)
	simd.InverseRoot(quiet, quiet, grid.Tiny)
	copy(guided(f.Clear), f.Clear)
	simd.Product(quiet, quiet, f.Clear)
	for k, weight := range weights {
		simd.Affine(scratch, -1/purity, weight, 1+1/purity)
		simd.Quotient(weight, weight, scratch)
		simd.Product(weight, weight, quiet)
		simd.Affine(weight, f.Speech[k], weight, 0)
	}
}

// normalise makes rows add up to 1 in each band.
func normalise(rows [][]float32, sum []float32) {
	clear(sum)
	for _, row := range rows {
		simd.Blend(sum, 1, sum, 1, row, grid.Tiny)
	}
	for _, row := range rows {
		simd.Quotient(row, row, sum)
	}
}
