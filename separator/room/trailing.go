package room

import (
	"slices"

	"unbraid/separator/internal/activity"
	"unbraid/separator/internal/simd"
	"unbraid/separator/room/internal/grid"
	"unbraid/separator/room/internal/pool"
	"unbraid/separator/room/internal/wpe"
)

const (
	// trailSeconds is long enough for a newcomer to be listed.
	trailSeconds = 2.75
	// An output opens so many steps before its person speaks, and stays open
	// where their turns lie within pauseSteps to both sides.
	leadSteps, pauseSteps = 3, 25
)

// trailingPath runs the short path of an offline run some seconds behind the model, so
// that it has hindsight, and keeps its results until the long filters' come.
type trailingPath struct {
	*shortPath
	analysis *analysis
	people   int
	echoes   *wpe.Estimator // nil without denoise
	emit     func(activity.Block) error

	input        queue    // that has not been through it
	short, gains queue    // from the first frame that has not been emitted
	emitted      int      // frames
	spoke        []uint16 // the outputs, by step
}

// newTrailingPath starts with room for so many frames to wait.
func newTrailingPath(a *analysis, people, waiting int, denoise bool, workers *pool.Pool, emit func(activity.Block) error) *trailingPath {
	t := &trailingPath{shortPath: newShortPath(a.Grid, 2*a.Step()), analysis: a, people: people, emit: emit}
	t.model = a.model.Mixture.Model
	t.short.samples, t.gains.samples = make([]float32, 0, waiting*t.Sources), make([]float32, 0, waiting*t.Sources)
	if t.denoise = denoise; denoise {
		t.echoes = wpe.NewEstimator(a.Grid, workers)
		t.echo = t.echoes.Filter
	}
	t.hindsight = func(end int) grid.Set {
		m, step := a.model, end/t.Step()-1
		return m.Speaking(step, step+leadSteps)&m.InTurn(step) | m.InTurn(step-leadSteps)&m.InTurn(step+2*leadSteps) | m.InTurn(step-pauseSteps)&m.InTurn(step+pauseSteps)
	}
	return t
}

// hear takes frames that the model has just heard.
func (t *trailingPath) hear(src []float32) {
	if m := t.analysis.model; t.denoise {
		t.echoes.Hear(src, m.Speaking(m.Now()-2*grid.StepsPerFrame, m.Now()) != 0)
	}
	copy(t.input.add(len(src)), src)
	for hop := t.Hop() * t.Mics; t.input.len() > int(trailSeconds*float64(t.Rate))*t.Mics+hop; {
		t.advance()
	}
}

// advance takes one hop of the input, which is silent after its end.
func (t *trailingPath) advance() {
	t.analysis.route(&t.routing)
	t.routing.people = t.people
	in, out := t.Hop()*t.Mics, t.Hop()*t.Sources
	clear(t.input.add(max(in-t.input.len(), 0)))
	if t.process(t.short.add(out), t.gains.add(out), t.input.take(in)); len(t.spoke) == 0 {
		t.short.take(t.ahead * t.Sources) // which come before the stream
		t.gains.take(t.ahead * t.Sources)
	}
	for range grid.StepsPerHop {
		t.spoke = append(t.spoke, uint16(t.routing.outputs(t.analysis.model.InTurn(len(t.spoke)))))
	}
}

// join takes the long filters' next outputs, and emits what is heard.
func (t *trailingPath) join(linear []float32) error {
	for piece := range slices.Chunk(linear, 4*t.Hop()*t.Sources) {
		for t.short.len() < len(piece) {
			t.advance()
		}
		heard, gains := t.short.take(len(piece)), t.gains.take(len(piece))
		simd.Product(gains, gains, piece)
		simd.Accumulate(heard, 1, gains)
		t.emitted += len(piece) / t.Sources
		block := activity.Block{Heard: heard, Linear: piece, Width: t.Sources}
		steps := min(len(t.spoke), t.emitted/t.Step()+grid.StepsPerHop)
		block.History = historyOf(t.Step(), steps, t.emitted-steps*t.Step(), func(step int) grid.Set { return grid.Set(t.spoke[step]) })
		if err := t.emit(block); err != nil {
			return err
		}
	}
	return nil
}
