package record

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"unbraid/audio"
	"unbraid/audio/file"
	"unbraid/separator/pipeline/internal/handoff"
	"unbraid/separator/pipeline/internal/labels"
)

var stereo = audio.Format{Rate: 8000, Channels: 2}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// folderWith makes files that each hold their own name.
func folderWith(t *testing.T, names ...string) string {
	dir := t.TempDir()
	for _, name := range names {
		must(t, os.WriteFile(filepath.Join(dir, name), []byte(name), 0o644))
	}
	return dir
}

// listing is each file's name, and after "=" its first name if it is one of folderWith's.
func listing(t *testing.T, dir string) string {
	entries, err := os.ReadDir(dir)
	must(t, err)
	var items []string
	for _, entry := range entries {
		content, err := os.ReadFile(filepath.Join(dir, entry.Name()))
		must(t, err)
		if items = append(items, entry.Name()); !strings.HasPrefix(string(content), "RIFF") {
			items[len(items)-1] += "=" + string(content)
		}
	}
	return strings.Join(items, " ")
}

func TestNothingIsReplacedWithoutForce(t *testing.T) {
	for _, name := range []string{"source-2.wav", "source-9.wav", "input.wav"} {
		dir := folderWith(t, name)
		_, err := Target{Dir: dir, Input: true}.Create(stereo, 2)
		if !errors.Is(err, fs.ErrExist) || !strings.Contains(err.Error(), name) || listing(t, dir) != name+"="+name {
			t.Errorf("%s: %v, leaving %s", name, err, listing(t, dir))
		}
	}
}

func TestForceReplacesOutputsAndSetsExtraOnesAside(t *testing.T) {
	dir := folderWith(t, "source-1.wav", "source-2.wav", "source-3.wav", "old-source-3.wav", "input.wav")
	files, err := Target{Dir: dir, Force: true}.Create(stereo, 1)
	must(t, err)
	must(t, files.WriteOutputs(0, []float32{1, 2}, 2))
	must(t, files.Close(1))
	const want = "input.wav=input.wav old-source-3.wav=old-source-3.wav old2-source-3.wav=source-3.wav source-1.wav source-2.wav"
	if got := listing(t, dir); got != want || !slices.Equal(files.SetAside(), []string{filepath.Join(dir, "old2-source-3.wav")}) {
		t.Errorf("the folder holds %s; set aside %v", got, files.SetAside())
	}
}

func TestAnInputIsNeverReplacedUnderAnyName(t *testing.T) {
	for name, link := range map[string]func(string, string) error{"itself": os.Rename, "hard link": os.Link, "symbolic link": os.Symlink} {
		dir := folderWith(t, "take.wav", "source-1.wav")
		info, err := os.Stat(filepath.Join(dir, "take.wav"))
		must(t, err)
		must(t, link(filepath.Join(dir, "take.wav"), filepath.Join(dir, "source-2.wav")))
		before := listing(t, dir)
		_, err = Target{Dir: dir, Force: true, Reads: []fs.FileInfo{info}}.Create(stereo, 2)
		if err == nil || !strings.Contains(err.Error(), "is an input") || listing(t, dir) != before {
			t.Errorf("%s: %v, leaving %s", name, err, listing(t, dir))
		}
	}
}

func TestCheckFindsAFolderThatCannotBeMadeAndLeavesNoTrace(t *testing.T) {
	dir := folderWith(t, "file")
	must(t, Target{Dir: filepath.Join(dir, "new", "deeper")}.Check())
	if err := (Target{Dir: filepath.Join(dir, "file", "out")}).Check(); err == nil || listing(t, dir) != "file=file" {
		t.Errorf("%v, leaving %s", err, listing(t, dir))
	}
}

// disk is a Sink that can stall or fail.
type disk struct {
	samples []float32
	gate    chan struct{} // if set, Write waits until it is closed
	err     error
	closed  bool
}

func (d *disk) Write(src []float32) error {
	if d.gate != nil {
		<-d.gate
	}
	d.samples = append(d.samples, src...)
	return d.err
}

func (d *disk) Close() error { d.closed = true; return nil }

func startOn(input, output *disk, blocks int) *Recorder {
	files := &Files{width: 2, format: stereo, input: &track{sink: input, channels: 2}, sources: []*track{{sink: output, channels: 1}}}
	return Start(files, handoff.NewQueue(blocks, handoff.Sizes{In: 4, Out: 4}))
}

// block has two frames whose samples are their places in the stream.
func block(at, latency int) handoff.Block {
	in, out := float32(at), float32(at-latency)
	return handoff.Block{
		At: int64(at), Frames: 2, Sources: 1, Latency: latency,
		In: []float32{in, in, in + 1, in + 1}, Out: []float32{out, 0, out + 1, 0},
	}
}

func TestFilesStayAlignedThroughGapsAndChangesOfLatency(t *testing.T) {
	input, output := new(disk), new(disk)
	r := startOn(input, output, 20)
	r.EndAt(113)
	for _, b := range [][2]int{{100, 1}, {102, 1}, {106, 1}, {108, 3}, {110, 3}, {112, 3}, {114, 3}} {
		r.Offer(block(b[0], b[1]))
	}
	<-r.Done()
	must(t, r.Finish())
	wantOut := []float32{100, 101, 102, 0, 0, 105, 106, 107, 108, 109, 110, 111, 112}
	if !slices.Equal(output.samples, wantOut) || len(input.samples) != 2*13 || input.samples[2*4] != 0 || input.samples[2*12] != 112 {
		t.Errorf("output %v\ninput %v", output.samples, input.samples)
	}
}

func TestTheFirstOutputsAreKeptWhileNoEndIsSet(t *testing.T) {
	input, output := new(disk), new(disk)
	r := startOn(input, output, 4)
	r.Offer(block(100, 3))
	r.Offer(block(102, 3))
	must(t, r.Finish())
	if output.samples[0] != 100 {
		t.Errorf("output %v", output.samples)
	}
}

func TestAStalledDiskCostsOnlyTheRecordingItsBlocks(t *testing.T) {
	input, output := &disk{gate: make(chan struct{})}, new(disk)
	r := startOn(input, output, 4)
	for at := 0; at < 20; at += 2 {
		r.Offer(block(at, 0))
	}
	r.EndAt(20)
	close(input.gate)
	must(t, r.Finish())
	if frames, lost := r.Progress(); frames != 20 || lost != 12 || len(input.samples) != 40 || len(output.samples) != 20 || output.samples[7] != 7 {
		t.Errorf("%d frames, %d lost, output %v", frames, lost, output.samples)
	}
}

func TestAFullDiskEndsTheRecordingAndClosesEveryFile(t *testing.T) {
	input, output := &disk{err: file.ErrDiskFull}, new(disk)
	r := startOn(input, output, 4)
	r.Offer(block(0, 0))
	<-r.Done()
	if err := r.Finish(); !errors.Is(err, file.ErrDiskFull) || !input.closed || !output.closed {
		t.Errorf("%v; closed: %v, %v", err, input.closed, output.closed)
	}
}

func TestNamesReachFilesAndReplaceNoOtherFile(t *testing.T) {
	dir := folderWith(t, "source-1-Ada.wav", "source-1-edited.wav", "source-2-Bob.wav")
	target := Target{Dir: dir, Names: labels.Names{"Ada"}}
	if err := target.Check(); !errors.Is(err, fs.ErrExist) {
		t.Errorf("without Force: %v", err)
	}
	target.Force = true
	files, err := target.Create(stereo, 1)
	must(t, err)
	files.SetNames(labels.Names{"Eve", "Bob"})
	must(t, files.WriteOutputs(0, []float32{1, 2}, 2))
	must(t, files.Close(1))
	const want = "source-1-Eve.wav source-1-edited.wav=source-1-edited.wav source-2-Bob.wav=source-2-Bob.wav source-2.wav"
	if got := listing(t, dir); got != want || files.Paths[0] != filepath.Join(dir, "source-1-Eve.wav") {
		t.Errorf("the folder holds %s, of which ours are %v", got, files.Paths)
	}
}

func TestLabelsAreKeptAsSafeAsSound(t *testing.T) {
	dir := folderWith(t, "turns.txt")
	target := Target{Dir: filepath.Join(dir, "out"), Labels: filepath.Join(dir, "turns.txt")}
	if _, err := target.Create(stereo, 2); !errors.Is(err, fs.ErrExist) || listing(t, dir) != "turns.txt=turns.txt" {
		t.Errorf("%v, leaving %s", err, listing(t, dir))
	}
	info, err := os.Stat(target.Labels)
	must(t, err)
	target.Force, target.Reads = true, []fs.FileInfo{info}
	if err := target.Check(); err == nil || !strings.Contains(err.Error(), "is an input") {
		t.Errorf("labels over an input: %v", err)
	}
}

func TestAStreamHasRoomForOutputsThatComeLate(t *testing.T) {
	for counting, want := range map[bool][]int16{true: {16384, 0, 0, 0, 8192, 32767}, false: {16384, 0, 8192}} {
		var sent bytes.Buffer
		files, err := Target{Stream: &sent, Encoding: file.PCM16, Counting: counting}.Create(stereo, 1)
		must(t, err)
		sent.Reset()
		must(t, files.WriteOutputs(0, []float32{0.5, 0}, 1))
		must(t, files.WriteOutputs(2, []float32{0.25, 2}, 2))
		must(t, files.Close(3))
		got := make([]int16, sent.Len()/2)
		must(t, binary.Read(&sent, binary.LittleEndian, got))
		if !slices.Equal(got, want) || (files.Clipped() == 1) != counting {
			t.Errorf("counting %v: %v with %d clipped", counting, got, files.Clipped())
		}
	}
}

func TestAWholeRunsStreamWaitsForTheCount(t *testing.T) {
	const frames = 2*silenceFrames + 1
	var sent bytes.Buffer
	files, err := Target{Stream: &sent, Encoding: file.PCM16, Counting: true, Whole: true}.Create(audio.Format{Rate: 8000, Channels: 3}, 1)
	must(t, err)
	must(t, files.WriteOutputs(frames-1, []float32{0.25, 0.5, 0}, 2))
	must(t, files.Close(frames))
	const header, channelsAt = 44, 22
	if b := sent.Bytes(); len(b) != header+2*2*frames || b[channelsAt] != 2 || string(b[len(b)-4:]) != "\x00\x20\x00\x40" {
		t.Errorf("the stream has %d bytes and %d channels", len(b), b[channelsAt])
	}
}
