package sweep

import (
	"context"
	"math"
	"slices"
	"time"

	"unbraid/separator"
	"unbraid/separator/internal/activity"
	"unbraid/separator/metric"
	"unbraid/separator/pipeline"
	"unbraid/separator/pipeline/internal/chain"
	"unbraid/separator/pipeline/internal/meter"
)

const partialPeriod = 250 * time.Millisecond

// pointRatio is that of the times of two neighbours on a curve.
const pointRatio = 1.02

// Seconds between readings. Those of one-tap filters are cheap, and a point is
// the mean leakage of the last few, or a large step would hit the answer by
// chance. Between the others, points repeat the last.
const (
	oneTapPeriod     = 0.02 // at most
	oneTapReadings   = 8
	longFilterPeriod = 0.25
	streamPeriod     = 2.0
)

// points are the frames at which a curve is read: from the first millisecond to the end.
func (s *Sound) points() (frames []int) {
	for at := float64(s.Format.Rate) / 1000; int(at) < s.frames(); at *= pointRatio {
		if len(frames) == 0 || int(at) > frames[len(frames)-1] {
			frames = append(frames, int(at))
		}
	}
	return append(frames, s.frames())
}

// gauge reads the index of a replay.
type gauge struct {
	*replay
	filter  separator.Filter
	status  separator.Status
	history activity.History

	exact     *metric.Exact
	arrivals  *meter.Arrivals
	arrived   int // frames that it has seen
	measured  *metric.Measured
	tracker   *metric.Tracker
	estimator *metric.Estimator
	scorer    *metric.Scorer

	compared       int // outputs that are compared with the references
	narrow, oneMic []float32
	readings       [][]metric.Reading // the latest last
	due            int                // the frame of the next reading
}

func newGauge(r *replay, p separator.Params, score bool) *gauge {
	s := r.sound
	g := &gauge{replay: r, compared: p.Sources, arrivals: meter.NewArrivals(s.Format.Rate), oneMic: make([]float32, chunkFrames)}
	if p.Sources == 0 {
		const spare = 2 // for talkers who are counted twice
		g.compared = min(r.width, max(s.Format.Channels, len(s.sources)+spare))
	}
	g.narrow = make([]float32, chunkFrames*g.compared)
	shape := separator.Shape{Rate: s.Format.Rate, Mics: 1, Sources: g.compared} // no figure that is used needs the microphones
	switch spare := s.filterMeter.Get(); {
	case s.mixings != nil:
		if g.exact, _ = spare.(*metric.Exact); g.exact == nil {
			g.exact = metric.NewExact(s.Format.Rate, s.sources)
		}
	case s.Kind == pipeline.Measured:
		if g.measured, _ = spare.(*metric.Measured); g.measured == nil {
			g.measured = s.newMeasured()
		}
	case s.Kind == pipeline.True:
		g.tracker = metric.NewTracker(shape, len(s.sources))
	default:
		if p.Sources == 0 {
			g.compared, g.narrow = r.width, make([]float32, chunkFrames*r.width)
		}
		g.estimator = metric.NewEstimator(separator.Shape{Rate: s.Format.Rate, Mics: s.Format.Channels, Sources: g.compared})
	}
	if score && s.references != nil {
		g.scorer = metric.NewScorer(shape, len(s.sources))
	}
	if g.tracker != nil || g.estimator != nil || g.scorer != nil {
		r.hear = g.feed
	}
	if (g.tracker != nil || g.estimator != nil) && r.State().PlainLatency == r.latency {
		r.signals.Plain = make([]float32, len(r.signals.Out))
	}
	return g
}

func (g *gauge) release() {
	if g.exact != nil {
		g.sound.filterMeter.Put(g.exact)
	} else if g.measured != nil {
		g.sound.filterMeter.Put(g.measured)
	}
}

func (g *gauge) feed(at int, s chain.Signals) {
	frames, sources := len(s.Out)/g.width, len(g.sound.sources)
	narrow := func(wide []float32) []float32 { return chain.Narrow(g.narrow, wide, g.width, g.compared) }
	if g.estimator != nil {
		g.History(&g.history)
		meter.Estimate(g.estimator, separator.Shape{Mics: g.sound.Format.Channels, Sources: g.compared}, s.Clean, narrow(s.Plain), &g.history)
		return
	}
	references := g.sound.references[at*sources:][:frames*sources]
	if g.tracker != nil {
		g.tracker.Feed(narrow(s.Plain), references)
	}
	if g.scorer != nil {
		g.scorer.Feed(g.oneMic[:frames], narrow(s.Out), references)
	}
}

// advance runs the replay to a frame, reading as it goes.
func (g *gauge) advance(ctx context.Context, frame int) error {
	for step := int(oneTapPeriod * float64(g.sound.Format.Rate)); g.at < frame; {
		if err := g.runTo(ctx, min(max(g.at+step, g.due), frame)); err != nil {
			return err
		}
		if g.at >= g.due || g.at == g.sound.frames() {
			g.read()
		}
	}
	return nil
}

func (g *gauge) read() {
	var now []metric.Reading
	period, kept := longFilterPeriod, 0
	switch {
	case g.tracker != nil:
		now, period = g.tracker.Read(), streamPeriod
	case g.estimator != nil:
		now = g.estimator.Read()
	default:
		if g.Filter(&g.filter); g.filter.Taps == 1 && !g.sound.delays {
			period, kept = 0, min(len(g.readings), oneTapReadings-1)
		}
		if g.exact == nil {
			now = g.measured.Read(&g.filter)
		} else if mixing := g.mixing(); mixing != nil {
			now = g.exact.Read(mixing, &g.filter)
		}
	}
	if remix := int(g.sound.Format.Frames(g.sound.Remixed)); g.due < remix && g.at >= remix {
		kept = 0
	}
	g.readings = append(slices.Delete(g.readings, 0, len(g.readings)-kept), now)
	g.due = g.at + int(period*float64(g.sound.Format.Rate))
}

// mixing leaves out, in a room, those who have yet to speak. It is nil until two have.
func (g *gauge) mixing() [][][]float32 {
	s, from := g.sound, g.arrived
	if !s.delays || g.State().Method != separator.Room {
		return s.mixingAt(g.at)
	}
	g.arrived = g.at
	return g.arrivals.Heard(s.mixingAt(g.at), s.sources, s.first+int64(from), g.at-from)
}

// index is NaN for an output that has no reading, or holds nobody.
func (g *gauge) index(output int) float64 {
	// The chain takes a tick to notice sound, and one-tap filters are in use before that.
	if !g.status.Talkers[output].Heard && g.filter.Taps != 1 {
		return math.NaN()
	}
	var leakage average
	for _, readings := range g.readings {
		if output < len(readings) && readings[output].Known {
			leakage.add(math.Exp(readings[output].Index*math.Ln10/10), 1)
		}
	}
	return 10 * math.Log10(leakage.value())
}

// measure makes one run.
func (job Job) measure(ctx context.Context, s *Sound, p separator.Params, withStages bool) (Result, error) {
	if !job.Score || s.references == nil {
		p.Denoise = false // the curve is of the method's own outputs
	}
	r, err := newReplay(s, p)
	if err != nil {
		return Result{}, err
	}
	defer r.Close()
	g := newGauge(r, p, job.Score)
	defer g.release()
	points := s.points()
	result := Result{Starts: 1, Outputs: make([]Output, r.width), from: s.Remixed.Seconds()}
	var stages *stageLog
	if withStages && p.Controls().B {
		stages = newStageLog(s, len(points))
	}
	told := time.Now()
	for point, frame := range points {
		if err := g.advance(ctx, frame); err != nil {
			return Result{}, err
		}
		r.Status(&g.status)
		result.Seconds = append(result.Seconds, float64(frame)/float64(s.Format.Rate))
		for k := range result.Outputs {
			result.Outputs[k].Curve = append(result.Outputs[k].Curve, g.index(k))
		}
		if stages != nil {
			r.Filter(&g.filter)
			stages.note(point, frame, &g.filter, &g.status)
		}
		if job.Partial != nil && time.Since(told) > partialPeriod {
			told = time.Now()
			job.Partial(Result{Seconds: result.Seconds, Outputs: slices.Clone(result.Outputs[:r.State().Sources])})
		}
	}
	state := r.State()
	result.Method, result.Outputs = state.Method, result.Outputs[:state.Sources]
	if stages != nil {
		result.Stages, result.Correlations = stages.stages, s.correlations(p, g.status.B.Slice())
	}
	result.summarise()
	if g.scorer == nil {
		return result, nil
	}
	if err := r.finish(ctx); err != nil {
		return Result{}, err
	}
	for k, score := range g.scorer.Scores()[:min(g.compared, state.Sources)] {
		result.Outputs[k].Index, result.Outputs[k].Final = score.Index, score.FinalIndex
	}
	return result, nil
}
