package desk

import (
	"fmt"

	"unbraid/audio/scene"
)

// InDemo reports whether a demo is running.
func (d *Desk) InDemo() bool { return d.Running() && d.run.demo != nil }

// Noise is the running demo's noise variance.
func (d *Desk) Noise() float64 {
	if !d.InDemo() {
		return 0
	}
	return d.run.demo.Noise()
}

// SetNoise changes the running demo's noise variance.
func (d *Desk) SetNoise(variance float64) bool {
	if !(variance >= 0 && variance <= scene.MaxNoise) {
		return d.Report(fmt.Errorf("the noise variance must be from 0 to %g, not %g", scene.MaxNoise, variance))
	}
	if d.InDemo() {
		d.run.demo.SetNoise(variance)
		d.noise[demoName(d.Setup)] = variance
		d.History.mark("noise", fmt.Sprintf("noise = %g", variance))
	}
	return d.Report(nil)
}

// Remix gives the running demo a new mixing.
func (d *Desk) Remix() {
	if d.InDemo() {
		d.run.demo.Remix()
		d.remixes++
		d.History.mark("remix", "remix")
	}
}

// Carries names the demo's source that an output mostly holds, or is "".
func (d *Desk) Carries(output int) string {
	const clearDB = -6 // any less and the name would jump about
	if !d.InDemo() || !(d.Index(output) < clearDB) {
		return ""
	}
	names, source := d.run.demo.Info().Sources, d.Snapshot.Index[output].Source
	if source < 0 || source >= len(names) {
		return ""
	}
	return names[source]
}
