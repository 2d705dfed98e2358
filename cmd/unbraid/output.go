package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"golang.org/x/term"

	"unbraid/audio/file"
	"unbraid/separator/pipeline"
)

// outputFlags say what separate and live write.
type outputFlags struct {
	Out      string `short:"o" placeholder:"DIR|-" help:"The folder for source-1.wav and so on, or - for one WAV stream on standard output."`
	Force    bool   `help:"Replace the files of an earlier run. An input is never replaced."`
	Encoding string `placeholder:"NAME" help:"The samples that are written: float32 (the default), pcm24 or pcm16."`
	Labels   string `placeholder:"FILE" help:"Write who spoke when: FILE.rttm, FILE.txt for Audacity, or FILE.json."`
	Names    string `placeholder:"LIST" help:"What to call the outputs in labels and file names, as in Ada,Grace."`
}

// folder checks the flags. It keeps the labels off the files that other flags read.
func (f outputFlags) folder(reads ...string) (pipeline.Folder, error) {
	to := pipeline.Folder{Dir: f.Out, Force: f.Force, Labels: f.Labels}
	names := strings.Split(f.Names, ",")
	if copy(to.Names[:], names) < len(names) {
		return to, usagef("--names: there are %d names: give at most %d", len(names), len(to.Names))
	}
	if f.Labels != "" && !slices.Contains([]string{".rttm", ".txt", ".json"}, strings.ToLower(filepath.Ext(f.Labels))) {
		return to, usagef("--labels: %s does not say which labels to write: end its name in .rttm, .txt (for Audacity) or .json", f.Labels)
	}
	labels, _ := os.Stat(f.Labels)
	for _, path := range reads {
		if read, err := os.Stat(path); err == nil && os.SameFile(read, labels) {
			return to, fmt.Errorf("%s is an input of this run and is never overwritten: choose another name for the labels", f.Labels)
		}
	}
	if f.Out == "-" && term.IsTerminal(int(os.Stdout.Fd())) {
		return to, usagef("-o - writes sound to standard output, which is a terminal: pipe it into a program, or give a folder")
	}
	return to, parseFlag("encoding", f.Encoding, file.ParseEncoding, &to.Encoding)
}

// connect makes a stream of the outputs if -o names standard output, a FIFO or
// a device. It returns where results are printed, away from the sound.
func (f outputFlags) connect(ctx context.Context, to *pipeline.Folder) (results io.Writer, err error) {
	out := os.Stdout
	if info, err := os.Stat(f.Out); f.Out != "-" && (err != nil || info.IsDir() || info.Mode().IsRegular()) {
		return os.Stdout, nil
	}
	if f.Out != "-" {
		// A FIFO opens once it has a reader, and is closed by the program's end.
		err = unlessInterrupted(ctx, func() (err error) {
			out, err = os.OpenFile(f.Out, os.O_WRONLY, 0)
			return err
		})
		if err != nil {
			return nil, err
		}
	}
	info, err := out.Stat()
	if err != nil {
		return nil, fmt.Errorf("cannot write the output stream: %w", err)
	}
	if to.Dir, to.Stream = "", out; info.Mode()&(fs.ModeNamedPipe|fs.ModeSocket) != 0 {
		to.Stream = pipe{ctx, out}
	}
	if stdout, _ := os.Stdout.Stat(); os.SameFile(info, stdout) {
		return os.Stderr, nil
	}
	return os.Stdout, nil
}

// errReaderGone ends a run quietly: the reader has had all that it wanted.
var errReaderGone = errors.New("its reader has gone")

// pipe writes to another program, which may stop reading.
type pipe struct {
	ctx context.Context
	to  io.Writer
}

func (p pipe) Write(b []byte) (int, error) {
	err := unlessInterrupted(p.ctx, func() error {
		if _, err := p.to.Write(b); err != nil {
			return errReaderGone
		}
		return nil
	})
	if err != nil {
		return 0, err
	}
	return len(b), nil
}

// unlessInterrupted runs a call that may never return, and gives up on it a
// second after ctx has ended.
func unlessInterrupted(ctx context.Context, call func() error) error {
	done := make(chan error, 1)
	go func() { done <- call() }()
	select {
	case err := <-done:
		return err
	case <-ctx.Done():
	}
	select {
	case err := <-done:
		return err
	case <-time.After(time.Second):
		return errInterrupted
	}
}

// noteStreamWidth explains a stream that has more channels than sources, and returns how many
// a stream has if they may run out.
func noteStreamWidth(to pipeline.Folder, sources, mics int) (channels int) {
	if to.Stream == nil || sources > 0 {
		return 0
	}
	if mics > 2 {
		notef("The stream has %d channels, one for each source that may come; the spare ones are silent. --sources sets the number.", mics)
	}
	return mics
}

func (f outputFlags) warnOfClipped(samples int64) {
	if samples > 0 {
		warnf("--encoding %s clipped %s: lower the input's gain, or write float32", f.Encoding, count(int(samples), "sample"))
	}
}
