package main

import (
	"fmt"
	"math"
)

// A vector is a pair of NEON registers, of which a uniform one fills only the first.
// R0 to R15 hold integers, and R16 is kept for the translation's own use.

// Go's assembler has no names for most of these, so they are written as words.
var neonArithmetic = map[opcode]struct {
	name string
	word uint32
}{
	opAdd: {"fadd.4s", 0x4e20d400}, opSub: {"fsub.4s", 0x4ea0d400}, opMul: {"fmul.4s", 0x6e20dc00}, opDiv: {"fdiv.4s", 0x6e20fc00},
	opMin: {"fminnm.4s", 0x4ea0c400}, opMax: {"fmaxnm.4s", 0x4e20c400}, opSqrt: {"fsqrt.4s", 0x6ea1f800},
	opAddMul: {"fmla.4s", 0x4e20cc00}, opSubMul: {"fmls.4s", 0x4ea0cc00},
	opZipLow: {"zip1.4s", 0x4e803800}, opZipHigh: {"zip2.4s", 0x4e807800},
	opZipLowPairs: {"zip1.2d", 0x4ec03800}, opZipHighPairs: {"zip2.2d", 0x4ec07800},
}

// half is the number of the register that holds half of a vector.
func (r *register) half(h int) int {
	if r.uniform {
		h = 0
	}
	return 2*r.physical + h
}

type neon struct {
	*listing
	summed [2]*register // the pointer and index whose sum is in R16
}

func writeNEON(l *listing, k kernel) {
	p := record(k, false)
	p.allocate(16, 16)
	_, size := k.frame()
	l.line("\nTEXT ·%sAsm(SB), NOSPLIT, $0-%d", k.name, size)
	n := neon{listing: l}
	for _, in := range p.code {
		if in.op >= opScalar {
			n.translateVector(in)
		} else {
			n.translateInteger(in)
			n.summed = [2]*register{}
		}
	}
	l.line("\tRET")
}

// address may first add the index, which loads and stores of pairs do not take.
func (n *neon) address(a place) string {
	if a.index == nil {
		return fmt.Sprintf("%d(R%d)", a.offset, a.pointer.physical)
	}
	if sum := [2]*register{a.pointer, a.index}; sum != n.summed {
		n.summed = sum
		n.line("\tADD R%d, R%d, R16", a.index.physical, a.pointer.physical)
	}
	return fmt.Sprintf("%d(R16)", a.offset)
}

func (n *neon) translateInteger(in instruction) {
	switch in.op {
	case opArgument:
		n.line("\tMOVD %s+%d(FP), R%d", in.parameter.name, in.parameter.offset, in.dst.physical)
	case opInteger:
		n.line("\tMOVD $%d, R%d", in.n, in.dst.physical)
	case opOffset:
		n.line("\tMOVD $%d(R%d), R%d", in.n, in.a.physical, in.dst.physical)
	case opSum:
		n.line("\tADD R%d, R%d, R%d", in.b.physical, in.a.physical, in.dst.physical)
	case opLess:
		n.line("\tSUB R%d, R%d", in.a.physical, in.dst.physical)
	case opTimes:
		n.line("\tMUL R%d, R%d", in.a.physical, in.dst.physical)
	case opFetch:
		n.line("\tMOVWU %s, R%d", n.address(in.places[0]), in.dst.physical)
	case opWhile:
		n.line("\tCMP R%d, R%d\n\tBGE done%d\nloop%[3]d:", in.b.physical, in.a.physical, in.n)
	case opEndWhile:
		n.line("\tCMP R%d, R%d\n\tBLT loop%d\ndone%[3]d:", in.b.physical, in.a.physical, in.n)
	}
}

func (n *neon) translateVector(in instruction) {
	if in.op == opStore {
		n.line("\tFSTPQ (F%d, F%d), %s", in.a.half(0), in.a.half(1), n.address(in.places[0]))
		return
	}
	low, high := in.dst.half(0), in.dst.half(1)
	switch in.op {
	case opScalar:
		n.line("\tFMOVS %s+%d(FP), F%d\n\tVDUP V%[3]d.S[0], V%[3]d.S4", in.parameter.name, in.parameter.offset, low)
	case opConstant:
		n.line("\tMOVW $%#x, R16 // %g\n\tVDUP R16, V%d.S4", math.Float32bits(in.value), in.value, low)
		n.summed = [2]*register{}
	case opBroadcast:
		n.line("\tFMOVS %s, F%d\n\tVDUP V%[2]d.S[0], V%[2]d.S4", n.address(in.places[0]), low)
	case opZero:
		n.line("\tVMOVI $0, V%d.B16\n\tVMOVI $0, V%d.B16", low, high)
	case opLoad:
		n.line("\tFLDPQ %s, (F%d, F%d)", n.address(in.places[0]), low, high)
	case opLoadHalves:
		for h, from := range in.places {
			n.line("\tFMOVQ %s, F%d", n.address(from), in.dst.half(h))
		}
	case opReverse:
		for h := range 2 {
			n.line("\tVREV64 V%d.S4, V%d.S4\n\tVEXT $8, V%[2]d.B16, V%[2]d.B16, V%[2]d.B16", in.a.half(1-h), in.dst.half(h))
		}
	default:
		// The upper half goes first: the lower may replace a uniform operand.
		for h := 1; h >= 0; h-- {
			op := neonArithmetic[in.op]
			word, text := op.word|uint32(in.a.half(h)<<5|in.dst.half(h)), fmt.Sprintf("%s v%d, v%d", op.name, in.dst.half(h), in.a.half(h))
			if in.b != nil {
				word, text = word|uint32(in.b.half(h)<<16), fmt.Sprintf("%s, v%d", text, in.b.half(h))
			}
			n.line("\tWORD $%#x // %s", word, text)
		}
	}
}
