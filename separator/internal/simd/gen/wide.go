package main

// wideKernels are AVX-512 versions of the kernels that gain by it. A register
// holds a whole simd.Complex. Each rounds as its AVX2 version does, so results
// do not depend on which of the two a processor runs.
var wideKernels = map[string]func(p *program){
	"scale": func(p *program) {
		dst, a, s := p.argument("dst"), p.argument("a"), p.twice(at(p.argument("s")))
		p.everywhere(complexSize, func(i *register) { p.store(dst.at(i), p.mul(p.load(a.at(i)), s)) })
	},
	"addWeighted": func(p *program) {
		dst, a, s := p.argument("dst"), p.argument("a"), p.twice(at(p.argument("s")))
		p.everywhere(complexSize, func(i *register) { p.store(dst.at(i), p.addMul(p.load(dst.at(i)), p.load(a.at(i)), s)) })
	},
	"mulAdd": func(p *program) {
		dst, a, b := p.argument("dst"), p.argument("a"), p.argument("b")
		p.everywhere(complexSize, func(i *register) {
			x, y := p.load(a.at(i)), p.parts(b.at(i))
			p.store(dst.at(i), p.addMul(p.addMul(p.load(dst.at(i)), x, y.re), p.timesI(x), y.im))
		})
	},
	"addCovariance": wideCovariance,
}

// twice loads a simd.Real into both halves of a register.
func (p *program) twice(from place) vector {
	return p.vector(instruction{op: opLoadTwice, places: []place{from}})
}

// parts loads the real and the imaginary part of a simd.Complex, each twice.
func (p *program) parts(from place) number {
	return number{p.twice(from), p.twice(from.plus(realSize))}
}

func (p *program) timesI(z vector) vector {
	return vector{p.apply(opTimesI, z, vector{}).register, z.negated}
}

// wideCovariance takes up to four columns at once.
func wideCovariance(p *program) {
	entry, frames, weights := p.argument("dst"), p.argument("frames"), p.argument("weights")
	size, span := p.argument("size"), p.argument("span")
	p.each(size, complexSize, func(i *register) {
		j := p.integer(0)
		for _, count := range []int{4, 2, 1} {
			p.while(j, p.offset(i, (2-count)*complexSize), func() {
				sums := make([]number, count) // the columns times each part of the weighted row
				for c := range sums {
					sums[c] = number{p.zero(), p.zero()}
				}
				row, column := p.sum(frames, i), p.sum(frames, j)
				p.each(span, realSize, func(t *register) {
					weighted := p.scaled(p.parts(at(row)), p.twice(weights.at(t)))
					for c, sum := range sums {
						p.addScaled(sum, weighted, p.load(at(column).plus(c*complexSize)))
					}
					p.advance(row, size)
					p.advance(column, size)
				})
				for c, sum := range sums {
					to := at(entry).plus(c * complexSize)
					p.store(to, p.add(p.load(to), p.add(sum.re, p.timesI(sum.im).neg())))
				}
				p.step(entry, count*complexSize)
				p.step(j, count*complexSize)
			})
		}
	})
}
