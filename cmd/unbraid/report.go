package main

import (
	"encoding/json"
	"fmt"
	"os"
	"strconv"
	"strings"

	"golang.org/x/term"

	"unbraid/separator"
	"unbraid/separator/pipeline"
)

var onTerminal = term.IsTerminal(int(os.Stderr.Fd()))

// eraseLine clears a progress bar or a status line.
const eraseLine = "\r\x1b[K"

// notef tells the user something on standard error.
func notef(format string, values ...any) {
	if onTerminal {
		format = eraseLine + format
	}
	fmt.Fprintf(os.Stderr, format+"\n", values...)
}

func warnf(format string, values ...any) { notef("warning: "+format, values...) }

func warnAll(warnings []string) {
	for _, warning := range warnings {
		warnf("%s", warning)
	}
}

func noteSetAside(paths []string) {
	for _, path := range paths {
		notef("An earlier run had more outputs; one is kept as %s.", path)
	}
}

// result is what a command prints on standard output: this text, or itself as JSON.
type result interface{ text() string }

func (f jsonFlag) print(r result) error {
	if !f.JSON {
		_, err := os.Stdout.WriteString(r.text())
		return err
	}
	encoder := json.NewEncoder(os.Stdout)
	encoder.SetIndent("", "  ")
	return encoder.Encode(r)
}

// findingsResult is the part of the JSON that separate and live share.
type findingsResult struct {
	Method        separator.Method `json:"method"`
	MethodReason  string           `json:"method_reason,omitempty"`
	Sources       int              `json:"sources"`
	SourcesReason string           `json:"sources_reason,omitempty"`
	NeedsRoom     bool             `json:"needs_room"`
	Dead          []int            `json:"dead_channels"`
	Copied        []int            `json:"copied_channels"`
	Clipping      []int            `json:"clipping_channels"`
	BadSamples    int64            `json:"bad_samples"`
}

// narrator puts findings into words, each once, with the user's channel numbers.
type narrator struct {
	channels []int // as chosen; nil is all
	told     pipeline.Findings
	seen     pipeline.Findings // holds every fault so far
}

func (n *narrator) numbers(set separator.MicSet) []int {
	numbers := []int{}
	for mic := range separator.MaxMics {
		if set.Has(mic) && n.channels != nil {
			numbers = append(numbers, n.channels[mic]+1)
		} else if set.Has(mic) {
			numbers = append(numbers, mic+1)
		}
	}
	return numbers
}

func (n *narrator) warnOfChannels(set separator.MicSet, one, many string) {
	var words []string
	for _, number := range n.numbers(set) {
		words = append(words, strconv.Itoa(number))
	}
	if len(words) == 1 {
		warnf("channel %s %s", words[0], one)
	} else if len(words) > 1 {
		warnf("channels %s %s", strings.Join(words, ", "), many)
	}
}

// tell says what is new in f.
func (n *narrator) tell(f pipeline.Findings) {
	told, seen := n.told, &n.seen
	if f.Why != "" && (f.Method != told.Method || f.Why != told.Why) {
		notef("Method %s: %s.", f.Method, f.Why)
	}
	if f.WhySources != "" && (f.Sources != told.Sources || f.WhySources != told.WhySources) {
		notef("%d sources: %s. --sources sets the number.", f.Sources, f.WhySources)
	}
	n.warnOfChannels(f.Dead&^told.Dead, "is dead, so it is left out", "are dead, so they are left out")
	n.warnOfChannels(f.Copied&^told.Copied, "is a copy of another, so it is left out", "are copies of others, so they are left out")
	for _, number := range n.numbers((told.Dead | told.Copied) &^ (f.Dead | f.Copied)) {
		notef("Channel %d is back in use.", number)
	}
	n.warnOfChannels(f.Clipping&^seen.Clipping, "is clipping, which spoils separation: lower its gain", "are clipping, which spoils separation: lower their gain")
	if f.BadSamples > 0 && told.BadSamples == 0 {
		warnf("the input has samples that are not finite or absurdly large; they were replaced")
	}
	if f.NeedsRoom && !seen.NeedsRoom {
		warnf("the microphones hear delays or echoes, which %s cannot undo: use --method room", f.Method)
	}
	if f.Status.NotPositive && !seen.Status.NotPositive {
		warnf("predictor d breaks the paper's positivity condition on this signal: try --d=1")
	}
	if f.Status.TooAlike && !seen.Status.TooAlike {
		warnf("two sources are too alike for %s to part them well: try other predictors or lags, or another method", f.Method)
	}
	if f.Status.Behind && !seen.Status.Behind {
		warnf("this machine is too slow to learn at full rate, so it learns less often; the sound is not affected")
	}
	n.remember(f)
}

func (n *narrator) remember(f pipeline.Findings) {
	seen := &n.seen
	n.told = f
	seen.Dead, seen.Copied, seen.Clipping = seen.Dead|f.Dead, seen.Copied|f.Copied, seen.Clipping|f.Clipping
	seen.NeedsRoom = seen.NeedsRoom || f.NeedsRoom
	seen.Status.NotPositive = seen.Status.NotPositive || f.Status.NotPositive
	seen.Status.TooAlike = seen.Status.TooAlike || f.Status.TooAlike
	seen.Status.Behind = seen.Status.Behind || f.Status.Behind
}

func (n *narrator) result() findingsResult {
	f := n.told
	return findingsResult{
		Method: f.Method, MethodReason: f.Why, Sources: f.Sources, SourcesReason: f.WhySources, NeedsRoom: f.NeedsRoom,
		Dead: n.numbers(n.seen.Dead), Copied: n.numbers(n.seen.Copied), Clipping: n.numbers(n.seen.Clipping), BadSamples: f.BadSamples,
	}
}
