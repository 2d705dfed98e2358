//go:build unix

package main

import (
	"bytes"
	"encoding/binary"
	"io"
	"math"
	"os"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"
)

const twoByDLP = " --method dlp --sources 2 "

func TestAStreamHoldsTheFilesAndNothingElse(t *testing.T) {
	m := talkers(t, 3, 2, time.Second)
	writeSound(t, "take.wav", 3, m.Samples)
	unbraid(t, "separate take.wav -o out"+twoByDLP).ends(0)
	files := wholeOutputs(t, "out", 2, m.Frames())

	var raw bytes.Buffer
	must(t, binary.Write(&raw, binary.LittleEndian, m.Samples))
	p := unbraid(t, "separate - --raw f32le,3,16000 -o - --json"+twoByDLP)
	p.Stdin = &raw
	must(t, os.WriteFile("stream.wav", p.ends(0, `"sources": 2`).stdout.Bytes(), 0o600))
	streamed, warnings := readSound(t, "stream.wav")
	if len(streamed) != 2*m.Frames() || len(warnings) > 0 || streamed[2*9000] != files[0][9000] || streamed[2*9000+1] != files[1][9000] {
		t.Errorf("the stream has %d frames for %d: %v", len(streamed)/2, m.Frames(), warnings)
	}
	if _, err := os.Stat("-"); err == nil {
		t.Error("there is a folder named -")
	}
}

// streaming is a run whose reader has taken only its first bytes.
func streaming(t *testing.T) (*program, io.Closer) {
	writeSound(t, "take.wav", 2, talkers(t, 2, 2, 3*time.Second).Samples)
	p := unbraid(t, "separate take.wav -o -"+twoByDLP)
	p.Stdout = nil
	out, err := p.StdoutPipe()
	must(t, err)
	p.start()
	_, err = io.ReadFull(out, make([]byte, 1000))
	must(t, err)
	return p, out
}

func TestAClosedPipeEndsTheRunQuietly(t *testing.T) {
	p, out := streaming(t)
	must(t, out.Close())
	if said := p.ends(0).stderr.String(); said != "" {
		t.Errorf("it says %s", said)
	}
}

func TestCtrlCEndsARunWhoseReaderHasStalled(t *testing.T) {
	p, _ := streaming(t)
	must(t, p.Process.Signal(os.Interrupt))
	p.ends(exitInterrupted)
}

func TestAFIFOIsWrittenToAndNeverReplaced(t *testing.T) {
	m := talkers(t, 2, 2, time.Second)
	writeSound(t, "take.wav", 2, m.Samples)
	must(t, syscall.Mkfifo("source-1.wav", 0o600))
	unbraid(t, "separate take.wav -o . --force").ends(exitFailure, "FIFO")
	p := unbraid(t, "separate take.wav -o source-1.wav --force"+twoByDLP).start()
	streamed, _ := readSound(t, "source-1.wav")
	p.ends(0)
	if info, err := os.Stat("source-1.wav"); err != nil || info.Mode().Type() != os.ModeNamedPipe || len(streamed) != 2*m.Frames() {
		t.Errorf("%d samples came, %v", len(streamed), err)
	}
}

func TestIntegerFilesReportClipping(t *testing.T) {
	m := talkers(t, 2, 2, time.Second)
	for i := range m.Samples {
		m.Samples[i] *= 20
	}
	writeSound(t, "take.wav", 2, m.Samples)
	unbraid(t, "separate take.wav -o float"+twoByDLP).ends(0)
	unbraid(t, "separate take.wav -o short --encoding pcm16 --names ,Bob"+twoByDLP).ends(0, "pcm16 clipped")
	short, _ := readSound(t, "short/source-2-Bob.wav")
	if !slices.EqualFunc(wholeOutputs(t, "float", 2, m.Frames())[1], short, func(a, b float32) bool { return math.Abs(float64(min(max(a, -1), 1)-b)) < 4e-5 }) {
		t.Error("the integers are not the floats")
	}
	if got := unbraid(t, "info short/source-1.wav").ends(0).stdout.String(); !strings.Contains(got, "16-bit integer") {
		t.Errorf("info says %s", got)
	}
}

func TestLabelsNeverReplaceTheArraysFile(t *testing.T) {
	writeSound(t, "take.wav", 2, talkers(t, 2, 2, time.Second).Samples)
	must(t, os.WriteFile("array.txt", []byte("0 0 0\n0.1 0 0\n"), 0o600))
	unbraid(t, "separate take.wav --array array.txt --labels ./array.txt --force").ends(exitFailure, "is an input")
}
