// Command unbraid separates the sound sources that a microphone array hears,
// live or from files. docs/command-line.md describes it.
package main

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/signal"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"syscall"

	"github.com/alecthomas/kong"

	"unbraid/audio/scene"
	"unbraid/cmd/unbraid/internal/paper"
	"unbraid/separator/array"
	"unbraid/separator/preset"
)

// version is set by the linker.
var version string

const (
	exitFailure     = 1
	exitUsage       = 2
	exitInterrupted = 130
)

const description = `Unbraid takes the signals of several microphones and gives back one signal per talker or instrument.

Examples:
  unbraid                                   open the window
  unbraid separate take.wav -o out          write out/source-1.wav and so on
  unbraid live --channels 2-5 --listen 1    hear one talker of the default input
  unbraid separate meeting.m4a -o out --offline --labels out/meeting.rttm
                                            a file per person, and who spoke when`

type commands struct {
	Version kong.VersionFlag `help:"Print the version."`

	Window   windowCommand   `cmd:"" default:"withargs" help:"Open the window. This is the default command."`
	Separate separateCommand `cmd:"" help:"Separate a recording or a demo into one file per source."`
	Sweep    sweepCommand    `cmd:"" help:"Compare many values of μ and β on the same sound."`
	Live     liveCommand     `cmd:"" help:"Separate an input device as it runs, to listen or to record."`
	Devices  devicesCommand  `cmd:"" help:"List the sound devices."`
	Info     infoCommand     `cmd:"" help:"Describe a sound file and the level of each channel."`
	Paper    paper.Command   `cmd:"" help:"Rerun the simulation of Wei Liu's paper."`
}

// usageError is a command line that is wrong whatever the input.
type usageError struct{ error }

func usagef(format string, values ...any) error { return usageError{fmt.Errorf(format, values...)} }

var errInterrupted = errors.New("interrupted")

func main() {
	err := run(os.Args[1:])
	if err == nil || errors.Is(err, errReaderGone) {
		return
	}
	if errors.Is(err, fs.ErrExist) && !strings.Contains(err.Error(), "--force") {
		err = fmt.Errorf("%w, or add --force to replace it", err)
	}
	notef("unbraid: %v", err)
	switch {
	case errors.As(err, new(usageError)):
		os.Exit(exitUsage)
	case errors.Is(err, errInterrupted):
		os.Exit(exitInterrupted)
	}
	os.Exit(exitFailure)
}

func run(args []string) error {
	parser, err := kong.New(new(commands), kong.Name("unbraid"), kong.Description(description),
		kong.ConfigureHelp(kong.HelpOptions{Compact: true, WrapUpperBound: 100}),
		kong.Vars{"version": "unbraid " + buildVersion(), "demos": demoNames(), "arrays": arrayNames(), "presets": strings.Join(preset.Names(), ", ")})
	if err != nil {
		return err
	}
	var names []string
	for _, command := range parser.Model.Children {
		names = append(names, command.Name)
	}
	if len(args) > 0 && args[0] == "help" {
		args = append(args[1:], "--help")
	}
	help := "unbraid --help"
	if len(args) > 0 && slices.Contains(names, args[0]) {
		help = "unbraid " + args[0] + " --help"
	} else if len(args) > 0 && isMistypedCommand(args[0]) {
		return usagef("%q is neither a file nor a command: the commands are %s", args[0], strings.Join(names, ", "))
	}
	parsed, err := parser.Parse(args)
	if err != nil {
		return usagef("%v (see `%s`)", err, help)
	}
	return parsed.Run()
}

// isMistypedCommand tells a stray word from a file for the window.
func isMistypedCommand(word string) bool {
	_, err := os.Stat(word)
	return err != nil && !strings.HasPrefix(word, "-") && !strings.ContainsAny(word, `./\`)
}

func buildVersion() string {
	if info, ok := debug.ReadBuildInfo(); ok && version == "" {
		return info.Main.Version
	}
	return version
}

func demoNames() string {
	var names []string
	for _, demo := range scene.Demos() {
		names = append(names, demo.Name)
	}
	return strings.Join(names, ", ")
}

func arrayNames() string {
	var names []string
	for _, a := range array.Named() {
		names = append(names, a.Name)
	}
	return strings.Join(names, ", ")
}

// untilInterrupted ends at the first Ctrl-C, so that files can be completed.
// A second one ends the program.
func untilInterrupted() (context.Context, context.CancelFunc) {
	// The same Ctrl-C may have ended the program that reads our messages.
	signal.Ignore(syscall.SIGPIPE)
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	context.AfterFunc(ctx, stop)
	return ctx, stop
}

// keepHeapTight is for long runs. Their heap is a few large buffers that cost
// the collector nothing, and by default garbage could grow to as much again.
func keepHeapTight() { debug.SetGCPercent(20) }

// makeRoomForAudio lets the worker and the device callbacks run at once when
// learning and drawing fill every core: Go would have them wait up to 10 ms
// for a turn, while the system's scheduler favours threads that mostly sleep.
func makeRoomForAudio() { runtime.GOMAXPROCS(runtime.GOMAXPROCS(0) + 3) }
