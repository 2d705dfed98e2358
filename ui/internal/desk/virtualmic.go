package desk

import (
	"cmp"

	"unbraid/separator"
	"unbraid/separator/pipeline"
)

// offer is the microphone that other programs hear. It outlasts the runs: a
// sound server moves a call to another microphone as soon as this one goes.
type offer struct {
	mic      VirtualMic // nil if there is none
	fedBy    *run       // whose rate it is at
	requests int        // tells whether one that has opened is still wanted
}

// Offering reports whether other programs find a microphone.
func (d *Desk) Offering() bool { return d.offer.mic != nil }

// OnAir reports whether other programs hear an output, counted from 0.
func (d *Desk) OnAir(output int) bool { return d.Offering() && d.Running() && d.Air.Has(output) }

// SetAir says which outputs other programs hear.
func (d *Desk) SetAir(outputs separator.MicSet) {
	d.Air = outputs
	d.unsay(aboutAir)
	d.feedVirtualMic()
}

// ToggleAir puts these outputs alone on air, or nobody if they are.
func (d *Desk) ToggleAir(outputs separator.MicSet) {
	if d.Air == outputs {
		outputs = 0
	}
	d.SetAir(outputs)
}

// AirAlso adds an output to those on air, or takes it away.
func (d *Desk) AirAlso(output int) { d.SetAir(d.toggled(d.Air, output)) }

// AirChosen puts those who are listened to on air, and offers the microphone if need be.
func (d *Desk) AirChosen() {
	if d.SetAir(d.Group); !d.Setup.VirtualMic {
		d.SetVirtualMic(true)
	}
}

// SetVirtualMic says whether other programs find a microphone. It is silent while sound is stopped.
func (d *Desk) SetVirtualMic(on bool) {
	d.Setup.VirtualMic = on
	d.unsay(aboutVirtualMic)
	d.dropVirtualMic()
	if !on {
		return
	}
	hardware, request, rate := d.hardware, d.offer.requests, cmp.Or(d.Snapshot.Format.Rate, d.Rate())
	d.background(func() func() {
		mic, err := hardware.OpenVirtualMic(rate)
		return func() {
			wanted := request == d.offer.requests
			switch {
			case wanted && err == nil:
				d.offer.mic = mic
				d.connectVirtualMic()
			case wanted:
				d.noVirtualMic(err)
			case err == nil:
				d.closeSpeaker(mic)
			}
		}
	})
}

// connectVirtualMic has the present run feed it. The job comes after the one
// that closed the last run, so two runs never feed it at once.
func (d *Desk) connectVirtualMic() {
	mic, r := d.offer.mic, d.run
	if d.Changed(); mic == nil || r == nil {
		return
	}
	d.background(func() func() {
		err := mic.SetRate(r.format.Rate)
		return func() {
			switch {
			case d.offer.mic != mic:
			case err != nil:
				d.noVirtualMic(err)
			default:
				d.offer.fedBy = r
				d.feedVirtualMic()
			}
		}
	})
}

func (d *Desk) feedVirtualMic() {
	if d.Running() && d.offer.fedBy == d.run {
		d.run.session.SetOnAir(d.offer.mic, pipeline.Mix{Outputs: d.Air, Levelled: !d.Setup.KeepLevels})
	}
	d.Changed()
}

func (d *Desk) followVirtualMic() {
	d.tell(aboutMutedAir, d.Offering() && d.offer.mic.Muted(), func() Notice {
		return Notice{Text: "The desktop's mixer has muted the microphone Unbraid, so other programs hear nothing. Unmute it in the sound settings."}
	})
	if !d.Offering() {
		return
	}
	if err := d.offer.mic.Err(); err != nil {
		d.noVirtualMic(err)
	}
}

// dropVirtualMic also disowns one that is being opened.
func (d *Desk) dropVirtualMic() {
	old := d.offer.mic
	if d.offer = (offer{requests: d.offer.requests + 1}); old == nil {
		return
	}
	if d.Running() {
		d.run.session.SetOnAir(nil, pipeline.Mix{})
	}
	d.closeSpeaker(old)
}

func (d *Desk) noVirtualMic(err error) {
	d.dropVirtualMic()
	d.Setup.VirtualMic = false
	d.say(Notice{
		topic: aboutVirtualMic, Level: Warning, Text: "Other programs get no microphone. " + sentence(err),
		Action: "Try again", Do: func() { d.SetVirtualMic(true) },
	})
}
