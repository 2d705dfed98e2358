package room

import (
	"sync/atomic"
	"time"

	"unbraid/separator"
	"unbraid/separator/internal/simd"
	"unbraid/separator/room/internal/fir"
	"unbraid/separator/room/internal/grid"
	"unbraid/separator/room/internal/pool"
	"unbraid/separator/room/internal/speakers"
	"unbraid/separator/room/internal/wpe"
)

// batch is what the audio path hands over for one update, and gets back.
type batch struct {
	samples        []float32 // heard since the last batch
	mics           separator.MicSet
	pace           pace
	reset, denoise bool
	resumed        bool      // after a freeze
	bank           *fir.Bank // to write the new filters to

	learnt bool // whether they were written
	took   time.Duration
}

// trainer runs batches on a goroutine of its own.
type trainer struct {
	batch
	analysis  *analysis
	designer  *designer
	echo      *wpe.Estimator
	partition fir.Partition
	pool      *pool.Pool

	// inUse follows the designer's filters as fast as μ says. gap is the share of
	// the way that is left.
	inUse   separator.Filter
	outputs int
	gap     float32

	busy       atomic.Bool // the batch belongs to the trainer while this is set
	wake, done chan struct{}
	ended      chan struct{}
}

const pollEvery = 5 * time.Millisecond

func newTrainer(g grid.Grid, announced bool, ahead, cores int) *trainer {
	t := &trainer{pool: pool.New(cores), wake: make(chan struct{}, 1), done: make(chan struct{}, 1), ended: make(chan struct{})}
	t.analysis = newAnalysis(speakers.New(g, pendingFrames, announced), t.pool)
	t.echo = wpe.NewEstimator(g, t.pool)
	t.designer = newDesigner(t.analysis, ahead, t.pool)
	f := &t.designer.filter
	t.partition = fir.NewPartition(g.Shape, f.Taps)
	t.inUse.Resize(f.Mics, f.Sources, f.Taps, f.Delay)
	t.startOver()
	return t
}

// serve runs a batch each time that it is woken, and says when it is done.
func (t *trainer) serve() {
	defer close(t.ended)
	for range t.wake {
		t.train()
		t.done <- struct{}{}
	}
}

// poll runs a batch whenever it finds busy set: waking it would take a lock
// on the audio path.
func (t *trainer) poll(tick *time.Ticker) {
	defer close(t.ended)
	defer tick.Stop()
	for {
		select {
		case <-t.wake:
			return
		case <-tick.C:
			if start := time.Now(); t.busy.Load() {
				t.train()
				t.took = time.Since(start)
				t.busy.Store(false)
			}
		}
	}
}

func (t *trainer) close() {
	close(t.wake)
	<-t.ended
	t.pool.Close()
}

func (t *trainer) startOver() {
	t.analysis.reset()
	t.echo.Reset()
	t.designer.design()
	t.designer.outputs = 1
	t.outputs, t.gap = 1, 0
	copy(t.inUse.Coefs[:t.inUse.Mics*t.inUse.Taps], t.designer.filter.Coefs)
}

func (t *trainer) train() {
	a := t.analysis
	changed := t.mics != a.mics
	a.learner.Memory = t.pace.memory
	if a.use(t.mics); changed {
		t.echo.Reset()
		for i := range t.samples { // some are from before the change
			if !t.mics.Has(i % a.Mics) {
				t.samples[i] = 0
			}
		}
	}
	if changed = t.reset || changed && len(a.talkers) == 0; changed {
		t.startOver()
	}
	if t.resumed {
		a.model.Interrupt()
	}
	swept := false
	for rest, due := t.samples, false; len(rest) > 0; {
		if rest, due = a.hear(rest); due {
			a.sweep()
			swept = true
		}
	}
	if swept {
		if t.gap = 1; !t.designer.design() {
			t.startOver()
			changed = true
		}
	}
	if t.learnt = changed || t.gap > 0; t.learnt {
		t.glide(float32(len(t.samples)/a.Mics) / float32(a.Rate))
	}
	if t.denoise {
		now := a.model.Now()
		t.echo.Hear(t.samples, a.model.Speaking(now-2*grid.StepsPerFrame, now) != 0)
	}
}

// glide moves the filters in use towards the newest for so many seconds, and
// writes them to the bank.
func (t *trainer) glide(seconds float32) {
	const arrived = 0.03
	size, outputs := t.inUse.Mics*t.inUse.Taps, t.designer.outputs
	coefs := t.inUse.Coefs[:outputs*size]
	clear(coefs[min(t.outputs, outputs)*size:])
	left := grid.Exp(-seconds / t.pace.glide)
	if t.gap *= left; t.gap < arrived {
		t.gap, left = 0, 0
	}
	simd.Blend(coefs, left, coefs, 1-left, t.designer.filter.Coefs, 0)
	t.outputs = outputs
	t.partition.Prepare(t.bank, coefs)
}
