package track

import (
	"unbraid/separator/internal/simd"
	"unbraid/separator/room/internal/grid"
	"unbraid/separator/room/internal/stft"
)

const (
	// A cell is an onset if it is onsetRise times louder than the sound just
	// before it, so that echoes have not built up, and clear of steady noise.
	onsetRise  = 4
	aboveNoise = 12
	trailDecay = 0.75 // per step, of the sound just before
	noiseRise  = 1.01 // per step: under 3 dB a second
	lowestBand = 8    // 250 Hz: below it all places are alike
	// A frame with fewer onsets has them by chance.
	leastOnsets, mostOnsets = 4, 64
)

// onset is one band of one frame, with its misfit to the places that it has been tried on.
type onset struct {
	band, place  int16   // the place that fits best, or -1
	best, second float32 // misfits among the places
	trial        float32 // the misfit to the candidate
}

// frame is one short frame.
type frame struct {
	step int
	raw  []simd.Complex // by group and microphone
	// unit has each band's vector at unit length, by group and microphone. Its
	// magnitudes are compressed, since a head or a baffle makes them vary with frequency.
	unit     []simd.Complex
	power    []float32 // by band
	onsets   []onset
	won      [grid.MaxPlaces]float32 // by place: 1 if it surely sounds here
	winners  grid.Set                // the places for which that is over leastWon
	trialWon float32                 // the same for the candidate that was last weighed
}

// frames cuts the input into short frames, finds their onsets, and keeps the latest.
type frames struct {
	mics, groups int
	analyzer     *stft.Analyzer
	ring         []frame
	first, now   int // the frames that are kept
	sounding     int // frames since digital silence

	// By band, smoothed over its neighbours: the power of this frame and the
	// last, of those before, and of steady noise.
	level, last, trail, noise []float32
	lengths                   []simd.Real
}

func newFrames(g grid.Grid, kept int) *frames {
	bands := g.Fine() * simd.Lanes
	rows := grid.Rows[float32](4, bands)
	f := &frames{
		mics: g.Mics, groups: g.Fine(), analyzer: stft.NewAnalyzer(g, stft.Hann(g), g.Step()), ring: make([]frame, kept),
		level: rows[0], last: rows[1], trail: rows[2], noise: rows[3], lengths: make([]simd.Real, g.Fine()),
	}
	unit, power, onsets := grid.Rows[simd.Complex](2*kept, f.groups*g.Mics), grid.Rows[float32](kept, bands), make([]onset, kept*bands)
	for i := range f.ring {
		f.ring[i] = frame{raw: unit[kept+i], unit: unit[i], power: power[i], onsets: onsets[i*bands : i*bands : (i+1)*bands]}
	}
	return f
}

func (f *frames) reset() {
	f.analyzer.Reset()
	f.first, f.now, f.sounding = 0, 0, 0
}

func (f *frames) at(step int) *frame { return &f.ring[step%len(f.ring)] }

func (f *frames) hear(src []float32) {
	for len(src) > 0 {
		var complete bool
		if src, complete = f.analyzer.Fill(src); complete {
			f.keep(f.at(f.now))
			f.now++
			f.first = max(f.first, f.now-len(f.ring))
		}
	}
}

func (f *frames) keep(to *frame) {
	*to = frame{step: f.now, raw: to.raw, unit: to.unit, power: to.power, onsets: to.onsets[:0]}
	sounds := f.analyzer.Analyze(to.raw)
	copy(to.unit, to.raw)
	if copy(to.power, stft.Powers(f.lengths, to.raw, f.mics)); !sounds {
		f.sounding = 0
		return
	}
	simd.Compress(to.unit)
	squares := stft.Powers(f.lengths, to.unit, f.mics)
	simd.InverseRoot(squares, squares, grid.Tiny)
	for g := range f.lengths {
		simd.Scale(to.unit[g*f.mics:][:f.mics], to.unit[g*f.mics:], &f.lengths[g])
	}
	f.findOnsets(to)
}

func (f *frames) findOnsets(in *frame) {
	// Frames that overlap the silence before are too quiet to show the noise.
	const unfinished = 3
	inner := f.level[1 : len(f.level)-1]
	simd.Blend(inner, 1.0/3, in.power, 1.0/3, in.power[1:], 0)
	simd.Accumulate(inner, 1.0/3, in.power[2:])
	if f.sounding++; f.sounding <= unfinished {
		copy(f.last, f.level)
		copy(f.trail, f.level)
		copy(f.noise, f.level)
		return
	}
	for band := lowestBand; band < len(inner); band++ {
		if least := onsetRise * f.trail[band]; f.level[band] > least && in.power[band] > least && f.level[band] > aboveNoise*f.noise[band] {
			in.onsets = append(in.onsets, onset{band: int16(band)})
		}
	}
	in.onsets = thin(in.onsets)
	simd.Blend(f.trail, trailDecay, f.trail, 1-trailDecay, f.last, grid.Tiny)
	simd.Affine(f.noise, noiseRise, f.noise, grid.Tiny)
	simd.Least(f.noise, f.noise, f.trail)
	f.last, f.level = f.level, f.last
}

// thin keeps at most mostOnsets, evenly spread: neighbours tell much the same.
func thin(onsets []onset) []onset {
	if len(onsets) < leastOnsets {
		return onsets[:0]
	}
	kept := min(len(onsets), mostOnsets)
	for i := range kept {
		onsets[i] = onsets[i*len(onsets)/kept]
	}
	return onsets[:kept]
}

// since gives the frames with onsets, from a step on.
func (f *frames) since(step int) func(yield func(*frame) bool) {
	return func(yield func(*frame) bool) {
		for s := max(step, f.first); s < f.now; s++ {
			if frame := f.at(s); len(frame.onsets) > 0 && !yield(frame) {
				return
			}
		}
	}
}
