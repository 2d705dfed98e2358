package main

import (
	"fmt"
	"slices"
)

// Sizes in bytes.
const floatSize, realSize, complexSize = 4, 32, 64

type opcode int

const (
	// On integers and pointers.
	opArgument opcode = iota // dst = the parameter
	opInteger                // dst = n
	opOffset                 // dst = a + n
	opSum                    // dst = a + b
	opLess                   // dst -= a
	opTimes                  // dst *= a
	opFetch                  // dst = the uint32 at a place

	opWhile // a < b
	opEndWhile
	opLanes // only Go has a loop over the lanes
	opEndLanes

	// On vectors.
	opScalar    // dst = the parameter, in every lane
	opConstant  // dst = value, in every lane
	opBroadcast // dst = the float at a place, in every lane
	opZero
	opLoad
	opStore
	opAdd
	opSub
	opMul
	opDiv
	opMin
	opMax // b if a is NaN
	opSqrt
	opAddMul // dst += a·b
	opSubMul // dst -= a·b

	// Across lanes, for assembly. A zip works on each half of a vector by itself.
	opReverse
	opLoadHalves
	opZipLow
	opZipHigh
	opZipLowPairs
	opZipHighPairs

	// For AVX-512, where a vector is a simd.Complex.
	opLoadTwice // the simd.Real at a place, in both halves
	opTimesI

	// Across lanes, for Go: the four floats at the first place go to lane n of the others.
	opScatter
)

// register is a variable of a program.
type register struct {
	id          int
	vector      bool
	uniform     bool   // the same in every lane
	base        string // the parameter that a pointer points into
	first, last int    // the instructions between which it lives
	physical    int
	wide        bool // of 512 bits
}

// place is the address pointer+index+offset. index may be nil.
type place struct {
	pointer, index *register
	offset         int
	reversed       bool // the lanes lie in reverse order
}

func at(pointer *register) place             { return place{pointer: pointer} }
func (r *register) at(index *register) place { return place{pointer: r, index: index} }

func (a place) plus(bytes int) place {
	a.offset += bytes
	return a
}

type instruction struct {
	op        opcode
	dst, a, b *register
	places    []place
	n         int
	value     float32
	parameter parameter
}

func (in instruction) registers() []*register {
	all := []*register{in.dst, in.a, in.b}
	for _, a := range in.places {
		all = append(all, a.pointer, a.index)
	}
	return slices.DeleteFunc(all, func(r *register) bool { return r == nil })
}

// program records what a kernel does.
type program struct {
	kernel
	portable  bool
	code      []instruction
	registers []*register
}

func record(k kernel, portable bool) *program {
	p := &program{kernel: k, portable: portable}
	k.body(p)
	return p
}

func (p *program) emit(in instruction) {
	for _, r := range in.registers() {
		r.last = len(p.code)
	}
	p.code = append(p.code, in)
}

// define emits an instruction whose result is a new register.
func (p *program) define(in instruction) *register {
	in.dst = &register{id: len(p.registers), first: len(p.code), vector: in.op >= opScalar, uniform: in.op >= opScalar && in.op <= opBroadcast}
	if in.a != nil {
		in.dst.base = in.a.base
	}
	p.registers = append(p.registers, in.dst)
	p.emit(in)
	return in.dst
}

func (p *program) parameter(name string) parameter {
	all, _ := p.frame()
	return all[slices.IndexFunc(all, func(a parameter) bool { return a.name == name })]
}

// argument reads an integer or pointer parameter anew, which spares a register in between.
func (p *program) argument(name string) *register {
	a := p.parameter(name)
	r := p.define(instruction{op: opArgument, parameter: a})
	if a.kind == "pointer" {
		r.base = name
	}
	return r
}

func (p *program) integer(n int) *register { return p.define(instruction{op: opInteger, n: n}) }

func (p *program) offset(a *register, n int) *register {
	return p.define(instruction{op: opOffset, a: a, n: n})
}

// sum adds an integer b to a pointer or integer a.
func (p *program) sum(a, b *register) *register { return p.define(instruction{op: opSum, a: a, b: b}) }

func (p *program) fetch(from place) *register {
	return p.define(instruction{op: opFetch, places: []place{from}})
}

// These change r.

func (p *program) step(r *register, n int) { p.emit(instruction{op: opOffset, dst: r, a: r, n: n}) }
func (p *program) advance(r, by *register) { p.emit(instruction{op: opSum, dst: r, a: r, b: by}) }
func (p *program) retreat(r, by *register) { p.emit(instruction{op: opLess, dst: r, a: by}) }
func (p *program) times(r, by *register)   { p.emit(instruction{op: opTimes, dst: r, a: by}) }

// while repeats body as long as the integer a is less than b.
func (p *program) while(a, b *register, body func()) {
	start := len(p.code)
	p.emit(instruction{op: opWhile, a: a, b: b, n: start})
	body()
	p.emit(instruction{op: opEndWhile, a: a, b: b, n: start})
	for _, r := range p.registers {
		if r.first < start && r.last >= start {
			r.last = len(p.code) - 1
		}
	}
}

// each runs body for i = 0, step and so on, below limit.
func (p *program) each(limit *register, step int, body func(i *register)) {
	i := p.integer(0)
	p.while(i, limit, func() {
		body(i)
		p.step(i, step)
	})
}

// lanes encloses all work on vectors that are not uniform. Go runs body once for
// each lane, so body changes no register from outside, and its own do not outlive it.
func (p *program) lanes(body func()) {
	p.emit(instruction{op: opLanes})
	body()
	p.emit(instruction{op: opEndLanes})
}

// allocate numbers the registers, for a machine with so many of each kind. Nothing is spilled.
func (p *program) allocate(integers, vectors int) {
	holders := map[bool][]*register{false: make([]*register, integers), true: make([]*register, vectors)}
	for _, r := range p.registers {
		// A result may replace an operand, except where it takes several steps to make.
		free := func(h *register) bool {
			return h == nil || h.last < r.first || h.last == r.first && p.code[r.first].op != opReverse
		}
		if r.physical = slices.IndexFunc(holders[r.vector], free); r.physical < 0 {
			panic(fmt.Sprintf("%s needs too many registers at instruction %d", p.name, r.first))
		}
		holders[r.vector][r.physical] = r
	}
}
