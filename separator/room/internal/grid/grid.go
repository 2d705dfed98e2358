// Package grid holds the sizes that the parts of the room method share.
package grid

import (
	"math"
	"math/bits"

	"unbraid/separator"
	"unbraid/separator/internal/fft"
	"unbraid/separator/internal/simd"
)

const (
	// A long frame must hold most of a room's echo for one matrix per frequency
	// to describe it. Half the length loses about 4 dB; more learns too slowly.
	frameSeconds = 0.5
	// Bins is the number of a long frame's bins in a band. A band is about 31 Hz,
	// and one bin of a short frame.
	Bins = fft.BinsPerElement
	// StepsPerFrame counts the steps between short frames in one long frame.
	StepsPerFrame = 2 * Bins
	// StepsPerHop counts those from one long frame to the next.
	StepsPerHop = StepsPerFrame / 4
	fineGroups  = 32
	// Who speaks shows best from band FirstVoiced up to LastVoiced: 500 Hz to 4 kHz.
	FirstVoiced, LastVoiced = 16, 128
	// MaxPlaces is the most places that are followed.
	MaxPlaces = 32
	// Tiny keeps a divisor above zero.
	Tiny = 1e-30
)

// Grid divides time into long and short frames, and frequency into bands. A
// group is simd.Lanes neighbouring bands.
type Grid struct {
	separator.Shape
	Size int // samples in a long frame
}

// New returns the Grid for a shape.
func New(shape separator.Shape) Grid {
	return Grid{Shape: shape, Size: fft.Size(int(frameSeconds * float64(shape.Rate)))}
}

// Listed is the most people whose long filters are learnt. Those past Sources have
// no output, and are only kept out of the others.
func (g Grid) Listed() int { return min(g.Sources+2, separator.MaxMics) }

// Step is the samples between short frames, which are twice as long.
func (g Grid) Step() int { return g.Size / StepsPerFrame }

// Hop is the samples between long frames.
func (g Grid) Hop() int { return StepsPerHop * g.Step() }

// Steps is the number of short frames that start within a time.
func (g Grid) Steps(seconds float64) int { return int(seconds * float64(g.Rate) / float64(g.Step())) }

// HopSeconds is the time between long frames.
func (g Grid) HopSeconds() float32 { return float32(g.Hop()) / float32(g.Rate) }

// BandHz is the width of a band.
func (g Grid) BandHz() float64 { return float64(g.Rate) * Bins / float64(g.Size) }

// Groups counts the groups that are passed: all, up to about 24 kHz.
func (g Grid) Groups() int { return min(g.Size/2/Bins/simd.Lanes, 3*fineGroups) }

// Fine counts the groups up to about 8 kHz, where speech has nearly all its
// power. Talkers are tracked there, and each bin gets a filter of its own.
func (g Grid) Fine() int { return min(g.Groups(), fineGroups) }

// Cue is what the list of talkers says of one long frame.
type Cue struct {
	Clear []float32 // by band: near 1 where the sound stands clear of steady noise

	// By talker.
	Shares [][]float32                // of the power in each band
	Speech [separator.MaxMics]float32 // 1 if they speak, and 0 if not
	Travel [separator.MaxMics]float32 // how far they walk; 1 is far enough to be told from where they were
}

// Rows returns rows slices of one length, cut from one allocation.
func Rows[T float32 | complex64 | simd.Real | simd.Complex](rows, length int) [][]T {
	all, cut := make([]T, rows*length), make([][]T, rows)
	for i := range cut {
		cut[i] = all[i*length : (i+1)*length : (i+1)*length]
	}
	return cut
}

// Sqrt is math.Sqrt for float32.
func Sqrt(v float32) float32 { return float32(math.Sqrt(float64(v))) }

// Exp is math.Exp for float32.
func Exp(v float32) float32 { return float32(math.Exp(float64(v))) }

// Bands counts the bands of the fine groups.
func (g Grid) Bands() int { return g.Fine() * simd.Lanes }

// Elements is the number of filters that are learnt, each for simd.Lanes
// frequencies: Bins for each fine group, then one for each of the others.
func (g Grid) Elements() int { return g.Fine()*Bins + g.Groups() - g.Fine() }

// Solution is one talker's ideal filters, by element.
type Solution struct {
	Goal []simd.Complex // by microphone
	// Metric is a factored matrix Q: a filter h costs (h-Goal)ᴴQ(h-Goal).
	Metric []simd.Complex
}

// Set has bit k set for place, person or output k.
type Set uint64

// Has reports whether k is in the Set.
func (s Set) Has(k int) bool { return s>>k&1 == 1 }

// Len is the number of members.
func (s Set) Len() int { return bits.OnesCount64(uint64(s)) }

// First is the lowest member, or 64.
func (s Set) First() int { return bits.TrailingZeros64(uint64(s)) }

// All gives the members in order.
func (s Set) All(yield func(int) bool) {
	for ; s != 0 && yield(s.First()); s &= s - 1 {
	}
}

// Pow is math.Pow for float32.
func Pow(v, exponent float32) float32 { return float32(math.Pow(float64(v), float64(exponent))) }

// Log is math.Log for float32.
func Log(v float32) float32 { return float32(math.Log(float64(v))) }
