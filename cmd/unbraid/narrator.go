package main

import (
	"fmt"
	"strconv"
	"strings"

	"unbraid/separator"
	"unbraid/separator/pipeline"
)

// findingsResult is the part of the JSON that separate and live share.
type findingsResult struct {
	Method        separator.Method `json:"method"`
	MethodReason  string           `json:"method_reason,omitempty"`
	Sources       int              `json:"sources"`
	SourcesReason string           `json:"sources_reason,omitempty"`
	Talkers       []talkerResult   `json:"talkers"`
	NeedsRoom     bool             `json:"needs_room"`
	Mono          bool             `json:"mono"`
	Silent        bool             `json:"silent"`
	Dead          []int            `json:"dead_channels"`
	Copied        []int            `json:"copied_channels"`
	Unplugged     []int            `json:"unplugged_channels"`
	Static        []int            `json:"static_channels"`
	Crackling     []int            `json:"crackling_channels"`
	Processed     []int            `json:"processed_channels"`
	Clipping      []int            `json:"clipping_channels"`
	BadSamples    int64            `json:"bad_samples"`
	Clipped       int64            `json:"clipped_samples"`
	HeldMu        float64          `json:"held_mu,omitempty"`
	HeldBeta      float64          `json:"held_beta,omitempty"`
	Labels        string           `json:"labels,omitempty"`
}

// narrator puts findings into words, each once, with the user's channel numbers.
type narrator struct {
	channels []int // as chosen; nil is all
	mics     int
	streamed int // the channels of a stream that was begun before the count was known, or 0
	told     pipeline.Findings
	chosen   pipeline.Findings // when the choices were last told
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
	if !f.Mono && !f.Silent { // a choice made for nothing to separate would hide the cause
		n.tellOfChoices(f)
	}
	n.tellOfChannels(f)
	n.tellOfInput(f)
	n.tellOfMethod(f)
	n.remember(f)
}

func (n *narrator) tellOfChoices(f pipeline.Findings) {
	told := n.chosen
	if f.Why != "" && (f.Method != told.Method || f.Why != told.Why) {
		notef("Method %s: %s.", f.Method, f.Why)
	}
	if f.WhySources != "" && f.Sources != told.Sources {
		notef("%s: %s. --sources sets the number.", count(f.Sources, "source"), f.WhySources)
	}
	if f.Status.Unheard > told.Status.Unheard {
		warnf("there are more people than outputs, so those who say least are left out: raise --sources, to at most %d, or leave it out", separator.MaxMics)
	}
	if n.streamed > 0 && f.Sources > max(n.streamed, told.Sources) {
		warnf("output %d is not in the stream, which has %d channels: give --sources %d or more", f.Sources, n.streamed, f.Sources)
	}
	n.chosen = f
}

func (n *narrator) tellOfChannels(f pipeline.Findings) {
	told, seen := n.told, n.seen
	n.warnOfChannels(f.Dead&^told.Dead, "is dead, so it is left out", "are dead, so they are left out")
	if !f.Mono { // which says more
		n.warnOfChannels(f.Copied&^told.Copied, "is a copy of another, so it is left out", "are copies of others, so they are left out")
	}
	n.warnOfChannels(f.Unplugged&^told.Unplugged, "holds only faint hiss, so it is left out: check that its microphone is plugged in and powered",
		"hold only faint hiss, so they are left out: check that their microphones are plugged in and powered")
	n.warnOfChannels(f.Static&^told.Static, "holds loud static and none of the sound, so it is left out: check its cable",
		"hold loud static and none of the sound, so they are left out: check their cables")
	// Crackle comes and goes too often to be told each time.
	n.warnOfChannels(f.Crackling&^seen.Crackling, "crackles, so it is left out while it does: check its cable",
		"crackle, so they are left out while they do: check their cables")
	avoid := "--channels " + channelList(n.numbers(separator.AllMics(n.mics)&^f.Processed&^f.Dead&^f.Copied))
	n.warnOfChannels(f.Processed&^told.Processed, "is the array's own processed mix, not a microphone, so it is left out: use "+avoid,
		"are the array's own processed mixes, not microphones, so they are left out: use "+avoid)
	for _, number := range n.numbers(told.LeftOut() &^ told.Crackling &^ f.LeftOut()) {
		notef("Channel %d is back in use.", number)
	}
	n.warnOfChannels(f.Clipping&^seen.Clipping, "is clipping, which spoils separation: lower its gain", "are clipping, which spoils separation: lower their gain")
}

// channelList writes numbers as --channels takes them, as in 1,3-5.
func channelList(numbers []int) string {
	var runs []string
	for len(numbers) > 0 {
		length := 1
		for length < len(numbers) && numbers[length] == numbers[0]+length {
			length++
		}
		run := strconv.Itoa(numbers[0])
		if length > 1 {
			run += fmt.Sprintf("-%d", numbers[length-1])
		}
		runs, numbers = append(runs, run), numbers[length:]
	}
	return strings.Join(runs, ",")
}

func (n *narrator) tellOfInput(f pipeline.Findings) {
	if f.Mono && !n.told.Mono {
		warnf("the input is mono: every channel carries the same signal, so there is nothing to separate. " +
			"Record with two or more microphones, each on its own channel, and with any mixing or noise suppression off")
	} else if n.told.Mono && !f.Mono && !f.Silent {
		notef("The input is no longer mono.")
	}
	if f.Silent && !n.told.Silent {
		warnf("the input is silent: every sample is zero. Check that the microphones are not muted, " +
			"that these are the right device and channels, and that the system allows recording")
	} else if n.told.Silent && !f.Silent {
		notef("The input has sound now.")
	}
	if f.BadSamples > 0 && n.told.BadSamples == 0 {
		warnf("the input has samples that are not finite or absurdly large; they were replaced")
	}
}

func (n *narrator) tellOfMethod(f pipeline.Findings) {
	seen := &n.seen
	if held := f.Status.HeldMu; held != 0 && seen.Status.HeldMu == 0 {
		warnf("mu is held to %.3g, the nearest value that room can use", held)
	}
	if held := f.Status.HeldBeta; held != 0 && seen.Status.HeldBeta == 0 {
		warnf("beta is held to %.9g, the nearest value that room can use", held)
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
}

func (n *narrator) remember(f pipeline.Findings) {
	seen := &n.seen
	n.told = f
	seen.Dead, seen.Copied, seen.Clipping = seen.Dead|f.Dead, seen.Copied|f.Copied, seen.Clipping|f.Clipping
	seen.Unplugged, seen.Static = seen.Unplugged|f.Unplugged, seen.Static|f.Static
	seen.Crackling, seen.Processed = seen.Crackling|f.Crackling, seen.Processed|f.Processed
	seen.Status.HeldMu, seen.Status.HeldBeta = max(seen.Status.HeldMu, f.Status.HeldMu), max(seen.Status.HeldBeta, f.Status.HeldBeta)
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
		Unplugged: n.numbers(n.seen.Unplugged), Static: n.numbers(n.seen.Static),
		Crackling: n.numbers(n.seen.Crackling), Processed: n.numbers(n.seen.Processed), Mono: f.Mono, Silent: f.Silent,
		HeldMu: f.Status.HeldMu, HeldBeta: f.Status.HeldBeta,
	}
}
