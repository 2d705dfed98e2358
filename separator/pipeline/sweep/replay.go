package sweep

import (
	"cmp"
	"context"

	"unbraid/separator"
	"unbraid/separator/pipeline/internal/chain"
)

const chunkFrames = 2048

// replay runs a Sound through the chain that files and devices pass through.
type replay struct {
	*chain.Chain
	sound   *Sound
	width   int // of the outputs' frames
	latency int
	at      int // frames fed
	signals chain.Signals
	delay   *chain.Delay
	// hear takes conditioned microphones and outputs, in step with the sound from its frame at.
	// Plain is the outputs before they are silenced or denoised, which would hide their leakage.
	hear func(at int, s chain.Signals)
}

func newReplay(s *Sound, p separator.Params) (*replay, error) {
	mics := s.Format.Channels
	r := &replay{sound: s, width: max(mics, p.Sources), hear: func(int, chain.Signals) {}}
	if method := cmp.Or(p.Method, separator.Auto); p.Sources == 0 && s.delays && (method == separator.Auto || method == separator.Room) {
		r.width = separator.MaxMics
	}
	p.Freeze = false // nothing has been learnt that could be kept
	var err error
	if r.Chain, err = chain.New(chain.Config{Rate: s.Format.Rate, Mics: mics, Width: r.width}, &p); err != nil {
		return nil, err
	}
	r.latency = r.State().Latency
	r.delay = chain.NewDelay(mics, r.latency)
	r.signals = chain.Signals{Clean: make([]float32, chunkFrames*mics), Out: make([]float32, chunkFrames*r.width)}
	return r, nil
}

// runTo feeds the sound up to a frame, and silence past its end.
func (r *replay) runTo(ctx context.Context, frame int) error {
	mics := r.sound.Format.Channels
	for r.at < frame {
		if err := ctx.Err(); err != nil {
			return err
		}
		n := min(frame-r.at, chunkFrames)
		var in []float32
		if left := r.sound.frames() - r.at; left > 0 {
			n = min(n, left)
			in = r.sound.mics[r.at*mics:][:n*mics]
		} else {
			in = make([]float32, n*mics)
		}
		r.Process(r.signals, in)
		r.delay.Process(r.signals.Clean[:len(in)])
		if early := max(r.latency-r.at, 0); early < n {
			s := chain.Signals{Clean: r.signals.Clean[early*mics : n*mics], Out: r.signals.Out[early*r.width : n*r.width]}
			if s.Plain = s.Out; r.signals.Plain != nil {
				s.Plain = r.signals.Plain[early*r.width : n*r.width]
			}
			r.hear(r.at+early-r.latency, s)
		}
		r.at += n
	}
	return nil
}

// finish brings out the sound that is still in the chain.
func (r *replay) finish(ctx context.Context) error { return r.runTo(ctx, r.sound.frames()+r.latency) }

// Render separates the sound, and returns each output, in step with it.
func Render(ctx context.Context, s *Sound, p separator.Params) ([][]float32, error) {
	r, err := newReplay(s, p)
	if err != nil {
		return nil, err
	}
	defer r.Close()
	var signals [][]float32
	r.hear = func(at int, heard chain.Signals) {
		outputs := heard.Out
		for len(signals) < r.State().Sources {
			signals = append(signals, make([]float32, s.frames()))
		}
		for k, signal := range signals {
			for f := range len(outputs) / r.width {
				signal[at+f] = outputs[f*r.width+k]
			}
		}
	}
	err = r.finish(ctx)
	return signals, err
}
