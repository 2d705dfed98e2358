// Package audio defines the streams that sound travels in.
//
// Samples are float32 with full scale 1, interleaved by frame: one sample per
// channel, then the next frame.
package audio

import "time"

// Format is the shape of a stream.
type Format struct {
	Rate     int // frames per second
	Channels int
}

// Duration is the time that frames take to play.
func (f Format) Duration(frames int64) time.Duration {
	return time.Duration(float64(frames) / float64(f.Rate) * float64(time.Second))
}

// Frames is the nearest whole number of frames that play in d.
func (f Format) Frames(d time.Duration) int64 {
	return int64(d.Seconds()*float64(f.Rate) + 0.5)
}

// Source is a stream to read. One goroutine uses it at a time.
type Source interface {
	Format() Format
	// Read fills dst with whole frames and returns their number. It returns
	// at least one frame or an error, never both; the end is io.EOF.
	Read(dst []float32) (frames int, err error)
}

// Seeker is a Source of known length that can be read from any frame.
type Seeker interface {
	Source
	Frames() int64
	SeekFrame(frame int64) error
}

// Sink is a stream to write. One goroutine uses it at a time.
type Sink interface {
	// Write takes whole frames and does not keep src.
	Write(src []float32) error
	Close() error
}
