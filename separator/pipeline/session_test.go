package pipeline

import (
	"errors"
	"io/fs"
	"slices"
	"strings"
	"testing"
	"time"

	"unbraid/audio/scene"
	"unbraid/separator"
	"unbraid/separator/metric"
)

var dlpOfTwo = separator.Params{Method: separator.DLP, Sources: 2}

func TestASessionRecordsWhatSeparateWrites(t *testing.T) {
	m, p := mixture(t, 4, 2, 4, 0), separator.Params{Method: separator.DLP, Sources: 2, Denoise: true}
	channels, a, dir := []int{3, 0, 1}, newArray(4), t.TempDir()
	s := start(t, Config{Capture: a, Channels: channels, Params: p, Record: Folder{Dir: dir}, Duration: 3 * time.Second})
	a.Write(m.Samples)
	<-s.Done()
	must(t, s.Err())
	take, err := NewTake(stream(4, m.Samples[:3*rate*4]), nil, channels)
	must(t, err)
	want, _ := separate(t, take, p, false)
	input := readFile(t, dir, "input.wav")
	if len(input) != 3*rate*3 || input[3*999] != m.Samples[4*999+3] {
		t.Errorf("input.wav differs, with %d frames", len(input)/3)
	}
	live, fromFile := readOutput(t, dir, 1), readOutput(t, want, 1)
	for f := range fromFile {
		if len(live) != len(fromFile) || live[f] != fromFile[f] {
			t.Fatalf("the outputs, of %d and %d frames, differ at frame %d", len(live), len(fromFile), f)
		}
	}
}

func TestDroppedInputAndALostDeviceLeaveWholeAlignedFiles(t *testing.T) {
	const from, to = 2 * rate, 2*rate + 3001
	m, a, dir := mixture(t, 3, 2, 6, 0), newArray(3), t.TempDir()
	s := start(t, Config{Capture: a, Params: separator.Params{Method: separator.GCCA, Sources: 2, Denoise: true}, Record: Folder{Dir: dir}})
	a.feed(t, s, m.Samples[:3*from])
	a.Lose(to - from)
	a.feed(t, s, m.Samples[3*to:])
	unplugged := errors.New("unplugged")
	a.lost.Store(&unplugged)
	<-s.Done()
	var now Snapshot
	s.Snapshot(&now)
	if !errors.Is(s.Err(), unplugged) || now.Dropped != to-from || now.Recording.Active || now.Recording.Frames != int64(m.Frames()) {
		t.Errorf("%v; dropped %d; %+v", s.Err(), now.Dropped, now.Recording)
	}
	clear(m.Samples[3*from : 3*to])
	if got := worstSISDR(t, dir, m); got < 15 || !slices.Equal(readFile(t, dir, "input.wav"), m.Samples) {
		t.Errorf("SI-SDR %.1f dB, or the input differs", got)
	}
	if s.SetParams(dlpOfTwo) == nil || s.StartRecording(Folder{Dir: t.TempDir()}) == nil {
		t.Error("an ended session takes orders")
	}
}

func TestRecordingStartsAndStopsWhileSoundRuns(t *testing.T) {
	m, dir := mixture(t, 2, 2, 1, 0), t.TempDir()
	s := start(t, Config{Take: takeOf(t, m), Loop: true, Params: separator.Params{Method: separator.Room, Freeze: true}})
	await(t, s, "sound", func(now *Snapshot) bool { return now.Frames > rate/10 })
	must(t, s.StartRecording(Folder{Dir: dir}))
	await(t, s, "the recording", func(now *Snapshot) bool { return now.Recording.Frames > rate/4 })
	must(t, s.StopRecording())
	// Until it learns, the room method passes the first microphone through.
	input, output := readFile(t, dir, "input.wav"), readOutput(t, dir, 0)
	first := make([]float32, len(input)/2)
	for f := range first {
		first[f] = input[2*f]
	}
	if got := metric.SISDR(output, first); len(output) != len(first) || got < 25 {
		t.Errorf("%d frames out for %d in, alike to %.1f dB", len(output), len(first), got)
	}
	if err := s.StartRecording(Folder{Dir: dir}); !errors.Is(err, fs.ErrExist) {
		t.Errorf("recording over it gives %v", err)
	}
}

func TestControlsChangeWhatIsHeardWithNoGap(t *testing.T) {
	m, a, e := mixture(t, 3, 2, 8, 0), newArray(3), newEars()
	s := start(t, Config{Capture: a, Params: dlpOfTwo, Speaker: e, Watch: true})
	second := 0
	// next plays a second, and says how like a source its last half is heard.
	next := func() (likeness [2]float64) {
		a.feed(t, s, m.Samples[3*second*rate:][:3*rate])
		second++
		heard, end := e.heard(), second*rate-s.state().Latency
		if len(heard) != rate {
			t.Fatalf("second %d has %d frames", second, len(heard))
		}
		for k, source := range m.Sources {
			likeness[k] = metric.SISDR(heard[rate/2:], source[end-rate/2:end])
		}
		return likeness
	}
	if next(); next() != [2]float64{metric.Floor, metric.Floor} {
		t.Error("a session does not start muted")
	}
	s.Listen(1)
	one := next()
	s.Listen(2)
	if two := next(); max(min(one[0], two[1]), min(one[1], two[0])) < 10 {
		t.Errorf("outputs 1 and 2 are like the sources by %.0f and %.0f dB", one, two)
	}
	if err := s.SetParams(separator.Params{Method: separator.GCCA, Sources: 4}); err == nil || !strings.Contains(err.Error(), "3 channels") {
		t.Errorf("too many sources give %v", err)
	}
	for _, method := range []separator.Method{separator.Room, separator.LP, separator.GCCA} {
		must(t, s.SetParams(separator.Params{Method: method, Sources: 2}))
	}
	s.SetMics(0b101)
	next()
	next()
	if got := next(); max(got[0], got[1]) < 10 || s.state().InUse != 0b101 {
		t.Errorf("after the changes: %.0f dB from microphones %03b", got, s.state().InUse)
	}
	now := await(t, s, "the old engines to close", func(*Snapshot) bool {
		s.ordersMu.Lock()
		defer s.ordersMu.Unlock()
		return len(s.orders) == 1
	})
	if now.Method != separator.GCCA || now.Underruns != 7 || now.Delay != now.Lookahead+30*time.Millisecond || now.Load <= 0 {
		t.Errorf("%s, %d underruns, delay %v, load %g", now.Method, now.Underruns, now.Delay, now.Load)
	}
}

func TestASessionFollowsTheSourceCount(t *testing.T) {
	a := newArray(4)
	s := start(t, Config{Capture: a, Params: separator.Params{Method: separator.GCCA}})
	m := mixture(t, 4, 3, 8, 0)
	await(t, s, "a third source", func(now *Snapshot) bool {
		a.feed(t, s, m.Samples)
		return now.Sources == 3 && strings.Contains(now.WhySources, "counted")
	})
}

func TestATakeIsPacedLoopsAndSeeks(t *testing.T) {
	m, began := mixture(t, 2, 2, 60, 0), time.Now()
	take := takeOf(t, m)
	s := start(t, Config{Take: take, Loop: true, Params: dlpOfTwo, Watch: true})
	must(t, s.SeekFrame(int64(m.Frames()-rate/2)))
	await(t, s, "the seek", func(now *Snapshot) bool { return now.Position > now.Length/2 })
	await(t, s, "the loop", func(now *Snapshot) bool { return now.Position < now.Length/2 })
	s.SetLoop(false)
	must(t, s.SeekFrame(int64(m.Frames()-rate/10)))
	<-s.Done()
	must(t, s.Err())
	if played := take.Format().Duration(s.state().frames); played > time.Since(began)+10*time.Millisecond {
		t.Errorf("played %v in %v", played, time.Since(began))
	}
	s = start(t, Config{Take: take, Params: dlpOfTwo, Watch: true})
	inputs, outputs, filled := make([]float32, 2*999), make([]float32, 2*999), 0
	eventually(t, "the tap", func() bool {
		filled += 2 * s.ReadTap(inputs[filled:min(filled+66, len(inputs))], outputs[filled:])
		return filled == len(inputs)
	})
	if !slices.Equal(inputs, m.Samples[:filled]) || slices.Max(outputs) == 0 {
		t.Error("a second run's tap does not start with the take")
	}
}

func separatedAs(kind IndexKind, limit float64) func(*Snapshot) bool {
	return func(now *Snapshot) bool {
		return now.IndexKind == kind && !slices.ContainsFunc(now.Index[:now.Sources], func(r metric.Reading) bool {
			return !r.Known || r.Index > limit
		})
	}
}

func TestTheIndexIsTrueForDemosAndReferences(t *testing.T) {
	demo, err := scene.Open("paper")
	must(t, err)
	fromDemo, err := DemoTake(demo, []int{2, 0, 1})
	must(t, err)
	for take, sources := range map[*Take]int{fromDemo: 3, takeOf(t, mixture(t, 2, 2, 10, 0)): 2} {
		s := start(t, Config{Take: take, Loop: true, Params: separator.Params{Method: separator.GCCA, Sources: sources}, Watch: true})
		await(t, s, "a true index", separatedAs(True, -12))
		must(t, s.Stop())
	}
}

func TestSoloTakesMakeTheIndexMeasured(t *testing.T) {
	m, a := mixture(t, 2, 2, 2, 0), newArray(2)
	s := start(t, Config{Capture: a, Params: dlpOfTwo, Watch: true})
	// keepTalking feeds the mixture until something holds.
	keepTalking := func(what string, holds func(*Snapshot) bool) {
		pieces, i := slices.Collect(slices.Chunk(m.Samples, 2*rate/50)), 0
		await(t, s, what, func(now *Snapshot) bool {
			a.feed(t, s, pieces[i%len(pieces)])
			i++
			return holds(now)
		})
	}
	keepTalking("an estimated index", separatedAs(Estimated, -10))
	s.BeginSolo(0)
	if err := s.EndSolo(); !errors.Is(err, metric.ErrShortTake) {
		t.Errorf("an empty take gives %v", err)
	}
	for talker, alone := range m.Images {
		s.BeginSolo(talker)
		a.feed(t, s, alone)
		must(t, s.EndSolo())
	}
	keepTalking("a measured index", separatedAs(Measured, -15))
	s.ClearSolos()
	await(t, s, "no takes", func(now *Snapshot) bool { return now.IndexKind == Estimated && now.Solos == 0 })
}
