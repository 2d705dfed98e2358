package scene

import (
	"errors"
	"io"
	"math"
	"sync"
	"sync/atomic"

	"unbraid/audio"
)

// MaxNoise is the highest noise variance of a demo: as loud as its sources.
const MaxNoise = 1.0

// Arguments to Solo other than a source's number.
const (
	Everyone = -1
	Nobody   = -2
)

// Demo is an endless audio.Seeker that plays a scene in a loop, as fast as it
// is read. One goroutine calls Read, ReadSources and SeekFrame; any may call
// the other methods. A change is faded in within half a second.
type Demo struct {
	script  *script
	sources [][]float32

	layout  atomic.Pointer[layout]
	remixes atomic.Uint64
	noise   atomic.Uint64 // the bits of a float64
	solo    atomic.Int64
	frame   atomic.Int64 // the next to be read

	mics    int
	start   int // the first frame in block, or -1
	block   []float32
	players []player
	nowhere [][]float32 // the responses of a source that Solo leaves out
}

// player is one source on its way to the microphones.
type player struct {
	movingPaths
	// placed says that the last block was played, so that a move is faded.
	placed bool
}

// Open starts the demo of that name.
func Open(name string) (*Demo, error) {
	s, err := findScript(name)
	if err != nil {
		return nil, err
	}
	count := len(s.sounds)
	d := &Demo{script: s, start: -1, sources: make([][]float32, count), players: make([]player, count)}
	var loading sync.WaitGroup
	errs := make([]error, count)
	for i, load := range s.sounds {
		loading.Go(func() { d.sources[i], errs[i] = load() })
	}
	d.setLayout(s.first())
	responses := (*d.layout.Load())[0](0)
	d.mics, d.nowhere = len(responses), silentResponses(len(responses), len(responses[0]))
	d.block = make([]float32, s.block*d.mics)
	loading.Wait()
	if err := errors.Join(errs...); err != nil {
		return nil, err
	}
	d.SetNoise(s.noise)
	d.Solo(Everyone)
	return d, nil
}

func (d *Demo) setLayout(l layout) { d.layout.Store(&l) }

// Info describes the demo.
func (d *Demo) Info() Info { return d.script.info() }

// Format is the shape of the microphone stream.
func (d *Demo) Format() audio.Format {
	return audio.Format{Rate: soundRate, Channels: d.mics}
}

// Frames is the length of one loop.
func (d *Demo) Frames() int64 { return int64(d.script.frames) }

// Sources is each dry source, as a loop that the caller must not change.
func (d *Demo) Sources() [][]float32 { return d.sources }

// Mixing is the way from Sources to the microphones at the next frame to be read.
// A source that is not in the room yet has responses of zeros.
func (d *Demo) Mixing() Mixing {
	frame := int(d.frame.Load())
	return d.layout.Load().mixing(frame - frame%d.script.block)
}

// Noise is the present noise variance.
func (d *Demo) Noise() float64 { return math.Float64frombits(d.noise.Load()) }

// SetNoise sets the noise variance, brought within 0 to MaxNoise.
func (d *Demo) SetNoise(variance float64) {
	if !(variance > 0) {
		variance = 0
	}
	d.noise.Store(math.Float64bits(min(variance, MaxNoise)))
}

// Remix draws a new mixing matrix, or new seats in a room.
func (d *Demo) Remix() { d.setLayout(d.script.remix(newRand(d.remixes.Add(1)))) }

// Solo lets only that source be heard, counted from 0, or Everyone or Nobody.
func (d *Demo) Solo(source int) { d.solo.Store(int64(source)) }

// SeekFrame makes the next Read start at a frame of the loop.
func (d *Demo) SeekFrame(frame int64) error {
	if err := checkSeek(frame, d.Frames()); err != nil {
		return err
	}
	d.frame.Store(frame % d.Frames())
	d.start = -1
	for s := range d.players {
		d.players[s].placed = false
	}
	return nil
}

// Read fills dst with whole frames of the microphones. It never reaches an end.
func (d *Demo) Read(dst []float32) (frames int, err error) { return d.ReadSources(dst, nil) }

// ReadSources is Read that also puts the same frames of the dry sources,
// interleaved, in dry, unless that is nil. It reads as many as fit in both.
func (d *Demo) ReadSources(dst, dry []float32) (frames int, err error) {
	mics := d.mics
	frames = len(dst) / mics
	if dry != nil {
		frames = min(frames, len(dry)/len(d.sources))
	}
	if frames == 0 {
		return 0, io.ErrShortBuffer
	}
	at := int(d.frame.Load())
	if dry != nil {
		interleave(dry[:frames*len(d.sources)], d.sources, at)
	}
	for dst = dst[:frames*mics]; len(dst) > 0; {
		if start := at - at%d.script.block; start != d.start {
			d.render(start)
		}
		n := copy(dst, d.block[(at-d.start)*mics:])
		dst, at = dst[n:], (at+n/mics)%int(d.Frames())
	}
	d.frame.Store(int64(at))
	return frames, nil
}

// render fills d.block from frame start on.
func (d *Demo) render(start int) {
	d.start = start
	clear(d.block)
	solo := int(d.solo.Load())
	for s, at := range *d.layout.Load() {
		p, source, to := &d.players[s], d.sources[s], d.nowhere
		if silent(source, start-len(to[0]), start+d.script.block) {
			p.placed = false
			continue
		}
		if solo == Everyone || solo == s {
			to = at(start)
		}
		if !p.placed {
			p.jump(to)
		}
		p.add(d.block, source, start%len(source), true, to)
		p.placed = true
	}
	// Seeding by position makes a seek return to the same noise.
	const noiseSeeds = 1 << 32
	addNoise(d.block, level*math.Sqrt(d.Noise()), newRand(noiseSeeds+uint64(start)))
}

// silent reports whether a loop is all zeros between two frames.
func silent(loop []float32, from, to int) bool {
	for frame := from; frame < to; frame++ {
		if loop[(frame+len(loop))%len(loop)] != 0 {
			return false
		}
	}
	return true
}
