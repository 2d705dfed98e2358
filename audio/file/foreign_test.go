package file

import (
	"context"
	"errors"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// convert has ffmpeg make a file.
func convert(t *testing.T, name, options string, sources ...string) string {
	t.Helper()
	if _, err := exec.LookPath("ffmpeg"); err != nil {
		t.Skip("ffmpeg is not installed")
	}
	path, words := filepath.Join(t.TempDir(), name), []string{"-v", "error"}
	for _, source := range sources {
		words = append(words, "-i", source)
	}
	if out, err := exec.Command("ffmpeg", slices.Concat(words, strings.Fields(options), []string{path})...).CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	return path
}

// tones is a file of two seconds whose channels each have a pitch of their own.
func tones(t *testing.T, channels int) (path string, samples []float32) {
	var data []byte
	for i := range 32000 * channels {
		v := int16(8000 * math.Sin(float64(i/channels*(3+i%channels))*0.05))
		data, samples = append(data, byte(v), byte(v>>8)), append(samples, float32(v)/32768)
	}
	return save(t, "tones.wav", pcm16(channels, data).build()), samples
}

func once(paths ...string) (*Reader, error) {
	return Options{Once: true}.Open(context.Background(), paths...)
}

func TestCompressedFilesKeepTheirSoundAndTime(t *testing.T) {
	source, want := tones(t, 2)
	for name, options := range map[string]string{"memo é.m4a": "-b:a 96k", "http:a.mp3": "-b:a 96k", "-i.aiff": "", "50%d.wav": "-c:a adpcm_ms", "a.ogg": "-q:a 8"} {
		t.Run(name, func(t *testing.T) {
			t.Chdir(filepath.Dir(convert(t, name, options, source)))
			for _, open := range []func(...string) (*Reader, error){Open, once} {
				r := mustOpen(t, open, name)
				got, err := readAll(t, r)
				if err != nil || len(got) < len(want)-512 || len(r.Warnings()) > 0 {
					t.Fatalf("read %d samples of %d: %v, %q", len(got), len(want), err, r.Warnings())
				}
				var wrong, all float32
				for i, v := range want[:len(want)-512] {
					wrong, all = wrong+(got[i]-v)*(got[i]-v), all+v*v
				}
				if wrong > all/100 {
					t.Errorf("the error has %.3f of the sound's power", wrong/all)
				}
			}
		})
	}
}

func TestEveryTrackIsRead(t *testing.T) {
	stereo, pair := tones(t, 2)
	data, single := noise16(32000)
	video := convert(t, "obs.mkv", "-f lavfi -i color=s=32x32:d=2:r=5 -map 2 -map 0 -map 1 -c:v mjpeg -c:a flac", stereo, save(t, "mono.wav", pcm16(1, data).build()))
	var want []float32
	for i, v := range single {
		want = append(want, pair[2*i], pair[2*i+1], v)
	}
	temporary := t.TempDir()
	t.Setenv("TMPDIR", temporary)
	r := mustOpen(t, Open, video)
	checkReads(t, r, want, "")
	if err := r.SeekFrame(12345); err != nil {
		t.Fatal(err)
	}
	if got, err := readAll(t, r); err != nil || !slices.Equal(got, want[3*12345:]) {
		t.Errorf("after a seek, read %d samples, %v", len(got), err)
	}
	checkReads(t, mustOpen(t, once, video), want, "")
	content, err := os.ReadFile(video)
	if err != nil {
		t.Fatal(err)
	}
	pipeToStdin(t, content)
	checkReads(t, mustOpen(t, once, "-"), want, "")
	if left, err := os.ReadDir(temporary); err != nil || len(left) > 0 {
		t.Errorf("a kill would leave %v behind, %v", left, err)
	}
}

func TestFFmpegsTroublesAreTold(t *testing.T) {
	source, _ := tones(t, 2)
	path := convert(t, "take.m4a", "", source)
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	_, err = Open(save(t, "cut.m4a", content[:len(content)/2]))
	checkError(t, err, "cut.m4a", "moov atom not found")

	clear(content[len(content)/3:][:600])
	if warnings := mustOpen(t, Open, save(t, "hole.m4a", content)).Warnings(); len(warnings) != 1 || !strings.Contains(warnings[0], "damaged") {
		t.Errorf("a hole gives the warnings %q", warnings)
	}
	_, err = Open(convert(t, "mute.mp4", "-f lavfi -i color=s=32x32:d=1 -c:v mpeg4"))
	checkError(t, err, "no sound in it")

	ctx, cancel := context.WithCancel(t.Context())
	r, err := Options{Once: true}.Open(ctx, convert(t, "long.aiff", "-af apad=whole_dur=60", source))
	if err != nil {
		t.Fatal(err)
	}
	cancel()
	if _, err := readAll(t, r); !errors.Is(err, context.Canceled) || r.Close() != nil {
		t.Errorf("an ffmpeg that was ended gives %v", err)
	}

	t.Setenv("PATH", t.TempDir())
	_, err = Open(path)
	checkError(t, err, "M4A", "install ffmpeg")
}
