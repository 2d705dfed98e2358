package track

import (
	"unbraid/separator"
	"unbraid/separator/internal/simd"
	"unbraid/separator/room/internal/grid"
)

// A signature starts from its delays with the weight of so many onsets, and
// is then the mean of up to signatureOnsets in each band.
const priorOnsets, signatureOnsets = 2, 40

// aligned writes a frame's vector in one band, turned to the phase at which the
// place's filter passes it, and conjugated as that filter is.
func (p *steering) aligned(dst []complex64, f *frame, band int16) {
	at, l := int(band)/simd.Lanes*p.mics, band&(simd.Lanes-1)
	var passed complex64
	for m := range dst {
		x, w := &f.unit[at+m], &p.matched[at+m]
		dst[m] = complex(x.Re[l], -x.Im[l])
		passed += complex(x.Re[l], x.Im[l]) * complex(w.Re[l], w.Im[l])
	}
	length := grid.Sqrt(real(passed)*real(passed)+imag(passed)*imag(passed)) + grid.Tiny
	for m := range dst {
		dst[m] *= complex(real(passed)/length, imag(passed)/length)
	}
}

// sign lets the place's filter differ from its delays, band by band. It
// then holds the early echoes, which differ between seats with the same delays.
func (t *Place) sign() {
	t.signed = true
	for band := range t.onsets {
		t.onsets[band] = priorOnsets
	}
}

// imprint adds an onset to the signature. match must follow.
func (t *Place) imprint(f *frame, band int16, weight float32) {
	var x [separator.MaxMics]complex64
	t.aligned(x[:t.mics], f, band)
	t.onsets[band] = min(t.onsets[band]+weight, signatureOnsets)
	at, l, share := int(band)/simd.Lanes*t.mics, band&(simd.Lanes-1), weight/t.onsets[band]
	for m, v := range x[:t.mics] {
		w := &t.matched[at+m]
		w.Re[l] += share * (real(v) - w.Re[l])
		w.Im[l] += share * (imag(v) - w.Im[l])
	}
}

// normalise gives a signature unit length, over the microphones in use.
func (p *steering) normalise(inUse separator.MicSet) {
	for rest := p.matched; len(rest) > 0; rest = rest[p.mics:] {
		for m := range p.mics {
			if !inUse.Has(m) {
				rest[m] = simd.Complex{}
			}
		}
		var square simd.Complex
		simd.DotConj(&square, rest[:p.mics], rest)
		simd.InverseRoot(square.Re[:], square.Re[:], grid.Tiny)
		simd.Scale(rest[:p.mics], rest, &square.Re)
	}
}
