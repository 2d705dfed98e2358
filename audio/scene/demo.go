package scene

import (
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

	start        int // the first frame in block, or -1
	block, faded []float32
	playing      cast
}

// cast is all that decides how a block sounds, but for the noise.
type cast struct {
	layout      *layout
	place, solo int
	paths       []*paths
}

// Open starts the demo of that name.
func Open(name string) (*Demo, error) {
	s, err := findScript(name)
	if err != nil {
		return nil, err
	}
	d := &Demo{script: s, start: -1}
	var placed sync.WaitGroup
	placed.Go(func() { d.setLayout(s.first()) })
	defer placed.Wait()
	for _, load := range s.sounds {
		source, err := load()
		if err != nil {
			return nil, err
		}
		d.sources = append(d.sources, source)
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
	return audio.Format{Rate: soundRate, Channels: d.Mixing().mics()}
}

// Frames is the length of one loop.
func (d *Demo) Frames() int64 { return int64(d.script.laps * soundFrames) }

// Sources is each dry source, as a loop that the caller must not change.
func (d *Demo) Sources() [][]float32 { return d.sources }

// Mixing is the way from Sources to the microphones at the next frame to be read.
func (d *Demo) Mixing() Mixing {
	l := *d.layout.Load()
	return l[l.place(int(d.frame.Load()), int(d.Frames()))]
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
	d.start, d.playing = -1, cast{}
	return nil
}

// Read fills dst with whole frames of the microphones. It never reaches an end.
func (d *Demo) Read(dst []float32) (frames int, err error) { return d.ReadSources(dst, nil) }

// ReadSources is Read that also puts the same frames of the dry sources,
// interleaved, in dry, unless that is nil. It reads as many as fit in both.
func (d *Demo) ReadSources(dst, dry []float32) (frames int, err error) {
	mics := d.Format().Channels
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
			d.render(start, mics)
		}
		n := copy(dst, d.block[(at-d.start)*mics:])
		dst, at = dst[n:], (at+n/mics)%int(d.Frames())
	}
	d.frame.Store(int64(at))
	return frames, nil
}

// render fills d.block from frame start on.
func (d *Demo) render(start, mics int) {
	if d.block == nil {
		d.block, d.faded = make([]float32, d.script.block*mics), make([]float32, d.script.block*mics)
	}
	d.start = start
	was := d.playing
	changed := d.recast()
	d.play(d.block, d.playing)
	if changed && was.layout != nil {
		d.play(d.faded, was)
		for i, old := range d.faded {
			d.block[i] = old + (d.block[i]-old)*float32(i/mics)/float32(d.script.block)
		}
	}
	// Seeding by position makes a seek return to the same noise.
	const noiseSeeds = 1 << 32
	addNoise(d.block, level*math.Sqrt(d.Noise()), newRand(noiseSeeds+uint64(start)))
}

// recast brings d.playing up to date and reports whether it changed.
func (d *Demo) recast() bool {
	now := cast{layout: d.layout.Load(), solo: int(d.solo.Load())}
	now.place = now.layout.place(d.start, int(d.Frames()))
	if was := d.playing; now.layout == was.layout && now.place == was.place && now.solo == was.solo {
		return false
	}
	for _, responses := range (*now.layout)[now.place] {
		now.paths = append(now.paths, newPaths(responses))
	}
	d.playing = now
	return true
}

func (d *Demo) play(dst []float32, c cast) {
	clear(dst)
	for s, source := range d.sources {
		if c.solo == Everyone || c.solo == s {
			c.paths[s].add(dst, source, d.start%soundFrames, true)
		}
	}
}
