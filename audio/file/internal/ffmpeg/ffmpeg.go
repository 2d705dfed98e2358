// Package ffmpeg decodes sound with the programs ffmpeg and ffprobe.
package ffmpeg

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"sync"
	"time"
)

// ErrMissing says how to get the programs.
var ErrMissing = errors.New("ffmpeg is not installed: get it with `sudo apt-get install ffmpeg`, `brew install ffmpeg` or `winget install ffmpeg`")

// Input is a file that can be sought in.
type Input struct {
	Path string
	Open *os.File // stands in for Path, if that is ""
}

// url can be taken neither for an option nor for another protocol.
func (in Input) url() string {
	if in.Path == "" {
		return "file:/dev/stdin"
	}
	return "file:" + in.Path
}

func (in Input) command(ctx context.Context, program string, options ...string) (*exec.Cmd, *log, error) {
	cmd := exec.CommandContext(ctx, program, slices.Concat([]string{"-v", "error", "-protocol_whitelist", "file", "-i", in.url()}, options)...)
	if errors.Is(cmd.Err, exec.ErrNotFound) {
		return nil, nil, ErrMissing
	}
	said := &log{url: in.url()}
	cmd.Stderr, cmd.WaitDelay = said, time.Second
	detach(cmd)
	if in.Path != "" {
		return cmd, said, nil
	}
	cmd.Stdin = in.Open
	_, err := in.Open.Seek(0, io.SeekStart)
	return cmd, said, err
}

// Track is one of a file's sound streams.
type Track struct {
	Index    int    `json:"index"` // among all of its streams
	Codec    string `json:"codec_name"`
	Rate     int    `json:"sample_rate,string"`
	Channels int    `json:"channels"`
}

// Tracks lists the sound streams in their order.
func (in Input) Tracks(ctx context.Context) ([]Track, error) {
	cmd, said, err := in.command(ctx, "ffprobe", "-select_streams", "a", "-show_entries", "stream=index,codec_name,sample_rate,channels", "-of", "json")
	if err != nil {
		return nil, err
	}
	text, err := cmd.Output()
	if err != nil {
		return nil, said.failure(ctx, err)
	}
	var found struct{ Streams []Track }
	if err := json.Unmarshal(text, &found); err != nil {
		return nil, fmt.Errorf("cannot understand ffprobe: %w", err)
	}
	return found.Streams, nil
}

// Request says what to decode.
type Request struct {
	Track
	// Timed keeps the track to the file's timestamps, with silence where it has
	// none, so that it lies beside the others.
	Timed bool
	Limit time.Duration // 0 is none
}

// Stream is a track as float32 WAV. In place of io.EOF, Read gives the reason if ffmpeg failed.
type Stream struct {
	pipe io.Reader
	said *log
	wait func() error
	stop func()
}

// Decode starts ffmpeg. It ends with ctx, at Close, or with this process, whose pipe it writes to.
func (in Input) Decode(ctx context.Context, r Request) (*Stream, error) {
	options := []string{"-nostdin", "-map", "0:" + strconv.Itoa(r.Index), "-map_metadata", "-1", "-ar", strconv.Itoa(r.Rate)}
	if r.Timed {
		options = append(options, "-af", "aresample=async=1:first_pts=0")
	}
	if r.Limit > 0 {
		options = append(options, "-t", fmt.Sprintf("%.3f", r.Limit.Seconds()))
	}
	cmd, said, err := in.command(ctx, "ffmpeg", append(options, "-c:a", "pcm_f32le", "-flush_packets", "0", "-f", "wav", "pipe:1")...)
	if err != nil {
		return nil, err
	}
	pipe, err := cmd.StdoutPipe()
	if err == nil {
		err = cmd.Start()
	}
	if err != nil {
		return nil, said.failure(ctx, err)
	}
	return &Stream{
		pipe: pipe, said: said,
		wait: sync.OnceValue(func() error { return said.failure(ctx, cmd.Wait()) }),
		stop: func() { _ = cmd.Process.Kill() }, // it may have ended
	}, nil
}

func (s *Stream) Read(p []byte) (int, error) {
	n, err := s.pipe.Read(p)
	if err != nil {
		if err = s.wait(); err == nil {
			err = io.EOF
		}
	}
	return n, err
}

// Complaint is what ffmpeg has found wrong so far, or "".
func (s *Stream) Complaint() string { return s.said.String() }

// Close ends ffmpeg.
func (s *Stream) Close() error {
	s.stop()
	_ = s.wait() // Read has told of any failure that matters
	return nil
}
