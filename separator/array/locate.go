package array

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"unbraid/separator"
)

const (
	speedOfSound     = 343 // m/s
	degreesPerRadian = 180 / math.Pi
	// thinnest is the share of its length under which an array counts as having
	// no width, or no height: the errors of the delays would drown it.
	thinnest = 0.05
	// The delays fit if the paths that they give miss those of the direction by
	// no more than this share of the array's RMS radius, plus so many metres.
	mostMisfit, pathError = 0.2, 0.001
	// A flat array hears only the part of a direction that lies in its plane.
	// Less than this, as from straight above, more likely means a wrong size.
	leastInPlane = 0.3
)

// Direction is where a talker is, seen from the array, in degrees.
type Direction struct {
	Azimuth float64 // from 0 up to 360
	// Elevation is above the horizontal. A flat array cannot tell it from below,
	// and a line takes it to be 0.
	Elevation float64
	// Ambiguous says that the array, a line or an upright panel, cannot tell
	// front from back. The talker is then at Azimuth, which is on the side of +y
	// or +x, or at Mirror.
	Ambiguous bool
	Mirror    float64
	// Fits is false if no direction explains the delays: the positions, their
	// order or their unit are wrong, or the talker is in the midst of the array.
	Fits bool
}

// Locate fits a plane wave to a talker's delays, by least squares. It reports
// false while they are not known, or can give no azimuth. It does not allocate.
func (a Array) Locate(t separator.Talker) (Direction, bool) {
	var w wave
	for m, p := range a.Mics[:min(len(a.Mics), separator.MaxMics)] {
		if t.Located.Has(m) {
			w.mics[w.count], w.lead[w.count] = r3.Vec(p), -speedOfSound*float64(t.Delays[m])
			w.count++
		}
	}
	w.centre()
	axes, rank := w.axes()
	if rank == 0 {
		return Direction{}, false
	}
	heard := w.fit(axes[:rank])
	if length := r3.Norm(heard); length > 1 || rank == 3 && length > 0 {
		heard = r3.Scale(1/length, heard)
	}
	front, back := complete(heard, axes, rank)
	d := Direction{
		Azimuth: azimuth(front), Elevation: degreesPerRadian * math.Atan2(front.Z, math.Hypot(front.X, front.Y)),
		Fits: w.fits(heard) && (rank == 1 || r3.Norm(heard) >= leastInPlane || front != back),
	}
	if d.Ambiguous = front != back || rank == 1; d.Ambiguous {
		d.Mirror = azimuth(back)
	}
	return d, !math.IsNaN(d.Azimuth)
}

func azimuth(v r3.Vec) float64 { return math.Mod(degreesPerRadian*math.Atan2(v.Y, v.X)+360, 360) }

// complete adds to the part of a direction that an array hears the part that
// it does not, which has either sign.
func complete(heard r3.Vec, axes [3]r3.Vec, rank int) (front, back r3.Vec) {
	if rank == 3 {
		return heard, heard
	}
	unheard := r3.Cross(axes[0], axes[1])
	if rank == 1 {
		unheard = r3.Unit(r3.Cross(axes[0], r3.Vec{Z: 1})) // NaN for an upright line
	}
	lying := math.Abs(unheard.Z) > math.Sqrt2/2
	if lying && unheard.Z < 0 || !lying && unheard.X+1.01*unheard.Y < 0 {
		unheard = r3.Scale(-1, unheard)
	}
	unheard = r3.Scale(math.Sqrt(max(1-r3.Norm2(heard), 0)), unheard)
	if front = r3.Add(heard, unheard); lying {
		return front, front
	}
	return front, r3.Sub(heard, unheard)
}

// wave is a talker's direct sound as it passes the microphones. From the
// direction u, each microphone's lead is mic·u.
type wave struct {
	count int
	mics  [separator.MaxMics]r3.Vec
	lead  [separator.MaxMics]float64 // metres
}

// centre measures places and leads from their means.
func (w *wave) centre() {
	var middle r3.Vec
	var mean float64
	for m := range w.count {
		middle, mean = r3.Add(middle, w.mics[m]), mean+w.lead[m]
	}
	share := 1 / float64(w.count)
	for m := range w.count {
		w.mics[m], w.lead[m] = r3.Sub(w.mics[m], r3.Scale(share, middle)), w.lead[m]-share*mean
	}
}

// axes are orthogonal unit vectors along which the microphones spread: one for
// a line, two for a plane.
func (w *wave) axes() (axes [3]r3.Vec, rank int) {
	rest, length := w.mics, 0.0
	for ; rank < len(axes); rank++ {
		var farthest r3.Vec
		for _, p := range rest[:w.count] {
			if r3.Norm2(p) > r3.Norm2(farthest) {
				farthest = p
			}
		}
		if length = max(length, r3.Norm(farthest)); r3.Norm(farthest) <= thinnest*length {
			break
		}
		axes[rank] = r3.Unit(farthest)
		for m, p := range rest[:w.count] {
			rest[m] = r3.Sub(p, r3.Scale(r3.Dot(p, axes[rank]), axes[rank]))
		}
	}
	return axes, rank
}

// fit is the vector within the axes that best explains the leads. It makes the
// axes conjugate, so that each can be fitted on its own.
func (w *wave) fit(axes []r3.Vec) (u r3.Vec) {
	var conjugate [3]r3.Vec
	for i, axis := range axes {
		for _, earlier := range conjugate[:i] {
			axis = r3.Sub(axis, r3.Scale(w.product(axis, earlier)/w.product(earlier, earlier), earlier))
		}
		conjugate[i] = axis
		var match float64
		for m, p := range w.mics[:w.count] {
			match += r3.Dot(p, axis) * w.lead[m]
		}
		u = r3.Add(u, r3.Scale(match/w.product(axis, axis), axis))
	}
	return u
}

// product is the inner product of the leads that two directions would give.
func (w *wave) product(u, v r3.Vec) (sum float64) {
	for _, p := range w.mics[:w.count] {
		sum += r3.Dot(p, u) * r3.Dot(p, v)
	}
	return sum
}

func (w *wave) fits(u r3.Vec) bool {
	var misfit, size float64
	for m, p := range w.mics[:w.count] {
		miss := w.lead[m] - r3.Dot(p, u)
		misfit, size = misfit+miss*miss, size+r3.Norm2(p)
	}
	n := float64(w.count)
	return math.Sqrt(misfit/n) <= mostMisfit*math.Sqrt(size/n)+pathError
}
