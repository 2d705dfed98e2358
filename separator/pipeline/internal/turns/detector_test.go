package turns

import (
	"math/rand/v2"
	"slices"
	"sync"
	"testing"
	"time"

	"unbraid/audio"
	"unbraid/audio/scene"
	"unbraid/separator/internal/activity"
)

const (
	rate    = 8000
	talkers = 3
	length  = 24 * time.Second
)

// format has a spare output, which holds only leakage.
var format = audio.Format{Rate: rate, Channels: talkers + 1}

// script has an interruption, a remark over another's turn, and a talker who comes late.
var script = []Turn{
	{0, 1 * time.Second, 5 * time.Second}, {1, 4 * time.Second, 9 * time.Second}, {0, 11 * time.Second, 16 * time.Second},
	{1, 13 * time.Second, 14 * time.Second}, {2, 17 * time.Second, 22 * time.Second},
}

// conversation is what a separator might make of the script: each talker, at
// levels 10 dB apart, with the others' reverberant leakage 20 dB down, and noise.
var conversation = sync.OnceValues(func() (outputs []float32, voices [][]float32) {
	spec := scene.Spec{Rate: rate, Mics: format.Channels, Sources: talkers, Duration: length, Seed: 3}
	dry, err := scene.Build(spec)
	if err != nil {
		panic(err)
	}
	for k := range talkers {
		voices = append(voices, make([]float32, dry.Frames()))
		for _, t := range script {
			if from, to := format.Frames(t.Start), format.Frames(t.End); t.Output == k {
				copy(voices[k][from:to], dry.Sources[k][from:to])
			}
		}
	}
	spec.Signals, spec.RT60 = voices, 200*time.Millisecond
	room, err := scene.Build(spec)
	if err != nil {
		panic(err)
	}
	random := rand.New(rand.NewPCG(1, 2))
	outputs = make([]float32, len(room.Samples))
	for i := range outputs {
		outputs[i] = 1e-4 * float32(random.NormFloat64())
		for k, gain := range []float32{1, 0.3, 0.6} {
			if i%format.Channels != k {
				gain *= 0.1
			}
			outputs[i] += gain * room.Images[k][i]
		}
	}
	return outputs, voices
})

func feed(d *Detector, at time.Duration, samples []float32, block int) {
	frame := format.Frames(at)
	for piece := range slices.Chunk(samples, block*format.Channels) {
		d.Feed(frame, piece, format.Channels)
		frame += int64(block)
	}
}

func holds(turns []Turn, output int, at, slack time.Duration) bool {
	return slices.ContainsFunc(turns, func(t Turn) bool { return t.Output == output && at >= t.Start-slack && at < t.End+slack })
}

// checkTurns compares the turns of one pass through the conversation with the truth.
func checkTurns(t *testing.T, found []Turn, start time.Duration) {
	t.Helper()
	const step = 50 * time.Millisecond
	_, voices := conversation()
	var loud, missed, wrong int
	for at := time.Duration(0); at < length; at += step {
		for k := range format.Channels {
			said := holds(found, k, start+at+step/2, 0)
			if said && !holds(script, k, at, 300*time.Millisecond) {
				wrong++
			}
			if k < talkers && slices.Max(voices[k][format.Frames(at):format.Frames(at+step)]) > 1 {
				if loud++; !said {
					missed++
				}
			}
		}
	}
	if loud < 100 || missed+wrong > loud/25 {
		t.Errorf("of %d loud moments %d are missed, and %d are added: %v", loud, missed, wrong, found)
	}
}

func TestTurnsAreFoundWhateverTheBlocks(t *testing.T) {
	outputs, _ := conversation()
	for _, detect := range []func(audio.Format) *Detector{NewLive, NewWhole} {
		small, large := detect(format), detect(format)
		small.Hear(0b111, new(activity.History))
		large.Hear(0b111, new(activity.History))
		feed(small, 0, outputs, 37)
		feed(large, 0, outputs, 8192)
		found := small.Turns(nil)
		if checkTurns(t, found, 0); !slices.Equal(found, large.Turns(nil)) {
			t.Errorf("small blocks give %v\nand large ones %v", found, large.Turns(nil))
		}
	}
}

func TestALongRunKeepsItsTurnsAndFewFrames(t *testing.T) {
	const passes = 5
	outputs, _ := conversation()
	d := NewLive(format)
	d.Hear(0b111, new(activity.History))
	for pass := range time.Duration(passes) {
		feed(d, pass*length, outputs, 1000)
	}
	for pass := range time.Duration(passes) {
		checkTurns(t, d.Turns(nil), pass*length)
	}
	if kept := time.Duration(len(d.open)) * d.hop; kept > 2*openTime {
		t.Errorf("%v of frames are kept", kept)
	}
}

func TestPlayingAPartAgainReplacesItsTurns(t *testing.T) {
	outputs, _ := conversation()
	d := NewLive(format)
	d.Hear(0b111, new(activity.History))
	feed(d, 0, outputs, 1000)
	feed(d, 10*time.Second, make([]float32, 7*rate*format.Channels), 1000)
	var kept []int
	for _, turn := range d.Turns(nil) {
		if kept = append(kept, turn.Output); turn.End > 10100*time.Millisecond && turn.Start < 16900*time.Millisecond {
			t.Errorf("%v is left in the silence", turn)
		}
	}
	if !slices.Equal(slices.Compact(kept), []int{0, 1, 2}) {
		t.Errorf("the turns are %v", d.Turns(nil))
	}
}

func TestSpeakingFollowsTheTalkers(t *testing.T) {
	const step = 100 * time.Millisecond
	outputs, _ := conversation()
	d := NewLive(format)
	d.Hear(0b111, new(activity.History))
	var due, right, wrong int
	for at := time.Duration(0); at < length; at += step {
		feed(d, at, outputs[int(format.Frames(at))*format.Channels:int(format.Frames(at+step))*format.Channels], rate)
		for k := range format.Channels {
			switch speaking := d.Speaking().Has(k); {
			case holds(script, k, at, 0):
				if due++; speaking {
					right++
				}
			case speaking && !holds(script, k, at, 500*time.Millisecond):
				wrong++
			}
		}
	}
	if right < due*3/4 || wrong > due/20 {
		t.Errorf("speaking in %d of %d moments of a turn, and in %d others", right, due, wrong)
	}
}

func TestTheMethodsHindsightAndMergesReplaceWhatItSaidAtFirst(t *testing.T) {
	d, second := NewLive(format), make([]float32, rate*format.Channels)
	say := func(at int, h activity.History, steps int, outputs uint16) {
		h.Step = rate / 32
		for i := range steps {
			h.Outputs[i] = outputs
		}
		d.Hear(0b111, &h)
		d.Feed(int64(at*rate), second, talkers)
	}
	check := func(output int, start, end time.Duration) {
		t.Helper()
		got := d.Turns(nil)
		if len(got) != 1 || got[0].Output != output || (got[0].Start-start).Abs() > d.hop || (got[0].End-end).Abs() > d.hop {
			t.Errorf("got %v, want output %d from %v to %v", got, output, start, end)
		}
	}
	say(0, activity.History{}, 16, 0b001)
	check(0, time.Second/2, time.Second)
	say(1, activity.History{}, 48, 0b100)
	check(2, time.Second/2, 2*time.Second)
	for at := 2; at < 80; at++ {
		say(at, activity.History{}, activity.Steps, 0b100)
	}
	say(80, activity.History{Merges: activity.Merges{Count: 1, Latest: [4]activity.Merge{{From: 2, To: 1}}}}, activity.Steps, 0b010)
	check(1, 0, 81*time.Second)
}

func BenchmarkDetector(b *testing.B) {
	outputs, _ := conversation()
	for b.Loop() {
		d := NewWhole(format)
		d.Hear(0b111, new(activity.History))
		feed(d, 0, outputs, 8192)
		d.Turns(nil)
	}
}
