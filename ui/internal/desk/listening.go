package desk

import (
	"unbraid/separator/pipeline"
)

// Live reports whether microphones are running, so that sound can feed back.
func (d *Desk) Live() bool { return d.Running() && d.run.capture != nil }

// ListenTo plays nothing, the mixture or an output. An output that is not there is ignored.
func (d *Desk) ListenTo(to pipeline.Listen) {
	if !d.Running() || int(to) > d.Snapshot.Sources {
		return
	}
	d.Listen = to
	if to > 0 {
		d.Chosen = int(to) - 1
		d.feedVirtualMic()
	}
	d.run.session.Listen(to)
	d.unsay(aboutFeedback)
}

// ToggleListen listens to a signal, or mutes it if it is playing.
func (d *Desk) ToggleListen(to pipeline.Listen) {
	if d.Listen == to {
		to = pipeline.Mute
	}
	d.ListenTo(to)
}

// Flip changes between the chosen output and the mixture, which is as loud.
func (d *Desk) Flip() { d.leaveChosenFor(pipeline.Mixture, d.Listen > 0) }

// ToggleMute changes between silence and the chosen output.
func (d *Desk) ToggleMute() { d.leaveChosenFor(pipeline.Mute, d.Listen != pipeline.Mute) }

func (d *Desk) leaveChosenFor(to pipeline.Listen, leave bool) {
	if !leave {
		to = pipeline.Listen(d.Chosen + 1)
	}
	d.ListenTo(to)
}

// startListening sets what a new run or a new speaker plays.
func (d *Desk) startListening() {
	if d.Chosen >= d.Snapshot.Sources {
		d.Chosen = 0
	}
	d.unsay(aboutSpeaker)
	if d.Live() {
		d.ListenTo(pipeline.Mute)
		d.say(Notice{
			topic: aboutFeedback, Level: Warning,
			Text:   "Listening is muted: loudspeakers near live microphones can howl with feedback. Use headphones.",
			Action: "Listen", Do: d.ToggleMute,
		})
	} else {
		d.ListenTo(pipeline.Listen(d.Chosen + 1))
	}
	if err := d.run.speakerErr; err != nil {
		d.noSpeaker(err)
	}
}

func (d *Desk) noSpeaker(err error) {
	d.unsay(aboutFeedback)
	d.say(Notice{
		topic: aboutSpeaker, Level: Warning,
		Text:   "Nothing can be heard, but separating and recording go on. " + sentence(err),
		Action: "Try again", Do: func() { d.Rescan(); d.ChooseOutput(d.Setup.Output) },
	})
}

// Audible reports whether there is a speaker to listen on.
func (d *Desk) Audible() bool { return d.Running() && d.run.speaker != nil }

func (d *Desk) followListening() {
	if d.Chosen >= d.Snapshot.Sources {
		d.Chosen = 0
		d.feedVirtualMic()
		if d.Listen > 0 {
			d.ListenTo(1)
		}
	}
	if d.run.speaker == nil {
		return
	}
	if err := d.run.speaker.Err(); err != nil {
		d.dropSpeaker()
		d.noSpeaker(err)
	}
}

func (d *Desk) dropSpeaker() {
	if old := d.run.speaker; old != nil {
		d.run.speaker = nil
		d.run.session.SetSpeaker(nil)
		d.closeSpeaker(old)
	}
}

func (d *Desk) closeSpeaker(speaker Speaker) {
	d.background(func() func() {
		_ = speaker.Close() // it is of no more use, whatever it says
		return nil
	})
}

// ChooseOutput plays on another device; "" is the default one. Live
// microphones are muted again, since the new device may be a loudspeaker.
func (d *Desk) ChooseOutput(name string) {
	d.Setup.Output = name
	d.Changed()
	r, hardware := d.run, d.hardware
	if r == nil {
		return
	}
	d.dropSpeaker()
	d.background(func() func() {
		speaker, err := hardware.OpenSpeaker(name, r.format.Rate)
		return func() {
			if d.run == r {
				d.dropSpeaker()
				r.speaker, r.speakerErr = speaker, err
				d.startListening()
				r.session.SetSpeaker(speaker)
			} else if err == nil {
				d.closeSpeaker(speaker)
			}
		}
	})
}
