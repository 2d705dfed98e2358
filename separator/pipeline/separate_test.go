package pipeline

import (
	"context"
	"errors"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"unbraid/audio"
	"unbraid/separator"
)

func separate(t testing.TB, take *Take, p separator.Params, offline bool) (dir string, r Report) {
	t.Helper()
	dir = t.TempDir()
	r, err := Separate(t.Context(), Job{Take: take, Params: p, Offline: offline, To: Folder{Dir: dir}})
	must(t, err)
	return dir, r
}

func TestOutputsAreSeparatedAlignedAndScored(t *testing.T) {
	t.Parallel()
	m := mixture(t, 3, 2, 5, 0)
	take := takeOf(t, m)
	for _, offline := range []bool{false, true} {
		for _, p := range []separator.Params{{}, {Method: separator.DLP, Sources: 2, Denoise: true}} {
			dir, r := separate(t, take, p, offline)
			if got := worstSISDR(t, dir, m); got < 20 || r.Frames != int64(m.Frames()) || r.Method == separator.Room {
				t.Errorf("offline %v, %+v: SI-SDR %.1f dB, %d frames, %s", offline, p, got, r.Frames, r.Method)
			}
			if s := r.Scores; len(s) != 2 || s[0].Reference+s[1].Reference != 1 || max(s[0].FinalIndex, s[1].FinalIndex) > -20 {
				t.Errorf("offline %v, %+v: scores %+v", offline, p, s)
			}
		}
	}
}

func TestARoomIsSeparatedByDefault(t *testing.T) {
	t.Parallel()
	m := mixture(t, 3, 2, 10, reverb)
	take, err := NewTake(m.Reader(), nil, nil)
	must(t, err)
	for _, offline := range []bool{false, true} {
		dir, r := separate(t, take, separator.Params{Sources: 2}, offline)
		if got := worstSISDR(t, dir, m); got < 4 || r.Method != separator.Room {
			t.Errorf("offline %v: SI-SDR %.1f dB with %s", offline, got, r.Method)
		}
	}
}

func TestACountedSourceGetsAnAlignedFile(t *testing.T) {
	t.Parallel()
	m := mixture(t, 4, 3, 18, 0)
	for _, offline := range []bool{false, true} {
		dir, r := separate(t, takeOf(t, m), separator.Params{}, offline)
		if r.Sources != 3 || len(r.Files) != 3 || len(r.Scores) != 3 || !strings.Contains(r.WhySources, "counted") {
			t.Fatalf("offline %v: %+v", offline, r.Findings)
		}
		if got := worstSISDR(t, dir, m); got < 15 {
			t.Errorf("offline %v: SI-SDR %.1f dB", offline, got)
		}
	}
}

// spoil adds a dead channel, a copied one, offsets and bad samples to three microphones.
func spoil(clean []float32) (spoilt []float32) {
	for f := range slices.Chunk(clean, 3) {
		spoilt = append(spoilt, 0, f[0]+0.1, f[1]-0.2, f[0]+0.1, f[2])
	}
	spoilt[5*rate+2], spoilt[10*rate+4] = float32(math.NaN()), 1e20
	return spoilt
}

func TestFaultsAreReportedAndDoNoHarm(t *testing.T) {
	t.Parallel()
	m := mixture(t, 3, 2, 6, 0)
	take, err := NewTake(stream(5, spoil(m.Samples)), nil, nil)
	must(t, err)
	for _, offline := range []bool{false, true} {
		for _, method := range []separator.Method{separator.Auto, separator.DLP, separator.Room} {
			dir, r := separate(t, take, separator.Params{Method: method, Sources: 2}, offline)
			if r.Dead != 0b00001 || r.Copied != 0b01000 || r.BadSamples != 2 {
				t.Errorf("offline %v, %s: dead %05b, copied %05b, %d bad", offline, method, r.Dead, r.Copied, r.BadSamples)
			}
			if got := worstSISDR(t, dir, m); got < 6 {
				t.Errorf("offline %v, %s: SI-SDR %.1f dB", offline, method, got)
			}
		}
	}
}

func TestANeededChannelThatRevivesIsTakenBack(t *testing.T) {
	t.Parallel()
	m := mixture(t, 2, 2, 9.5, 0)
	for f := range 2 * rate {
		m.Samples[2*f+1] = 0
	}
	for _, offline := range []bool{false, true} {
		_, r := separate(t, takeOf(t, m), separator.Params{}, offline)
		if got := max(r.Scores[0].FinalIndex, r.Scores[1].FinalIndex); got > -25 || r.Dead != 0b10 || r.Streamed != offline {
			t.Errorf("offline %v: index %.1f dB, dead %02b, streamed %v", offline, got, r.Dead, r.Streamed)
		}
	}
}

// pipe hides that a source can seek, and may fail at its end.
type pipe struct {
	audio.Source
	end error
}

func (p pipe) Read(dst []float32) (int, error) {
	frames, err := p.Source.Read(dst[:min(len(dst), 333*p.Format().Channels)])
	if err != nil && p.end != nil {
		err = p.end
	}
	return frames, err
}

func TestOfflineIsTheSameFromMemoryFileAndPipe(t *testing.T) {
	samples := spoil(slices.Repeat(mixture(t, 3, 2, 3, 0).Samples, 6)) // more than one read of a pass
	output := func(source audio.Source) []float32 {
		take, err := NewTake(source, nil, []int{4, 2, 1, 0})
		must(t, err)
		dir, _ := separate(t, take, separator.Params{Method: separator.GCCA, Sources: 2}, true)
		return readOutput(t, dir, 1)
	}
	want := output(stream(5, samples))
	defer func(was int64) { mostHeld = was }(mostHeld)
	mostHeld = 0
	if !slices.Equal(output(stream(5, samples)), want) || !slices.Equal(output(pipe{Source: stream(5, samples)}), want) {
		t.Error("the outputs differ")
	}
}

func TestTinyAndSilentTakes(t *testing.T) {
	t.Parallel()
	for _, frames := range []int{1, 100, rate} {
		take, err := NewTake(stream(2, make([]float32, 2*frames)), nil, nil)
		must(t, err)
		for _, offline := range []bool{false, true} {
			for _, method := range separator.Methods() {
				dir, r := separate(t, take, separator.Params{Method: method, Denoise: true}, offline)
				if !slices.Equal(readOutput(t, dir, 0), make([]float32, frames)) || r.Dead != 0 {
					t.Errorf("%d frames, offline %v, %s: not so much silence", frames, offline, method)
				}
			}
		}
	}
}

func TestARefusedJobWritesNothing(t *testing.T) {
	t.Parallel()
	for want, job := range map[string]Job{
		"0 frames":      {},
		"has 0 frames":  {Offline: true},
		"2 channels":    {Params: separator.Params{Method: separator.DLP, Sources: 3}},
		"beta_y is 1.5": {Params: separator.Params{BetaY: 1.5}},
	} {
		var err error
		job.Take, err = NewTake(stream(2, nil), nil, nil)
		must(t, err)
		job.To = Folder{Dir: filepath.Join(t.TempDir(), "out"), Force: true}
		if _, err := Separate(t.Context(), job); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
		if _, err := os.Stat(job.To.Dir); !errors.Is(err, fs.ErrNotExist) {
			t.Errorf("%s: the folder was made", want)
		}
	}
}

func TestAJobThatEndsEarlyLeavesWholeFiles(t *testing.T) {
	t.Parallel()
	m, broken := mixture(t, 2, 2, 12, 0), errors.New("broken")
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	for want, source := range map[error]audio.Source{context.Canceled: m.Reader(), broken: pipe{m.Reader(), broken}} {
		take, err := NewTake(source, nil, nil)
		must(t, err)
		job := Job{Take: take, To: Folder{Dir: t.TempDir()}, Params: separator.Params{Method: separator.GCCA, Denoise: true}}
		jobCtx, read := t.Context(), int64(0)
		job.Progress = func(frames, _ int64) { read = frames }
		if want != broken {
			jobCtx, job.Progress = ctx, func(frames, _ int64) { read = frames; cancel() }
		}
		r, err := Separate(jobCtx, job)
		if !errors.Is(err, want) || read == 0 || r.Frames != read || len(readOutput(t, job.To.Dir, 1)) != int(read) {
			t.Errorf("%v after reading %d frames and writing %d", err, read, r.Frames)
		}
	}
}
