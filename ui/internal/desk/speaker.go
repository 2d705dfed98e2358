package desk

import "unbraid/separator/pipeline"

// startListening sets what a new run or a new speaker plays.
func (d *Desk) startListening() {
	if d.Chosen >= d.Snapshot.Sources {
		d.chooseFirst()
	}
	d.unsay(aboutSpeaker)
	if d.Live() {
		d.play(pipeline.Mute)
		d.say(Notice{
			topic: aboutFeedback, lasting: true,
			Text:   "Listening starts muted. A loudspeaker's feedback is cancelled, but raise its volume slowly.",
			Action: "Listen", Do: d.ToggleMute,
		})
	} else {
		d.play(pipeline.Listen(d.Chosen + 1))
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

func (d *Desk) followSpeaker() {
	d.tellHowl()
	d.tell(aboutMutedSpeaker, d.Audible() && d.run.speaker.Muted(), func() Notice {
		return Notice{Text: "The desktop's mixer has muted Unbraid, so nothing is heard. Unmute it in the sound settings."}
	})
	if !d.Audible() {
		return
	}
	if err := d.run.speaker.Err(); err != nil {
		d.dropSpeaker()
		d.noSpeaker(err)
	}
}

func (d *Desk) tellHowl() {
	const lowerDB = 6
	if howls := d.Snapshot.Loudspeaker.Howls; howls > d.run.howls {
		d.run.howls = howls
		d.say(Notice{
			topic: aboutHowl, Level: Warning, cause: true,
			Text:   "The loudspeaker began to howl, and was turned down for a moment. Lower the volume, or move it away from the microphones.",
			Action: "Lower the volume", Do: func() { d.unsay(aboutHowl); d.NudgeVolume(-lowerDB) },
		})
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
