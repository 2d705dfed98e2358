package room

import (
	"unbraid/separator/internal/activity"
	"unbraid/separator/room/internal/grid"
	"unbraid/separator/room/internal/speakers"
)

// stepsPerEntry are the short steps in one of a History.
const stepsPerEntry = 2

// past is the places that spoke in the latest steps: at once, and then as the model sees them in hindsight.
type past struct {
	step    int // samples
	routing routing
	merges  activity.Merges
	places  [stepsPerEntry * activity.Steps]grid.Set // by step, in a ring

	now, since int // steps so far, and samples since the last
	handed     int // the step up to which the model has heard
}

func (p *past) reset() {
	clear(p.places[:])
	p.routing.clear()
	p.since = 0
}

// advance takes frames within one step, and who speaks at their end.
func (p *past) advance(frames int, speaking grid.Set) {
	if p.since += frames; p.since == p.step {
		p.places[p.now%len(p.places)], p.now, p.since = speaking, p.now+1, 0
	}
}

// revise takes what a model has judged.
func (p *past) revise(m *speakers.Model) {
	p.merges = m.Merges()
	offset := p.handed - m.Now()
	for step := max(m.First(), p.now-len(p.places)-offset, -offset); step < m.Judged; step++ {
		p.places[(step+offset)%len(p.places)] = m.InTurn(step)
	}
}

// history gives the outputs in which those places are heard, which trail the input by so many frames.
func (p *past) history(latency int) activity.History {
	h := historyOf(p.step, p.now, p.since-latency, func(step int) grid.Set { return p.routing.outputs(p.places[step%len(p.places)]) })
	h.Merges = p.merges
	return h
}

// historyOf makes a History of so many steps, of which the last ends age frames before the outputs do.
func historyOf(step, steps, age int, outputs func(step int) grid.Set) activity.History {
	// A step's frame is centred on its start.
	h := activity.History{Step: int32(stepsPerEntry * step), Age: int32(age + step/2)}
	for back := range min(steps, stepsPerEntry*activity.Steps) {
		h.Outputs[back/stepsPerEntry] |= uint16(outputs(steps - 1 - back))
	}
	return h
}
