package desk

import (
	"fmt"

	"unbraid/separator"
)

// settleSeconds is how long a finding must hold, or be gone, before its notice
// comes or goes. It keeps the message line from flickering.
const settleSeconds = 1.5

// condition is a finding as the user was last told it.
type condition struct {
	told   separator.MicSet // the inputs that it is about, or any other than 0 if it holds
	agreed float64          // when the finding last matched told
}

// tellFindings turns what the worker has found into plain words.
func (d *Desk) tellFindings() {
	s := &d.Snapshot
	working := (s.Mics &^ s.LeftOut()).Len()
	silent := d.tellSilence()

	d.tell(aboutClipping, s.Clipping&s.Mics != 0, func() Notice {
		return Notice{Text: "An input is clipping, which no method can undo. Turn the microphones' gain down."}
	})
	d.tell(aboutSpeed, s.Status.Behind, func() Notice {
		return Notice{Text: "This machine is too slow to learn as often as planned, so separation improves more slowly. Fewer inputs or a lower rate would help."}
	})
	d.tell(aboutLikeness, s.Status.TooAlike && !s.NeedsRoom && !s.Mono, d.tooAlike)
	d.tell(aboutPositivity, s.Status.NotPositive, d.notPositive)
	d.tell(aboutMics, working < s.Sources && s.Method != separator.Room && !silent && !s.Mono, func() Notice {
		return Notice{Text: "Fewer microphones are working than there are sources, so some outputs stay mixed or silent. Switch inputs on, check their cables, or ask for fewer sources."}
	})
	d.tell(aboutCount, s.Params.Sources > 0 && s.Params.Sources < d.run.demoSources && s.Method != separator.Room, func() Notice {
		count := d.run.demoSources
		return Notice{
			Text:   fmt.Sprintf("This demo has %d sources, but the tuning asks for fewer, so the outputs may stay mixed.", count),
			Action: fmt.Sprint("Use ", count), Do: func() { d.SetSources(count) },
		}
	})
	d.tell(aboutRoom, s.NeedsRoom, func() Notice {
		return Notice{
			Text:   "These microphones hear the delays and echoes of a room, which this method cannot undo.",
			Action: "Switch to room", Do: func() { d.SetMethod(separator.Room) },
		}
	})
	d.tell(aboutLimits, s.Status.HeldMu != 0 || s.Status.HeldBeta != 0, func() Notice {
		return Notice{Text: "In a room μ and β work within the ends of their sliders. A value beyond them acts as the nearest one that works."}
	})
	d.tell(aboutMutedInput, d.Live() && d.run.capture.Muted(), func() Notice {
		return Notice{cause: true, Text: "The desktop's mixer has muted what Unbraid records. Unmute it in the sound settings."}
	})
	d.tell(aboutUnheard, s.Status.Unheard > 0, d.unheard)
	d.tellMisfit()
	d.tellFaults()
}

func (d *Desk) unheard() Notice {
	if asked := d.Snapshot.Params.Sources; asked > 0 && asked < separator.MaxMics {
		return Notice{
			Text:   fmt.Sprintf("More people speak than Sources, which is %d, so those who say least are in no output.", asked),
			Action: "Count them", Do: func() { d.SetSources(0) },
		}
	}
	return Notice{Text: "More people speak than there are outputs, so those who say least are not heard."}
}

func (d *Desk) tooAlike() Notice {
	n := Notice{Text: "Two sources look too alike to this method for it to part them. Try other lags, another method or fewer sources."}
	if p := d.Setup.Tuning.Params; p.Controls().B && (len(p.B) > 0 || p.PaperRule) {
		n.Text = "With this b, two sources have almost the same normalised correlation, so they cannot be parted. Another b may set them apart."
		n.Action, n.Do = "Choose b from the data", d.ChooseB
	}
	return n
}

func (d *Desk) notPositive() Notice {
	if !d.Setup.Tuning.Params.Controls().D {
		return Notice{Text: "A source is not positively correlated with itself at the first lag, as this method needs, so it may not separate. Try a shorter first lag or another method."}
	}
	return Notice{
		Text:   "This d breaks the paper's positivity condition: it predicts one of the sources so badly that the cost no longer leads to a source.",
		Action: "Use the paper's d", Do: func() { d.SetPredictor(D, separator.Paper().D) },
	}
}

func (d *Desk) tell(about topic, holds bool, word func() Notice) {
	var some separator.MicSet
	if holds {
		some = 1
	}
	d.tellOf(about, some, word)
}

// tellOf is for a finding about some inputs, and tells it again when they change.
func (d *Desk) tellOf(about topic, inputs separator.MicSet, word func() Notice) {
	c, now := &d.notices.conditions[about], d.History.Now()
	if inputs == c.told {
		c.agreed = now
	}
	if now-c.agreed < settleSeconds {
		return
	}
	*c = condition{told: inputs, agreed: now}
	if inputs == 0 {
		d.unsay(about)
		return
	}
	n := word()
	n.topic, n.Level = about, Warning
	d.say(n)
}

// forgetFindings takes back all that tellFindings said.
func (d *Desk) forgetFindings() {
	for about, c := range d.notices.conditions {
		if c.told != 0 {
			d.unsay(topic(about))
		}
		d.notices.conditions[about] = condition{agreed: d.History.Now()}
	}
}
