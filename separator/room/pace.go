package room

import (
	"cmp"

	"unbraid/separator"
)

// pace is μ and β in seconds.
type pace struct {
	memory float32 // of each talker's own speech
	glide  float32 // in which the filters in use cover 1-1/e of the way to the newest

	heldMu, heldBeta float64 // what stands in for a value that cannot be used, or 0
}

// The usable times, in seconds. A memory must hold a few frames, and no glide
// is faster than the crossfade.
const (
	leastMemory, mostMemory = 0.5, 600
	leastGlide, mostGlide   = 0.03, 120
)

func paceOf(p *separator.Params, rate int) pace {
	usual, samples := separator.Params{Method: separator.Room}.WithDefaults(rate), float64(rate)
	memory, glide := 1/((1-cmp.Or(p.BetaY, usual.BetaY))*samples), 1/(cmp.Or(p.Mu, usual.Mu)*samples)
	usableMemory, usableGlide := min(max(memory, leastMemory), mostMemory), min(max(glide, leastGlide), mostGlide)
	result := pace{memory: float32(usableMemory), glide: float32(usableGlide)}
	if usableMemory != memory {
		result.heldBeta = 1 - 1/(usableMemory*samples)
	}
	if usableGlide != glide {
		result.heldMu = 1 / (usableGlide * samples)
	}
	return result
}
