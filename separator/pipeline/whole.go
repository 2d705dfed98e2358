package pipeline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"sync"

	"unbraid/audio/file"
	"unbraid/separator/internal/activity"
	"unbraid/separator/pipeline/internal/chain"
	"unbraid/separator/pipeline/internal/condition"
)

// mostHeld is the most samples of a take that an offline run keeps in memory,
// 128 MiB. A longer take is read and conditioned again on each pass.
var mostHeld int64 = 32 << 20

func separateWhole(ctx context.Context, job Job, config chain.Config, out *output) (Report, error) {
	take := job.Take
	if !canSeek(take.mics) {
		spooled, discard, err := spool(ctx, take)
		if err != nil {
			return Report{}, err
		}
		defer discard()
		take = spooled
	}
	if take.length == 0 {
		return Report{}, errEmpty
	}
	w := &whole{take: take, mics: config.Mics}
	if err := w.hold(ctx); err != nil {
		return Report{}, err
	}
	progress := func(frames int) { out.advance(frames, 0) }
	plan, err := config.Plan(job.Params, &pass{whole: w, ctx: ctx, progress: progress})
	if err != nil {
		return Report{}, err
	}
	// A recorder that started late must not be left out of the whole take.
	if !plan.Steady || plan.Dead&take.absent(0, take.length) != 0 {
		if err := take.seekMics(0); err != nil {
			return Report{}, err
		}
		job.Take = take
		report, err := separateStream(ctx, job, config, out)
		report.Streamed = true
		return report, err
	}
	learning, inStep := &pass{whole: w, ctx: ctx, progress: progress}, &pass{whole: w, ctx: ctx}
	if w.held != nil {
		w.conditionHeld(plan.Conditioner())
	} else {
		learning.conditionWith(plan)
		inStep.conditionWith(plan)
	}
	err = plan.Run(learning, inStep, func(s chain.Signals, history *activity.History) error {
		next := out.spare(len(s.Clean) / config.Mics)
		next.history = *history
		copy(next.Clean, s.Clean)
		copy(next.Out, s.Out)
		if next.sources, next.latency, next.plainLatency = plan.Sources, plan.Latency, 0; s.Plain == nil {
			s.Plain, next.plainLatency = s.Out, plan.Latency
		}
		copy(next.Plain, s.Plain)
		return out.send(next)
	})
	return Report{Findings: findingsOf(plan.State, plan.Status)}, err
}

// spool copies a take that cannot be read twice to a temporary file.
func spool(ctx context.Context, t *Take) (spooled *Take, discard func(), err error) {
	dir, err := os.MkdirTemp("", "unbraid-")
	if err != nil {
		return nil, nil, fmt.Errorf("cannot keep a copy of the input: %w", err)
	}
	path := filepath.Join(dir, "input.wav")
	if err = copyTake(ctx, path, t); err == nil {
		spooled, err = OpenTake([]string{path}, nil, nil)
	}
	// Where an open file can be removed, not even a kill leaves it behind.
	removeErr := os.RemoveAll(dir)
	if err != nil {
		return nil, nil, err
	}
	return spooled, func() {
		if _ = spooled.Close(); removeErr != nil { // it was only read
			_ = os.RemoveAll(dir)
		}
	}, nil
}

func copyTake(ctx context.Context, path string, t *Take) error {
	w, err := file.Create(path, t.Format())
	if err != nil {
		return err
	}
	in := startReading(t)
	defer in.stop()
	for {
		frames, err := in.next(ctx)
		if errors.Is(err, io.EOF) {
			return w.Close()
		}
		if err == nil {
			err = w.Write(frames)
		}
		if err != nil {
			return cmp.Or(err, w.Close())
		}
	}
}

// whole gives several readers their own place in one take.
type whole struct {
	mics int
	held []float32 // all of a short take

	mu   sync.Mutex
	take *Take
}

func (w *whole) hold(ctx context.Context) error {
	if w.take.length*int64(w.mics) > mostHeld {
		return nil
	}
	held := make([]float32, w.take.length*int64(w.mics))
	for filled := 0; ; {
		frames, err := w.readAt(held[filled:min(filled+16*chunkFrames*w.mics, len(held))], int64(filled/w.mics))
		if filled += frames * w.mics; filled == len(held) || errors.Is(err, io.EOF) {
			w.held = held[:filled]
			return nil
		}
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
	}
}

func (w *whole) conditionHeld(c *condition.Conditioner) {
	raw := make([]float32, c.Tick()*w.mics)
	for rest := w.held; len(rest) > 0; {
		n := copy(raw, rest)
		c.ProcessAll(rest, raw[:n])
		rest = rest[n:]
	}
}

func (w *whole) readAt(dst []float32, frame int64) (int, error) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if frame != w.take.position {
		if err := w.take.seekMics(frame); err != nil {
			return 0, err
		}
	}
	return w.take.read(dst)
}

// passFrames is how much a pass reads at a time. Two passes take turns, and
// each turn costs a seek.
const passFrames = 1 << 17

// pass is one reader of a whole take, as a separator.Recording.
type pass struct {
	*whole
	ctx      context.Context
	progress func(frames int) // or nil

	plan        *chain.Plan // nil reads the take as it is
	conditioner *condition.Conditioner

	next       int64 // the frame after those that are ready
	ready      []float32
	raw, clean []float32
}

func (p *pass) conditionWith(plan *chain.Plan) {
	p.plan, p.conditioner = plan, plan.Conditioner()
	p.clean = make([]float32, passFrames*p.mics)
}

func (p *pass) Frames() int64 {
	if p.held != nil {
		return int64(len(p.held) / p.mics)
	}
	return p.take.length
}

func (p *pass) Rewind() error {
	p.next, p.ready = 0, nil
	if p.plan != nil {
		p.conditioner = p.plan.Conditioner()
	}
	return nil
}

func (p *pass) Read(dst []float32) (int, error) {
	if err := p.ctx.Err(); err != nil {
		return 0, err
	}
	if len(p.ready) == 0 {
		if err := p.fill(); err != nil {
			return 0, err
		}
	}
	n := copy(dst[:len(dst)/p.mics*p.mics], p.ready)
	p.ready = p.ready[n:]
	if p.progress != nil {
		p.progress(n / p.mics)
	}
	return n / p.mics, nil
}

func (p *pass) fill() error {
	if p.next >= p.Frames() {
		return io.EOF
	}
	if p.held != nil {
		p.ready, p.next = p.held, p.Frames()
		return nil
	}
	if p.raw == nil {
		p.raw = make([]float32, passFrames*p.mics)
	}
	frames, err := p.readAt(p.raw, p.next)
	p.ready, p.next = p.raw[:frames*p.mics], p.next+int64(frames)
	if p.conditioner != nil {
		p.conditioner.ProcessAll(p.clean, p.ready)
		p.ready = p.clean[:len(p.ready)]
	}
	return err
}
