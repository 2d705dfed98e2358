package clock

import (
	"cmp"
	"context"
	"math"

	"unbraid/audio"
	"unbraid/separator/pipeline/internal/phat"
)

const (
	analysisRate = 8000
	// analysisCrossings is the length of the filter that brings a file to that rate.
	analysisCrossings = 16
	windowLength      = 6144
	windowSeconds     = float64(windowLength) / analysisRate
	// lags is the length of a window's correlation, which reaches 64 ms each way.
	lags = 1024

	// firstSpan is in seconds. Each later span is widening times longer.
	firstSpan, widening     = 24, 4
	fewWindows, manyWindows = 12, 48
	// laterSlip is how far, in seconds, one span's drift may be wrong by the ends of the next.
	laterSlip = 0.002
)

// pair is the channels by which two files are compared.
type pair struct {
	ctx          context.Context
	first, other *follower
	correlator   *phat.Correlator
	jumps        []Jump // that every Alignment is taken to have
	samples      []float32
	spectra      [2]phat.Spectrum
}

func newPair(ctx context.Context, first, other audio.Seeker) (*pair, error) {
	var followers [2]*follower
	for i, file := range [...]audio.Seeker{first, other} {
		c, err := liveliest(file)
		if err != nil {
			return nil, err
		}
		followers[i] = newFollower(c, analysisRate, math.MaxInt64, analysisCrossings)
		followers[i].align(Alignment{}, nil)
	}
	c := phat.New(analysisRate, windowLength)
	return &pair{
		ctx: ctx, first: followers[0], other: followers[1], correlator: c,
		samples: make([]float32, windowLength), spectra: [...]phat.Spectrum{c.NewSpectrum(), c.NewSpectrum()},
	}, nil
}

// span is a stretch of the first's clock, in seconds.
type span struct{ from, to float64 }

func (s span) length() float64 { return s.to - s.from }

func (s span) middle() float64 { return (s.from + s.to) / 2 }

// around is the span of up to that length, nearest to a time, in which both files were recording.
func (p *pair) around(a Alignment, middle, length float64) span {
	from, to := max(0, a.Offset.Seconds()), min(seconds(p.first.in), (a.Offset+lost(p.jumps)).Seconds()+seconds(p.other.in)/(1+a.Drift*ppm))
	from = max(from, min(middle-length/2, to-length))
	return span{from, min(from+length, to)}
}

// fit is an Alignment that holds over a span.
type fit struct {
	Alignment
	span
	shared bool // whether the files have the same sound there
	drifts bool // whether they clearly need another drift than the one that was tried
}

// refine fits ever longer spans, each of which tells the drift well enough for the next.
func (p *pair) refine(found fit) (Alignment, error) {
	for length := found.length(); ; length *= widening {
		s := p.around(found.Alignment, found.middle(), length)
		next, err := p.fit(found.Alignment, s, manyWindows, 2*laterSlip/s.length()/ppm)
		if err != nil {
			return Alignment{}, err
		}
		if next.shared {
			found = next
		}
		if s.length() < length-1 {
			return found.Alignment, nil
		}
	}
}

// fit corrects an Alignment from windows spread over a span. Its offset must be
// within the reach of the lags, and its drift within so many ppm.
func (p *pair) fit(a Alignment, s span, windows int, within float64) (fit, error) {
	if windows = min(windows, int(s.length()/windowSeconds)); windows < 2 {
		return fit{}, nil
	}
	st, err := p.stack(a, s, windows)
	if err != nil {
		return fit{}, err
	}
	var slope float64
	if within > 0 {
		slope = st.bestSlope(within * ppm)
	}
	lag, clear := st.peak(slope)
	// The other's sound comes lag + slope·(t - middle) later than a says.
	late := lag/analysisRate + slope*(a.Offset.Seconds()-s.middle())
	return fit{
		Alignment: Alignment{a.Offset - duration(late/(1+slope)), ((1+a.Drift*ppm)*(1+slope) - 1) / ppm},
		span:      s, shared: clear, drifts: st.agreement(slope) > 2*st.agreement(0),
	}, nil
}

// stack correlates two or more windows that are spread over a span.
func (p *pair) stack(a Alignment, s span, windows int) (*stack, error) {
	p.other.align(a, p.jumps)
	st, correlation := newStack(), make([]float32, lags)
	for n := range windows {
		from := max(0, s.from+(s.length()-windowSeconds)*float64(n)/float64(windows-1))
		for i, f := range [...]*follower{p.first, p.other} {
			if err := cmp.Or(p.ctx.Err(), f.SeekFrame(int64(from*analysisRate)), readFull(f, p.samples)); err != nil {
				return nil, err
			}
			p.correlator.Phases(p.spectra[i], p.samples)
		}
		p.correlator.Correlate(correlation, p.spectra[0], p.spectra[1])
		st.add(correlation, (from+windowSeconds/2-s.middle())*analysisRate)
	}
	return st, nil
}
