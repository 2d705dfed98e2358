package simd

import (
	"math"
	"math/cmplx"
	"slices"
	"testing"
)

func turnBack(k, n int) complex128 { return cmplx.Rect(1, -2*math.Pi*float64(k)/float64(n)) }

// checkTimes wants got to be a multiple of x.
func checkTimes(t *testing.T, got, x []Complex, factor float64) {
	t.Helper()
	for at := range len(x) * Lanes {
		if g, want := got[at/Lanes].lane(at%Lanes), x[at/Lanes].lane(at%Lanes)*complex(factor, 0); !near(g, want) {
			t.Fatalf("value %d is %v, want %v", at, g, want)
		}
	}
}

func (d dice) pass(radix, blocks int) Pass {
	p := Pass{Radix: radix}
	for range blocks * (radix - 1) {
		p.Twiddles = append(p.Twiddles, complex64(turnBack(d.IntN(99), 99)))
	}
	return p
}

func TestPass(t *testing.T) {
	const blocks, part = 3, 5
	d := newDice()
	for radix := 2; radix <= 4; radix++ {
		p, x := d.pass(radix, blocks), d.complexes(blocks*radix*part)
		work := slices.Clone(x)
		p.Forward(work)
		for at := range len(x) * Lanes {
			i, l := at/Lanes, at%Lanes
			block, k := i/part/radix, i/part%radix
			want := x[i-k*part].lane(l)
			for j := 1; j < radix; j++ {
				want += complex128(p.Twiddles[block*(radix-1)+j-1]) * x[i+(j-k)*part].lane(l) * turnBack(j*k, radix)
			}
			if !near(work[i].lane(l), want) {
				t.Fatalf("radix %d: element %d, lane %d is %v, want %v", radix, i, l, work[i].lane(l), want)
			}
		}
		p.Inverse(work)
		checkTimes(t, work, x, float64(radix))
	}
}

func TestFirstPassIsAPassOnSamples(t *testing.T) {
	const n = 12
	d := newDice()
	p, samples, want, work := d.pass(4, 1), d.floats(2*n*Lanes), make([]Complex, n), make([]Complex, n)
	for i := range want {
		want[i] = Complex{Real(samples[i*Lanes:]), Real(samples[(n+i)*Lanes:])}
	}
	p.Forward(want)
	p.ForwardFrom(work, samples)
	checkTimes(t, work, want, 1)
	back := make([]float32, len(samples))
	p.InverseTo(back, work)
	checkFloats(t, "InverseTo", back, back, len(back), func(i int) float64 { return 4 * float64(samples[i]) })
}

func TestCrossing(t *testing.T) {
	const count, stride = 2, 3
	d := newDice()
	x, order, tiles := d.complexes(count*Lanes), d.Perm(count*Lanes), make([]Tile, count)
	for i := range tiles {
		tiles[i] = Tile{Rows: [Lanes]int(order[i*Lanes:]), Low: i, High: i + 4*count}
		for at := range Lanes * Lanes {
			tiles[i].Turn[at/Lanes][at%Lanes] = turnBack(d.IntN(99), 99)
		}
	}
	for _, mirrored := range []bool{false, true} {
		c, spectrum := NewCrossing(count, func(i int) Tile { return tiles[i] }, count, mirrored, 0.25), make([]Complex, len(x)*stride)
		c.Forward(spectrum, stride, x, new([Lanes]Complex))
		for at := range len(x) * Lanes {
			tile, k, l := tiles[at%count], at/count%Lanes, at/count/Lanes
			var want complex128
			for j, w := range tile.Turn[l] {
				want += w * x[tile.Rows[l]].lane(j) * turnBack(j*k, Lanes)
			}
			got := spectrum[(tile.Low+k*count)*stride].lane(l)
			if mirrored && k >= 4 {
				got = cmplx.Conj(spectrum[(tile.High+(7-k)*count)*stride].lane(7 - l))
			}
			if !near(got, want) {
				t.Fatalf("mirrored %v: result %d, lane %d is %v, want %v", mirrored, k, l, got, want)
			}
		}
		back := make([]Complex, len(x))
		c.Inverse(back, spectrum, stride, new([Lanes]Complex))
		checkTimes(t, back, x, 2)
	}
}
