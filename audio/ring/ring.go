// Package ring is a lock-free queue of audio frames between two goroutines.
//
// One goroutine, the producer, calls Write and Lose. One other, the consumer,
// calls Read, ReadGap and Discard. No method waits, locks or allocates.
package ring

import "sync/atomic"

// maxGaps is how many separate losses may lie among the queued frames. Past
// it the producer lengthens the newest loss, so none is ever misplaced.
const maxGaps = 64

// pageSamples is the samples in the smallest page of memory.
const pageSamples = 1024

// cacheLine keeps the two sides' counters from sharing a line.
type cacheLine [64]byte

// gap is a loss just before the queued frame with number at.
type gap struct{ at, frames int64 }

// Ring holds whole interleaved frames, and counts those that did not fit.
type Ring struct {
	samples  []float32
	channels int
	capacity int
	gaps     [maxGaps]gap

	_           cacheLine
	written     atomic.Int64
	gapsWritten atomic.Int64
	dropped     atomic.Int64
	unplaced    int64 // frames lost since the last one that was queued

	_        cacheLine
	read     atomic.Int64
	gapsRead atomic.Int64
}

// New returns a ring with room for frames frames. It panics unless both
// arguments are positive.
func New(frames, channels int) *Ring {
	if frames < 1 || channels < 1 {
		panic("ring: frames and channels must be positive")
	}
	samples := make([]float32, frames*channels)
	// The system gives memory only at first touch, which a producer cannot wait for.
	for i := 0; i < len(samples); i += pageSamples {
		samples[i] = 0
	}
	return &Ring{samples: samples, channels: channels, capacity: frames}
}

// Cap is the most frames that the ring holds.
func (r *Ring) Cap() int { return r.capacity }

// Len is the number of queued frames. Any goroutine may call it.
func (r *Ring) Len() int {
	read := r.read.Load()
	return int(min(r.written.Load()-read, int64(r.capacity)))
}

// Free is the number of frames that there is room for.
func (r *Ring) Free() int { return r.capacity - r.Len() }

// Dropped counts the frames that did not fit or were passed to Lose. Any
// goroutine may call it.
func (r *Ring) Dropped() int64 { return r.dropped.Load() }

// Write queues as many whole frames of src as fit and returns their number.
// The rest are dropped.
func (r *Ring) Write(src []float32) (frames int) {
	offered := len(src) / r.channels
	written := r.written.Load()
	frames = min(offered, r.Free())
	if frames > 0 && !r.placeGap(written) {
		frames = 0
	}
	src = src[:frames*r.channels]
	n := copy(r.samples[r.offset(written):], src)
	copy(r.samples, src[n:])
	r.written.Store(written + int64(frames))
	r.Lose(int64(offered - frames))
	return frames
}

// Lose records that frames went missing before they reached the ring.
func (r *Ring) Lose(frames int64) {
	if frames > 0 {
		r.unplaced += frames
		r.dropped.Add(frames)
	}
}

// placeGap marks the latest loss, if any, and reports whether it could.
func (r *Ring) placeGap(at int64) bool {
	if r.unplaced == 0 {
		return true
	}
	n := r.gapsWritten.Load()
	if n-r.gapsRead.Load() == maxGaps {
		return false
	}
	r.gaps[n%maxGaps] = gap{at, r.unplaced}
	r.gapsWritten.Store(n + 1)
	r.unplaced = 0
	return true
}

// Read moves up to a dst of whole frames out of the ring, across any losses,
// and returns their number.
func (r *Ring) Read(dst []float32) (frames int) {
	return r.take(dst, min(len(dst)/r.channels, r.Len()))
}

// ReadGap is like Read but returns only frames that followed one another, and
// the number that were dropped just before them. A loss is thus reported with
// the first frame after it.
func (r *Ring) ReadGap(dst []float32) (frames int, lost int64) {
	frames = min(len(dst)/r.channels, r.Len())
	if frames == 0 {
		return 0, 0
	}
	read := r.read.Load()
	for i := r.gapsRead.Load(); i < r.gapsWritten.Load(); i++ {
		g := r.gaps[i%maxGaps]
		if g.at > read {
			frames = int(min(int64(frames), g.at-read))
			break
		}
		lost = g.frames
	}
	return r.take(dst, frames), lost
}

// Discard forgets up to frames of the oldest frames and returns their number.
// They do not count as dropped.
func (r *Ring) Discard(frames int) int {
	frames = max(0, min(frames, r.Len()))
	r.advance(frames)
	return frames
}

func (r *Ring) take(dst []float32, frames int) int {
	dst = dst[:frames*r.channels]
	n := copy(dst, r.samples[r.offset(r.read.Load()):])
	copy(dst[n:], r.samples)
	r.advance(frames)
	return frames
}

// advance frees the oldest frames and the gaps that lie before them.
func (r *Ring) advance(frames int) {
	read := r.read.Load() + int64(frames)
	for i := r.gapsRead.Load(); i < r.gapsWritten.Load() && r.gaps[i%maxGaps].at < read; i++ {
		r.gapsRead.Store(i + 1)
	}
	r.read.Store(read)
}

func (r *Ring) offset(frame int64) int {
	return int(frame%int64(r.capacity)) * r.channels
}
