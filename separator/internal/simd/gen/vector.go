package main

// vector is a simd.Real in a register. Its sign is kept while the program is
// recorded, so that negating, conjugating and multiplying by i cost nothing.
type vector struct {
	*register
	negated bool
}

func (v vector) neg() vector { return vector{v.register, !v.negated} }

func (p *program) vector(in instruction) vector { return vector{register: p.define(in)} }

func (p *program) apply(op opcode, a, b vector) vector {
	return p.vector(instruction{op: op, a: a.register, b: b.register})
}

func (p *program) zero() vector { return p.vector(instruction{op: opZero}) }

func (p *program) constant(value float32) vector {
	return p.vector(instruction{op: opConstant, value: value})
}

func (p *program) scalar(name string) vector {
	return p.vector(instruction{op: opScalar, parameter: p.parameter(name)})
}

func (p *program) broadcast(from place) vector {
	return p.vector(instruction{op: opBroadcast, places: []place{from}})
}

func (p *program) load(from place) vector {
	v := p.vector(instruction{op: opLoad, places: []place{from}})
	if from.reversed && !p.portable {
		return p.apply(opReverse, v, vector{})
	}
	return v
}

func (p *program) store(to place, v vector) {
	if v = p.settled(v); to.reversed && !p.portable {
		v = p.apply(opReverse, v, vector{})
	}
	p.emit(instruction{op: opStore, a: v.register, places: []place{to}})
}

// settled is v with its sign in the register.
func (p *program) settled(v vector) vector {
	if v.negated {
		return p.apply(opSub, p.zero(), v)
	}
	return v
}

func (p *program) add(a, b vector) vector {
	switch {
	case a.negated == b.negated:
		return vector{p.apply(opAdd, a, b).register, a.negated}
	case a.negated:
		return p.apply(opSub, b, a)
	}
	return p.apply(opSub, a, b)
}

func (p *program) mul(a, b vector) vector {
	return vector{p.apply(opMul, a, b).register, a.negated != b.negated}
}

func (p *program) div(a, b vector) vector { return p.apply(opDiv, p.settled(a), p.settled(b)) }
func (p *program) min(a, b vector) vector { return p.apply(opMin, p.settled(a), p.settled(b)) }
func (p *program) max(a, b vector) vector { return p.apply(opMax, p.settled(a), p.settled(b)) }
func (p *program) sqrt(a vector) vector   { return p.apply(opSqrt, p.settled(a), vector{}) }

// addMul adds a·b to sum, which is not uniform, in place, and returns it.
func (p *program) addMul(sum, a, b vector) vector {
	op := opAddMul
	if sum.negated != (a.negated != b.negated) {
		op = opSubMul
	}
	p.emit(instruction{op: op, dst: sum.register, a: a.register, b: b.register})
	return sum
}

// columns reads four floats at each of eight places, and writes them as four
// vectors. It stands outside lanes.
func (p *program) columns(to func(column int) place, from func(row int) place) {
	if p.portable {
		for row := range 8 {
			p.emit(instruction{op: opScatter, n: row, places: []place{from(row), to(0), to(1), to(2), to(3)}})
		}
		return
	}
	var rows [4]vector
	for i := range rows {
		rows[i] = p.vector(instruction{op: opLoadHalves, places: []place{from(i), from(i + 4)}})
	}
	for half, zip := range []opcode{opZipLow, opZipHigh} {
		upper, lower := p.apply(zip, rows[0], rows[1]), p.apply(zip, rows[2], rows[3])
		p.store(to(2*half), p.apply(opZipLowPairs, upper, lower))
		p.store(to(2*half+1), p.apply(opZipHighPairs, upper, lower))
	}
}

// number is a simd.Complex in two registers.
type number struct{ re, im vector }

func (z number) neg() number    { return number{z.re.neg(), z.im.neg()} }
func (z number) conj() number   { return number{z.re, z.im.neg()} }
func (z number) timesI() number { return number{z.im.neg(), z.re} }

func (p *program) get(from place) number { return number{p.load(from), p.load(from.plus(realSize))} }

func (p *program) put(to place, z number) {
	p.store(to, z.re)
	p.store(to.plus(realSize), z.im)
}

func (p *program) plus(a, b number) number  { return number{p.add(a.re, b.re), p.add(a.im, b.im)} }
func (p *program) minus(a, b number) number { return p.plus(a, b.neg()) }

func (p *program) scaled(z number, s vector) number { return number{p.mul(z.re, s), p.mul(z.im, s)} }

func (p *program) addScaled(sum, z number, s vector) number {
	return number{p.addMul(sum.re, z.re, s), p.addMul(sum.im, z.im, s)}
}

func (p *program) product(a, b number) number {
	return p.addScaled(p.scaled(a, b.re), a.timesI(), b.im)
}

func (p *program) addProduct(sum, a, b number) number {
	return p.addScaled(p.addScaled(sum, a, b.re), a.timesI(), b.im)
}

func (p *program) power(z number) vector { return p.addMul(p.mul(z.re, z.re), z.im, z.im) }

// tally is a sum of products, in two parts so that no addition waits for another.
type tally [2]number

func (p *program) newTally() tally      { return tally{{p.zero(), p.zero()}, {p.zero(), p.zero()}} }
func (p *program) total(t tally) number { return p.plus(t[0], t[1]) }

func (p *program) count(t tally, a, b number) {
	p.addScaled(t[0], a, b.re)
	p.addScaled(t[1], a.timesI(), b.im)
}

// dot is Σ a[i]·b[i] over so many bytes, or with conjugate Σ a[i]·conj(b[i]).
func (p *program) dot(a, b, size *register, conjugate bool) number {
	t := p.newTally()
	p.each(size, complexSize, func(i *register) {
		x, y := p.get(a.at(i)), p.get(b.at(i))
		if conjugate {
			y = y.conj()
		}
		p.count(t, x, y)
	})
	return p.total(t)
}
