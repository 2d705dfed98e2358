// Package meter follows the performance index of a live run, away from the
// audio worker, which it never holds up.
package meter

import (
	"sync"
	"sync/atomic"
	"time"

	"unbraid/audio"
	"unbraid/separator"
	"unbraid/separator/metric"
	"unbraid/separator/pipeline/internal/chain"
	"unbraid/separator/pipeline/internal/handoff"
)

const (
	drainTime = 25 * time.Millisecond
	// Readings from one-tap filters cost next to nothing; others cost transforms.
	slowReadsPerSecond = 4
)

// Kind is what an index was computed from.
type Kind int

// The kinds of index.
const (
	Estimated Kind = iota
	Measured
	True
)

// Result is the latest index.
type Result struct {
	Kind  Kind
	Index [separator.MaxMics]metric.Reading
	Solos int
}

// Simulation is a mixture whose making is known.
type Simulation interface {
	Sources() [][]float32
	Mixing() [][][]float32 // by source, microphone and tap
}

// Config describes the stream and what is known of its true sources.
type Config struct {
	Format     audio.Format
	Width      int // channels of Block.Out
	Queue      *handoff.Queue
	References int        // channels of Block.References
	Simulation Simulation // or nil
}

// Meter takes blocks from the worker and gives results to any goroutine.
type Meter struct {
	config Config

	filter       separator.Filter
	filterWanted atomic.Bool // while set, filter is the worker's

	mu       sync.Mutex // for all below but result
	gauges   gauges
	exact    *metric.Exact
	solos    solos
	arrivals arrivals // for a method that learns people as they come
	unread   int      // frames since the last reading
	oneTap   bool

	result atomic.Pointer[Result]
}

// gauges are the parts that depend on the outputs' number and delay.
type gauges struct {
	shape   separator.Shape
	latency int
	epoch   int64

	delay     *chain.Delay // for what the outputs are compared with
	outputs   []float32
	width     int // of outputs: with spare ones, which are zero, for the estimator
	tracker   *metric.Tracker
	estimator *metric.Estimator
}

// New makes a Meter.
func New(config Config) *Meter {
	m := &Meter{config: config, solos: solos{format: config.Format}, arrivals: arrivals{rate: config.Format.Rate}}
	m.result.Store(&Result{Kind: m.kind()})
	return m
}

// Offer is the worker's side. In holds the conditioned microphones, and Out
// the method's own outputs.
func (m *Meter) Offer(b handoff.Block, from *chain.Chain) {
	m.config.Queue.Offer(b)
	if m.filterWanted.Load() {
		from.Filter(&m.filter)
		m.filterWanted.Store(false)
	}
}

// Result is the latest index.
func (m *Meter) Result() *Result { return m.result.Load() }

// Run measures until stop is closed.
func (m *Meter) Run(stop <-chan struct{}) {
	if sim := m.config.Simulation; sim != nil {
		m.exact = metric.NewExact(m.config.Format.Rate, sim.Sources())
	}
	ticker := time.NewTicker(drainTime)
	defer ticker.Stop()
	for {
		select {
		case <-stop:
			return
		case <-ticker.C:
			m.update()
		}
	}
}

func (m *Meter) update() {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.drain()
	slowFrames := m.config.Format.Rate / slowReadsPerSecond
	if m.filterWanted.Load() || m.unread == 0 || m.unread < slowFrames && !m.oneTap {
		return
	}
	result := &Result{Kind: m.kind(), Solos: m.solos.count()}
	copy(result.Index[:], m.read())
	m.result.Store(result)
	m.unread = 0
}

// drain takes the blocks that are there now, and not those that come meanwhile:
// a meter that cannot keep up must still let go of the lock.
func (m *Meter) drain() {
	q := m.config.Queue
	for range q.Len() {
		m.feed(q.Front())
		q.Pop()
	}
}

func (m *Meter) kind() Kind {
	switch {
	case m.config.Simulation != nil || m.config.References > 0:
		return True
	case m.solos.ready():
		return Measured
	}
	return Estimated
}

func (m *Meter) feed(b *handoff.Block) {
	mics, g := m.config.Format.Channels, &m.gauges
	switch {
	case b.Latency != g.latency || b.Epoch != g.epoch:
		m.fitGauges(b)
	case g.estimator != nil && g.shape.Sources > 1 && b.Sources > g.shape.Sources:
		g.shape.Sources = b.Sources // the estimator has room for them, and keeps what it knows
		m.solos.fit(g.shape)
	case b.Sources != g.shape.Sources:
		m.fitGauges(b)
	}
	if sim := m.config.Simulation; sim != nil && b.History.Step > 0 {
		m.arrivals.feed(sim.Sources(), b.At, b.Frames)
	} else {
		m.arrivals.spoken = nil
	}
	m.unread += b.Frames
	in := b.In[:b.Frames*mics]
	m.solos.feed(in)
	outputs := chain.Narrow(g.outputs, b.Out[:b.Frames*m.config.Width], m.config.Width, g.width)
	if g.tracker != nil {
		references := b.References[:b.Frames*m.config.References]
		g.delay.Process(references)
		g.tracker.Feed(outputs, references)
	} else if g.estimator != nil && !m.solos.ready() {
		g.delay.Process(in)
		Estimate(g.estimator, separator.Shape{Mics: mics, Sources: g.width}, in, outputs, &b.History)
	}
}

func (m *Meter) fitGauges(b *handoff.Block) {
	format := m.config.Format
	g := gauges{
		shape:   separator.Shape{Rate: format.Rate, Mics: format.Channels, Sources: b.Sources},
		latency: b.Latency, epoch: b.Epoch, outputs: make([]float32, len(b.Out)), width: b.Sources,
	}
	if references := m.config.References; references > 0 {
		g.tracker, g.delay = metric.NewTracker(g.shape, references), chain.NewDelay(references, b.Latency)
	} else if m.config.Simulation == nil {
		if b.Sources > 1 {
			g.width = m.config.Width
		}
		shape := separator.Shape{Rate: format.Rate, Mics: format.Channels, Sources: g.width}
		g.estimator, g.delay = metric.NewEstimator(shape), chain.NewDelay(format.Channels, b.Latency)
	}
	m.gauges = g
	m.solos.fit(g.shape)
}

func (m *Meter) read() []metric.Reading {
	g := &m.gauges
	m.oneTap = false
	switch {
	case g.tracker != nil:
		return g.tracker.Read()
	case m.kind() == Estimated:
		return g.estimator.Read()
	}
	defer m.filterWanted.Store(true)
	m.oneTap = m.filter.Taps <= 1
	switch {
	case m.filter.Sources != g.shape.Sources:
		return nil
	case m.exact == nil:
		return m.solos.measured.Read(&m.filter)
	}
	mixing := m.arrivals.heard(m.config.Simulation.Mixing())
	if mixing == nil {
		return nil
	}
	m.oneTap = m.oneTap && len(mixing[0][0]) == 1
	return m.exact.Read(mixing, &m.filter)
}
