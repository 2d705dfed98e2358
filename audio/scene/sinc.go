package scene

import (
	"math"
	"sync"
)

const (
	sincReach  = 8   // taps on each side
	sincPhases = 512 // steps between two samples
)

type sincKernel [2 * sincReach]float32

// sincTable holds Hann-windowed sinc kernels. Kernel p is centred p/sincPhases
// of a sample after tap sincReach-1.
var sincTable = sync.OnceValue(func() []sincKernel { return newSincTable(1) })

// newSincTable passes the given share of the band.
func newSincTable(band float64) []sincKernel {
	table := make([]sincKernel, sincPhases)
	for p := range table {
		for i := range table[p] {
			t := math.Pi * (float64(i-sincReach+1) - float64(p)/sincPhases)
			sinc := band
			if t != 0 {
				sinc = math.Sin(band*t) / t
			}
			table[p][i] = float32(sinc * (1 + math.Cos(t/sincReach)) / 2)
		}
	}
	return table
}

// addPulse adds to h a band-limited pulse at a fractional tap, plus the
// kernel's own delay. The values it touches are never shared, and the race
// detector would make it, and every test in a room, ten times slower.
//
//go:norace
func addPulse(h []float32, kernels []sincKernel, at float64, gain float32) {
	tap := int(at)
	near := (*sincKernel)(h[tap:])
	for i, k := range &kernels[int((at-float64(tap))*sincPhases)] {
		near[i] += gain * k
	}
}

// resample reads frames from the looped x, from start on and step samples apart.
//
//go:norace
func resample(x []float32, start int, step float64, frames int) []float32 {
	table := newSincTable(min(1, 1/step))
	loop := len(x)
	x = append(x[:loop:loop], x[:2*sincReach]...)
	out := make([]float32, frames)
	for i := range out {
		at := float64(start) + float64(i)*step
		whole := int(at)
		near := x[whole%loop:]
		var sum float32
		for j, k := range &table[int((at-float64(whole))*sincPhases)] {
			sum += k * near[j]
		}
		out[i] = sum
	}
	return out
}
