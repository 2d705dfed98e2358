package scene

import (
	"math"
	"math/rand/v2"
	"time"
)

const (
	speedOfSound = 343.0 // m/s
	arrayRadius  = 0.06  // m
	headHeight   = 0.25  // m above the array
)

type point [3]float64 // metres from a corner of the floor

func (p point) plus(q point) point { return point{p[0] + q[0], p[1] + q[1], p[2] + q[2]} }

var (
	roomSize    = point{6.1, 4.7, 2.9}
	arrayCentre = point{2.8, 2.2, 1.1}
)

// seat is a place as seen from the array.
type seat struct{ azimuth, distance float64 }

func (s seat) at(height float64) point {
	sin, cos := math.Sincos(s.azimuth)
	return point{arrayCentre[0] + s.distance*cos, arrayCentre[1] + s.distance*sin, arrayCentre[2] + height}
}

// randomSeats spreads n seats around the array, never close together. They
// stay on one side of it, since two microphones cannot tell front from back.
func randomSeats(n int, rng *rand.Rand) []seat {
	seats := make([]seat, n)
	for i, place := range rng.Perm(n) {
		azimuth := math.Pi * (float64(place) + 0.25 + 0.5*rng.Float64()) / float64(n)
		seats[i] = seat{azimuth: azimuth, distance: 0.8 + 0.4*rng.Float64()}
	}
	return seats
}

// room is a box with equal walls and a ring of microphones, simulated by the
// image method (Allen and Berkley, 1979).
type room struct {
	rate       float64
	taps       int
	mics       []point
	reflection float64 // amplitude left after one wall
	energy     float64 // of a source's response, averaged over the microphones
}

func newRoom(rate, mics, sources int, rt60 time.Duration) *room {
	x, y, z := roomSize[0], roomSize[1], roomSize[2]
	meanFreePath := 2 * x * y * z / (x*y + y*z + z*x)
	// Eyring's formula assumes a diffuse field. In a box, sound along the long
	// axis meets fewer walls and lingers, which this factor makes up for.
	const lingering = 1.17
	walls := speedOfSound * rt60.Seconds() / meanFreePath / lingering
	r := &room{
		rate:       float64(rate),
		taps:       int(float64(rate) * rt60.Seconds()),
		reflection: math.Pow(1e-3, 1/walls),
		energy:     level * level / float64(sources),
	}
	for _, mic := range ring(mics) {
		r.mics = append(r.mics, arrayCentre.plus(mic))
	}
	return r
}

// ring places microphones about the origin, anticlockwise from +x.
func ring(mics int) [][3]float64 {
	places := make([][3]float64, mics)
	for m := range places {
		sin, cos := math.Sincos(2 * math.Pi * float64(m) / float64(mics))
		places[m] = [3]float64{arrayRadius * cos, arrayRadius * sin, 0}
	}
	return places
}

// responses is the impulse response from a seat to each microphone.
func (r *room) responses(s seat) [][]float32 { return r.responsesFrom(s.at(headHeight)) }

func (r *room) responsesFrom(source point) [][]float32 {
	responses := make([][]float32, len(r.mics))
	var energy float64
	for m, mic := range r.mics {
		responses[m] = r.response(source, mic)
		for _, v := range responses[m] {
			energy += float64(v * v)
		}
	}
	gain := float32(math.Sqrt(r.energy * float64(len(r.mics)) / energy))
	for _, response := range responses {
		for i := range response {
			response[i] *= gain
		}
	}
	return responses
}

// response touches nothing that is shared, and so is spared the race detector, like addPulse.
//
//go:norace
func (r *room) response(source, mic point) []float32 {
	reach := float64(r.taps) / r.rate * speedOfSound
	var axes [3][]mirror
	for a := range axes {
		axes[a] = r.mirrors(source[a], mic[a], roomSize[a], reach)
	}
	h, kernels := make([]float32, r.taps+2*sincReach), sincTable()
	for _, x := range axes[0] {
		for _, y := range axes[1] {
			for _, z := range axes[2] {
				if distance := math.Sqrt(x.square + y.square + z.square); distance < reach {
					addPulse(h, kernels, distance/speedOfSound*r.rate, float32(x.gain*y.gain*z.gain/distance))
				}
			}
		}
	}
	r.highPass(h)
	return h[:r.taps]
}

// mirror is an image of the source along one axis.
type mirror struct {
	square float64 // of its offset from the microphone
	gain   float64
}

func (r *room) mirrors(source, mic, size, reach float64) []mirror {
	var mirrors []mirror
	most := int(reach/size) + 1
	for walls := -most; walls <= most; walls++ {
		inside := source
		if walls%2 != 0 {
			inside = size - source
		}
		offset := float64(walls)*size + inside - mic
		mirrors = append(mirrors, mirror{offset * offset, math.Pow(r.reflection, math.Abs(float64(walls)))})
	}
	return mirrors
}

// highPass removes the rumble that builds up because every image is positive.
func (r *room) highPass(h []float32) {
	const cutoff, order = 80, 2 // Hz
	pole := float32(math.Exp(-2 * math.Pi * cutoff / r.rate))
	for range order {
		var in, out float32
		for i, v := range h {
			in, out = v, pole*(out+v-in)
			h[i] = out
		}
	}
}
