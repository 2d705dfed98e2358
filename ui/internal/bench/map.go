package bench

import (
	"context"
	"fmt"

	"unbraid/separator"
	"unbraid/separator/pipeline/sweep"
)

// The cells along each side of a map. A replay of room costs some ten times as much.
const mapSteps, roomMapSteps = 9, 5

// Map is the present tuning with every pair of a grid of μ and β.
type Map struct {
	sweep.Grid
	Cells []Cell // all of Mu with the first β, then with the next

	key string
}

// Cell is one pair.
type Cell struct {
	Params separator.Params
	Result sweep.Result
	Done   bool
}

// Left is the number of cells that are not done.
func (m *Map) Left() (count int) {
	for _, c := range m.Cells {
		if !c.Done {
			count++
		}
	}
	return count
}

// Outputs is one output of each cell, as sweep.Result.Output gives it.
func (m *Map) Outputs(output int) []sweep.Output {
	outputs := make([]sweep.Output, len(m.Cells))
	for i, c := range m.Cells {
		outputs[i] = c.Result.Output(output)
	}
	return outputs
}

// fitMap starts an empty map when more than μ and β has changed.
func (b *Bench) fitMap() {
	base := b.B.Params
	base.Mu, base.BetaE, base.BetaY, base.BetaF = 0, 0, 0, 0
	key := b.replayKey(base, 1)
	if key == b.Map.key {
		return
	}
	steps := mapSteps
	if base.Method == separator.Room || base.Method == separator.Auto && b.Sound.Delays() {
		steps = roomMapSteps
	}
	b.Map = Map{Grid: b.Sound.Grid(base, steps), key: key}
	for _, p := range b.Map.Settings(base) {
		b.Map.Cells = append(b.Map.Cells, Cell{Params: p})
	}
}

func (b *Bench) fillMap(workers int) task {
	job := sweep.Job{Sound: b.Sound, Workers: workers}
	var left []*Cell
	for i := range b.Map.Cells {
		if c := &b.Map.Cells[i]; !c.Done {
			left, job.Settings = append(left, c), append(job.Settings, c.Params)
		}
	}
	return task{fmt.Sprint("map ", b.Map.key, workers), func(ctx context.Context, post func(func())) {
		job.Progress = func(i int, result sweep.Result) { post(func() { left[i].Result, left[i].Done = result, true }) }
		if _, err := sweep.Run(ctx, job); err != nil {
			post(func() {
				for _, c := range left {
					c.Done = true // with no figure, and not to be tried for ever
				}
			})
		}
	}}
}
