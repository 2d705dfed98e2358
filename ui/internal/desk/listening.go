package desk

import (
	"fmt"
	"math"

	"unbraid/separator"
	"unbraid/separator/pipeline"
)

// The range of the volume, in dB.
const MinVolume, MaxVolume = -40, 20

// Live reports whether microphones are running, so that sound can feed back.
func (d *Desk) Live() bool { return d.Running() && d.run.capture != nil }

// Hears reports whether an output, counted from 0, is being listened to.
func (d *Desk) Hears(output int) bool { return d.Listen > 0 && d.Group.Has(output) }

// HearsEveryone reports whether all outputs are listened to, also those to come.
func (d *Desk) HearsEveryone() bool { return d.Listen > 0 && d.Group == pipeline.Everyone }

// ListenTo plays nothing, the mixture or one output. An output that is not there is ignored.
func (d *Desk) ListenTo(to pipeline.Listen) {
	if !d.Running() || int(to) > d.Snapshot.Sources {
		return
	}
	if to > 0 {
		d.Chosen, d.Group = int(to)-1, 1<<(to-1)
	} else {
		d.EndComparison()
	}
	d.play(to)
}

func (d *Desk) play(to pipeline.Listen) {
	if d.Running() {
		d.Listen = to
		d.sendListening()
		d.unsay(aboutFeedback)
	}
}

func (d *Desk) sendListening() {
	mix := pipeline.Mix{Mixture: d.Listen == pipeline.Mixture, Levelled: !d.Setup.KeepLevels, Volume: d.Setup.Volume}
	if d.Listen > 0 {
		mix.Outputs = d.Group
	}
	if d.Comparing() {
		mix = pipeline.Mix{}
	}
	d.run.session.SetListening(mix)
}

// ToggleListen listens to a signal alone, or mutes it if it is playing alone.
func (d *Desk) ToggleListen(to pipeline.Listen) {
	if d.Listen == to && (to == pipeline.Mixture || d.Group.Len() == 1) {
		to = pipeline.Mute
	}
	d.ListenTo(to)
}

// ListenAlso adds an output to those that are heard, or takes it away.
func (d *Desk) ListenAlso(output int) {
	group := d.toggled(d.Group, output)
	if d.Listen <= 0 || group == 0 {
		d.ToggleListen(pipeline.Listen(output + 1))
		return
	}
	if d.Group = group; !group.Has(d.Chosen) {
		d.Chosen = group.First()
	}
	d.play(pipeline.Listen(d.Chosen + 1))
}

// toggled is a set with one output more or less. It no longer takes in newcomers.
func (d *Desk) toggled(set separator.MicSet, output int) separator.MicSet {
	return (set ^ 1<<output) & separator.AllMics(d.Snapshot.Sources)
}

// ToggleEveryone changes between all outputs and the chosen one.
func (d *Desk) ToggleEveryone() {
	if d.HearsEveryone() {
		d.ListenTo(d.Listen)
	} else if d.Running() {
		d.Group = pipeline.Everyone
		d.play(pipeline.Listen(d.Chosen + 1))
	}
}

// Step listens to the next output, or with -1 to the one before.
func (d *Desk) Step(by int) {
	if count := d.Snapshot.Sources; count > 0 {
		d.ListenTo(pipeline.Listen((d.Chosen+by+count)%count + 1))
	}
}

// Flip changes between the chosen outputs and the mixture, which is as loud.
func (d *Desk) Flip() { d.leaveChosenFor(pipeline.Mixture, d.Listen > 0) }

// ToggleMute changes between silence and the chosen outputs.
func (d *Desk) ToggleMute() {
	d.leaveChosenFor(pipeline.Mute, d.Listen != pipeline.Mute || d.Comparing())
}

func (d *Desk) leaveChosenFor(to pipeline.Listen, leave bool) {
	if !leave {
		to = pipeline.Listen(d.Chosen + 1)
	}
	d.EndComparison()
	d.play(to)
}

// SetVolume changes how loud the speaker is, in dB. What is on air stays as it is.
func (d *Desk) SetVolume(db float64) {
	if d.Setup.Volume = min(max(math.Round(db), MinVolume), MaxVolume); d.Running() {
		d.sendListening()
	}
	d.Changed()
}

// NudgeVolume changes the volume by so many dB, and says so.
func (d *Desk) NudgeVolume(db float64) {
	d.SetVolume(d.Setup.Volume + db)
	d.Inform(fmt.Sprintf("The volume is %+.0f dB.", d.Setup.Volume))
}

// SetLevelled says whether everyone is brought to one loudness, here and on air.
func (d *Desk) SetLevelled(on bool) {
	d.Setup.KeepLevels = !on
	d.SetVolume(d.Setup.Volume)
	d.feedVirtualMic()
}

func (d *Desk) followListening() {
	if d.Chosen >= d.Snapshot.Sources {
		d.chooseFirst()
		if d.Listen > 0 {
			d.play(1)
		}
	}
	d.followSpeaker()
}

func (d *Desk) chooseFirst() {
	if d.Chosen = 0; d.Group != pipeline.Everyone {
		d.Group = 1
	}
}
