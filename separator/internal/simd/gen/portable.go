package main

import (
	"fmt"
	"slices"
)

// In Go a vector is the float of one lane. A pointer is kept as its distance from
// a parameter, since it may pass the end of an array, which Go's pointers must not.

var goArithmetic = map[opcode]string{
	opSum: "%s + %s", opAdd: "%s + %s", opSub: "%s - %s", opMul: "%s * %s", opDiv: "%s / %s",
	opMin: "smaller(%s, %s)", opMax: "larger(%s, %s)",
}

type golang struct {
	*listing
	hoisted map[[2]*register]string // by pointer and index: addresses worked out before the loop over the lanes
}

func goName(r *register) string {
	switch {
	case r == nil:
		return ""
	case r.vector:
		return fmt.Sprint("v", r.id)
	}
	return fmt.Sprint("i", r.id)
}

func writeGo(l *listing, k kernel) {
	p, g := record(k, true), golang{listing: l, hoisted: map[[2]*register]string{}}
	l.line("func %sGo(%s) {", k.name, k.parameters)
	for i, in := range p.code {
		switch in.op {
		case opLanes:
			g.hoist(p.code[i+1:], i)
			l.line("for lane := range Lanes {")
		case opEndLanes:
			clear(g.hoisted)
			l.line("}")
		default:
			g.translate(in, in.dst != nil && in.dst.first == i)
		}
	}
	l.line("}\n")
}

// hoist does for a loop over the lanes what the compiler does not. It leaves alone
// a loop with integer operations, whose addresses change.
func (g golang) hoist(code []instruction, label int) {
	end := slices.IndexFunc(code, func(in instruction) bool { return in.op < opScalar })
	if code[end].op != opEndLanes {
		return
	}
	for _, in := range code[:end] {
		for _, a := range in.places {
			if key := [2]*register{a.pointer, a.index}; g.hoisted[key] == "" {
				name := fmt.Sprintf("p%d%c", label, 'a'+len(g.hoisted))
				g.line("%s := %s", name, g.start(a))
				g.hoisted[key] = name
			}
		}
	}
}

// start is a place's address without its offset.
func (g golang) start(a place) string {
	if name := g.hoisted[[2]*register{a.pointer, a.index}]; name != "" {
		return name
	}
	distance := goName(a.pointer)
	if a.index != nil {
		distance += "+" + goName(a.index)
	}
	return fmt.Sprintf("unsafe.Add(%s, %s)", a.pointer.base, distance)
}

// typed is a place as a pointer to a type.
func (g golang) typed(kind string, a place) string {
	if a.offset == 0 {
		return fmt.Sprintf("(*%s)(%s)", kind, g.start(a))
	}
	return fmt.Sprintf("(*%s)(unsafe.Add(%s, %d))", kind, g.start(a), a.offset)
}

// lane adds the offset last, so that the compiler folds it into the access.
func (g golang) lane(a place) string {
	lane := "lane"
	if a.reversed {
		lane = "(lane^7)"
	}
	address := fmt.Sprintf("unsafe.Add(%s, 4*%s)", g.start(a), lane)
	if a.offset != 0 {
		address = fmt.Sprintf("unsafe.Add(%s, %d)", address, a.offset)
	}
	return "*(*float32)(" + address + ")"
}

func (g golang) translate(in instruction, declares bool) {
	dst, a, b := goName(in.dst), goName(in.a), goName(in.b)
	switch in.op {
	case opWhile:
		g.line("for %s < %s {", a, b)
	case opEndWhile:
		g.line("}")
	case opLess:
		g.line("%s -= %s", dst, a)
	case opTimes:
		g.line("%s *= %s", dst, a)
	case opAddMul:
		g.line("%s += %s * %s", dst, a, b)
	case opSubMul:
		g.line("%s -= %s * %s", dst, a, b)
	case opStore:
		g.line("%s = %s", g.lane(in.places[0]), a)
	case opScatter:
		to := in.places[1:]
		g.line("scatter(%s, %d, %s, %s, %s, %s)", g.typed("[4]float32", in.places[0]), in.n,
			g.typed("Real", to[0]), g.typed("Real", to[1]), g.typed("Real", to[2]), g.typed("Real", to[3]))
	default:
		if declares {
			dst += " :"
		}
		g.line("%s= %s", dst, g.expression(in))
	}
}

func (g golang) expression(in instruction) string {
	switch in.op {
	case opArgument, opScalar:
		if in.parameter.kind == "pointer" {
			return "0"
		}
		return in.parameter.name
	case opInteger:
		return fmt.Sprint(in.n)
	case opOffset:
		return fmt.Sprintf("%s %+d", goName(in.a), in.n)
	case opFetch:
		return "int(*" + g.typed("uint32", in.places[0]) + ")"
	case opZero, opConstant:
		return fmt.Sprintf("float32(%g)", in.value)
	case opBroadcast:
		return "*" + g.typed("float32", in.places[0])
	case opLoad:
		return g.lane(in.places[0])
	case opSqrt:
		return "sqrt(" + goName(in.a) + ")"
	}
	return fmt.Sprintf(goArithmetic[in.op], goName(in.a), goName(in.b))
}
