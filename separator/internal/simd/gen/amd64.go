package main

import (
	"fmt"
	"math"
	"slices"
)

// R15 is kept for the translation's own use.
var amd64Integers = []string{"AX", "BX", "CX", "DX", "SI", "DI", "R8", "R9", "R10", "R11", "R12", "R13", "R14"}

var avx2Arithmetic = map[opcode]string{
	opAdd: "VADDPS", opSub: "VSUBPS", opMul: "VMULPS", opDiv: "VDIVPS", opMin: "VMINPS", opMax: "VMAXPS",
	opAddMul: "VFMADD231PS", opSubMul: "VFNMADD231PS",
	opZipLow: "VUNPCKLPS", opZipHigh: "VUNPCKHPS", opZipLowPairs: "VUNPCKLPD", opZipHighPairs: "VUNPCKHPD",
}

func amd64Name(r *register) string {
	switch {
	case r == nil:
		return ""
	case r.vector && r.wide:
		return fmt.Sprint("Z", r.physical)
	case r.vector:
		return fmt.Sprint("Y", r.physical)
	}
	return amd64Integers[r.physical]
}

func amd64Address(a place) string {
	address := fmt.Sprintf("%d(%s)", a.offset, amd64Name(a.pointer))
	if a.index != nil {
		address += "(" + amd64Name(a.index) + "*1)"
	}
	return address
}

// writeAMD64 writes a kernel for AVX2, or with wide for AVX-512.
func writeAMD64(l *listing, name string, k kernel, wide bool) {
	p := record(k, false)
	p.allocate(len(amd64Integers), 16)
	for _, r := range p.registers {
		r.wide = wide
	}
	_, size := k.frame()
	l.line("\nTEXT ·%s(SB), NOSPLIT, $0-%d", name, size)
	if slices.ContainsFunc(p.code, func(in instruction) bool { return in.op == opTimesI }) {
		l.line("\tMOVL $0x80000000, R15\n\tVPBROADCASTD R15, Y31 // the signs of the real parts")
	}
	for _, in := range p.code {
		translateAMD64(l, in)
	}
	l.line("\tVZEROUPPER\n\tRET")
}

func translateAMD64(l *listing, in instruction) {
	dst, a, b := amd64Name(in.dst), amd64Name(in.a), amd64Name(in.b)
	var address string
	if in.places != nil {
		address = amd64Address(in.places[0])
	}
	switch in.op {
	case opArgument:
		l.line("\tMOVQ %s+%d(FP), %s", in.parameter.name, in.parameter.offset, dst)
	case opInteger:
		l.line("\tMOVQ $%d, %s", in.n, dst)
	case opOffset:
		l.line("\tLEAQ %d(%s), %s", in.n, a, dst)
	case opSum:
		l.line("\tLEAQ (%s)(%s*1), %s", a, b, dst)
	case opLess:
		l.line("\tSUBQ %s, %s", a, dst)
	case opTimes:
		l.line("\tIMULQ %s, %s", a, dst)
	case opFetch:
		l.line("\tMOVL %s, %s", address, dst)
	case opWhile:
		l.line("\tCMPQ %s, %s\n\tJGE done%d\nloop%[3]d:", a, b, in.n)
	case opEndWhile:
		l.line("\tCMPQ %s, %s\n\tJLT loop%d\ndone%[3]d:", a, b, in.n)
	case opLanes, opEndLanes:
	case opScalar:
		l.line("\tVBROADCASTSS %s+%d(FP), %s", in.parameter.name, in.parameter.offset, dst)
	case opConstant:
		l.line("\tMOVL $%#x, R15 // %g\n\tVMOVD R15, X%d\n\tVBROADCASTSS X%[3]d, %s", math.Float32bits(in.value), in.value, in.dst.physical, dst)
	case opBroadcast:
		l.line("\tVBROADCASTSS %s, %s", address, dst)
	case opZero:
		l.line("\tVXORPS %s, %[1]s, %[1]s", dst)
	case opLoad:
		l.line("\tVMOVUPS %s, %s", address, dst)
	case opStore:
		l.line("\tVMOVUPS %s, %s", a, address)
	case opSqrt:
		l.line("\tVSQRTPS %s, %s", a, dst)
	case opReverse:
		l.line("\tVPERMILPS $0x1b, %s, %s\n\tVPERM2F128 $1, %[2]s, %[2]s, %[2]s", a, dst)
	case opLoadHalves:
		l.line("\tVMOVUPS %s, X%d\n\tVINSERTF128 $1, %s, %s, %[4]s", address, in.dst.physical, amd64Address(in.places[1]), dst)
	case opLoadTwice:
		l.line("\tVBROADCASTF32X8 %s, %s", address, dst)
	case opTimesI:
		l.line("\tVSHUFF64X2 $0x4e, %s, %[1]s, %s\n\tVXORPS Z31, %[2]s, %[2]s", a, dst)
	default:
		l.line("\t%s %s, %s, %s", avx2Arithmetic[in.op], b, a, dst)
	}
}
