package room

import (
	"errors"
	"io"
	"runtime"

	"unbraid/separator"
	"unbraid/separator/internal/activity"
	"unbraid/separator/room/internal/grid"
	"unbraid/separator/room/internal/pool"
	"unbraid/separator/room/internal/speakers"
)

// Offline separates a whole recording, in memory that grows by only two bytes for each 16 ms.
// It reads the recording twice: first to settle who is who, and then to filter it.
// Those who say most get the outputs. The Status has them as they are at the end.
func Offline(shape separator.Shape, p separator.Params, mics separator.MicSet, in separator.Recording, emit separator.Emit) (separator.Status, error) {
	var wide []float32
	return OfflineTurns(shape, p, mics, in, func(b activity.Block) error {
		wide = wide[:0]
		for rest := b.Heard; len(rest) > 0; rest = rest[b.Width:] {
			wide = append(append(wide, rest[:b.Width]...), make([]float32, shape.Sources-b.Width)...)
		}
		return emit(wide)
	})
}

// OfflineTurns is Offline for package pipeline, which also needs to know who speaks.
func OfflineTurns(shape separator.Shape, p separator.Params, mics separator.MicSet, in separator.Recording, emit func(activity.Block) error) (separator.Status, error) {
	if err := validate(shape, &p); err != nil {
		return separator.Status{}, err
	}
	mics &= separator.AllMics(shape.Mics)
	announced, pace := p.Sources > 0, paceOf(&p, shape.Rate)
	roster, err := census(grid.New(shape), announced, mics, in)
	if err != nil {
		return separator.Status{}, err
	}
	if !announced {
		shape.Sources = min(max(len(roster.People), 1), shape.Sources)
	}
	workers := pool.New(runtime.GOMAXPROCS(0))
	defer workers.Close()
	t := newTake(roster.Replay(grid.New(shape), pendingFrames, announced), len(roster.People), p.Denoise, in.Frames(), workers, emit)
	t.learner.Memory = offlineMemory * pace.memory
	t.use(mics)
	err = t.run(in)
	status := separator.Status{HeldBeta: pace.heldBeta}
	status.Unheard = t.model.Describe(&status.Talkers)
	for k := range min(len(roster.People), shape.Sources) {
		status.Talkers[k].Heard = true
	}
	return status, err
}

// census finds the people of a whole recording, and rewinds it.
func census(g grid.Grid, announced bool, mics separator.MicSet, in separator.Recording) (*speakers.Roster, error) {
	model, roster := speakers.NewCensus(g, pendingFrames, announced), &speakers.Roster{Lag: g.Steps(trailSeconds) - grid.StepsPerFrame}
	model.Use(mics)
	for block := make([]float32, g.Hop()*g.Mics); ; {
		frames, err := in.Read(block)
		if errors.Is(err, io.EOF) {
			model.Review()
			roster.Settle(model)
			return roster, in.Rewind()
		} else if err != nil {
			return nil, err
		}
		for rest, reviewed := block[:frames*g.Mics], false; len(rest) > 0; {
			if rest, reviewed = model.Hear(rest); reviewed {
				roster.Note(model)
			}
		}
	}
}
