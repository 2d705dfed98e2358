package desk

import (
	"fmt"
	"strconv"
	"strings"

	"unbraid/separator"
)

// tellFaults names the inputs that are of no use, and says what to do.
func (d *Desk) tellFaults() {
	s := &d.Snapshot
	fault := func(about topic, inputs separator.MicSet, one, many, advice string) {
		d.tellOf(about, inputs&s.Mics, func() Notice {
			return Notice{Text: d.inputsThat(inputs&s.Mics, one, many) + " " + advice}
		})
	}
	fault(aboutUnplugged, s.Unplugged, "holds only faint hiss, so it is left out.", "hold only faint hiss, so they are left out.",
		"Check the plug and any phantom power.")
	fault(aboutStatic, s.Static, "gives loud static, so it is left out.", "give loud static, so they are left out.",
		"Check the cable and the microphone.")
	fault(aboutCrackling, s.Crackling, "crackles, and is left out while it does.", "crackle, and are left out while they do.",
		"Check for a loose plug or a worn cable.")
	d.tellOf(aboutProcessed, s.Processed&s.Mics, d.processed)
	d.tell(aboutMono, s.Mono, func() Notice {
		return Notice{cause: true, Text: "This input is mono: its channels all carry one signal, so nothing can be separated. Record two or more microphones, each on a channel of its own."}
	})
}

func (d *Desk) processed() Notice {
	s := &d.Snapshot
	raw := d.channelNumbers(separator.AllMics(s.Format.Channels) &^ s.LeftOut())
	n := Notice{Text: d.inputsThat(s.Processed&s.Mics,
		"is the array's own mix of its microphones, so it is left out.", "are the array's own mixes of its microphones, so they are left out.")}
	if list := strings.Join(raw, ","); len(raw) >= separator.MinMics {
		n.Action, n.Do = "Use channels "+list, func() { d.ChooseChannels(list) }
	}
	return n
}

// inputsThat is a sentence about one input or several.
func (d *Desk) inputsThat(inputs separator.MicSet, one, many string) string {
	numbers := d.channelNumbers(inputs)
	last := len(numbers) - 1
	if last == 0 {
		return fmt.Sprintf("Input %s %s", numbers[0], one)
	}
	return fmt.Sprintf("Inputs %s and %s %s", strings.Join(numbers[:last], ", "), numbers[last], many)
}

// channelNumbers are those on the inputs' strips.
func (d *Desk) channelNumbers(inputs separator.MicSet) (numbers []string) {
	for input, channel := range d.Channels {
		if inputs.Has(input) {
			numbers = append(numbers, strconv.Itoa(channel+1))
		}
	}
	return numbers
}

// tellSilence reports whether no sound is coming in. A file may pause for a
// while, but a working microphone is never all zeros.
func (d *Desk) tellSilence() (silent bool) {
	cutOff := d.Live() && d.Snapshot.Silent
	if c := &d.notices.conditions[aboutSilence]; cutOff && c.told == 0 {
		c.agreed -= settleSeconds // the worker has waited already
	}
	silent = cutOff || d.Inputs.Silent && !d.Live()
	d.tell(aboutSilence, silent, func() Notice {
		if d.Live() {
			return Notice{Text: "No sound is coming in. Check that the microphones are not muted, that these are the right device and channels, and that Unbraid has permission to record."}
		}
		return Notice{Text: "No sound is coming in: the chosen channels are all zeros here. Check that they are the right ones, and were not muted."}
	})
	return silent
}
