package scene

import (
	"math"
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"

	"unbraid/audio"
)

var _, _ audio.Seeker = (*Demo)(nil), (*Reader)(nil)

func eachDemo(t *testing.T, test func(*testing.T, *Demo)) {
	for _, info := range Demos() {
		t.Run(info.Name, func(t *testing.T) { test(t, open(t, info.Name)) })
	}
}

func open(t testing.TB, name string) *Demo {
	t.Helper()
	d, err := Open(name)
	if err != nil {
		t.Fatal(err)
	}
	return d
}

func read(t *testing.T, d *Demo, frames int) []float32 {
	t.Helper()
	dst := make([]float32, frames*d.Format().Channels)
	if n, err := d.Read(dst); n != frames || err != nil {
		t.Fatalf("read %d frames of %d: %v", n, frames, err)
	}
	return dst
}

func seek(t *testing.T, d *Demo, frame int64) {
	t.Helper()
	if err := d.SeekFrame(frame); err != nil {
		t.Fatal(err)
	}
}

func TestDemoPlaysItsSourcesThroughItsMixing(t *testing.T) {
	eachDemo(t, func(t *testing.T, d *Demo) {
		d.SetNoise(0)
		seek(t, d, 2*soundRate)
		for range 2 {
			before := d.Mixing()
			mics, sources, block := d.Format().Channels, len(d.Info().Sources), d.script.block
			got, dry := make([]float32, block*mics), make([]float32, block*sources)
			for range 3 {
				mixing, start := d.Mixing(), int(d.frame.Load())
				if _, err := d.ReadSources(got, dry); err != nil {
					t.Fatal(err)
				}
				// A move is complete at the end of a block.
				frame := block - 1
				var want float64
				for s, source := range d.Sources() {
					want += heard(mixing[s][1], source, start+frame, true)
					near(t, "dry sample", float64(dry[frame*sources+s]), float64(source[start+frame]), 0)
				}
				near(t, "sample", float64(got[frame*mics+1]), want, 2e-5)
			}
			d.Remix()
			if reflect.DeepEqual(before, d.Mixing()) {
				t.Error("Remix left the mixing as it was")
			}
			read(t, d, soundRate/2)
		}
	})
}

func TestDemoLoopsWhateverTheBlockSize(t *testing.T) {
	eachDemo(t, func(t *testing.T, d *Demo) {
		want := read(t, d, 5000)
		seek(t, d, d.Frames()-100)
		read(t, d, 100)
		if got := slices.Concat(read(t, d, 1), read(t, d, 4321), read(t, d, 678)); !slices.Equal(got, want) {
			t.Error("the second loop differs from the first")
		}
	})
}

func TestDemoNoiseAndSolo(t *testing.T) {
	eachDemo(t, func(t *testing.T, d *Demo) {
		d.Solo(Nobody)
		for _, c := range [][2]float64{{0.25, 0.25}, {7, MaxNoise}, {math.NaN(), 0}} {
			d.SetNoise(c[0])
			read(t, d, soundRate/2)
			near(t, "noise variance", power(read(t, d, 8000))/(level*level), c[1], 0.05*c[1])
		}
		d.Solo(1)
		seek(t, d, 5*soundRate)
		want := heard(d.Mixing()[1][0], d.Sources()[1], int(d.frame.Load()), true)
		near(t, "solo sample", float64(read(t, d, 1)[0]), want, 1e-5)
	})
}

func TestDemoDoesNotClip(t *testing.T) {
	eachDemo(t, func(t *testing.T, d *Demo) {
		d.SetNoise(MaxNoise)
		if x := read(t, d, soundFrames/3); max(slices.Max(x), -slices.Min(x)) >= 1 {
			t.Errorf("samples reach from %v to %v", slices.Min(x), slices.Max(x))
		}
	})
}

func TestOneTalkerWalksThereAndBack(t *testing.T) {
	d := open(t, "room")
	at := func(frame int64) Mixing { seek(t, d, frame); return d.Mixing() }
	home, away := at(0), at(d.Frames()/2)
	if !reflect.DeepEqual(home[0], away[0]) || reflect.DeepEqual(home[1], away[1]) {
		t.Error("the second talker, and only that one, should have moved")
	}
	if !reflect.DeepEqual(at(d.Frames()/2-1), away) || !reflect.DeepEqual(at(d.Frames()-1), home) {
		t.Error("the walks should end where the next half begins")
	}
}

func TestDemoIsControlledWhileItPlays(t *testing.T) {
	d := open(t, "voices")
	var controls sync.WaitGroup
	controls.Go(func() {
		for i := range 50 {
			d.Remix()
			d.Solo(i%4 - 1)
			d.SetNoise(float64(len(d.Mixing())) / 100)
		}
	})
	for range 50 {
		if p := power(read(t, d, 300)); !(p < 1) {
			t.Errorf("power is %v", p)
		}
	}
	controls.Wait()
}

func TestUnknownDemoListsTheOthers(t *testing.T) {
	if _, err := Open("hall"); err == nil || !strings.Contains(err.Error(), "voices, room, paper") {
		t.Errorf("error is %v", err)
	}
}

func BenchmarkOpen(b *testing.B) {
	for _, info := range Demos() {
		b.Run(info.Name, func(b *testing.B) {
			for b.Loop() {
				open(b, info.Name)
			}
		})
	}
}

func BenchmarkPlayOneSecondOfTable(b *testing.B) {
	d, second := open(b, "table"), make([]float32, soundRate*tableMics)
	for b.Loop() {
		if _, err := d.Read(second); err != nil {
			b.Fatal(err)
		}
	}
}
