package desk

import "unbraid/separator/pipeline"

// Offering reports whether the chosen output is on offer as a microphone.
func (d *Desk) Offering() bool { return d.Running() && d.run.virtualMic != nil }

// SetVirtualMic says whether other programs get the chosen output as a microphone while sound runs.
func (d *Desk) SetVirtualMic(on bool) {
	d.Setup.VirtualMic = on
	d.unsay(aboutVirtualMic)
	r, hardware := d.run, d.hardware
	if r == nil {
		return
	}
	d.dropVirtualMic()
	if !on {
		return
	}
	request := r.micRequests
	d.background(func() func() {
		mic, err := hardware.OpenVirtualMic(r.format.Rate)
		return func() {
			wanted := d.run == r && request == r.micRequests
			switch {
			case wanted && err == nil:
				r.virtualMic = mic
				d.feedVirtualMic()
			case wanted:
				d.noVirtualMic(err)
			case err == nil:
				d.closeSpeaker(mic)
			}
		}
	})
}

// feedVirtualMic sends it the chosen output, whatever is listened to: muting
// the speaker must not mute a call.
func (d *Desk) feedVirtualMic() {
	if d.Offering() {
		d.run.session.SetVirtualMic(d.run.virtualMic, pipeline.Listen(d.Chosen+1))
		d.Changed()
	}
}

func (d *Desk) followVirtualMic() {
	if !d.Offering() {
		return
	}
	if err := d.run.virtualMic.Err(); err != nil {
		d.dropVirtualMic()
		d.noVirtualMic(err)
	}
}

// dropVirtualMic also disowns one that is being opened.
func (d *Desk) dropVirtualMic() {
	d.run.micRequests++
	if old := d.run.virtualMic; old != nil {
		d.run.virtualMic = nil
		d.run.session.SetVirtualMic(nil, pipeline.Mute)
		d.closeSpeaker(old)
	}
}

func (d *Desk) noVirtualMic(err error) {
	d.Setup.VirtualMic = false
	d.say(Notice{
		topic: aboutVirtualMic, Level: Warning, Text: "Other programs get no microphone. " + sentence(err),
		Action: "Try again", Do: func() { d.SetVirtualMic(true) },
	})
}
