package chain

import (
	"slices"

	"unbraid/separator"
	"unbraid/separator/internal/activity"
)

// steer makes the decisions that fall between ticks.
func (c *Chain) steer() {
	if use := c.conditioner.InUse(); use != c.inUse {
		c.inUse = use
		c.probe.Reset() // a channel that comes or goes would pass for a source
		c.applyMics()
	}
	if room := c.engine.room(); room != nil && room != c.heard && c.undecided() {
		if room.count(&c.status); room.talkers > 0 {
			c.hearFirstTalker()
		}
	}
	if c.heard.count(&c.status); c.heard.talkers > 0 {
		c.hearFirstTalker()
	}
	understudy := c.understudy()
	if r := &c.rehearsal; understudy != nil {
		r.age(c.heard.width)
	} else if r.ticks > 0 {
		r.age(c.heard.sources)
		if r.ticks--; r.ticks == 0 {
			c.heard.seating = r.seating(c.leaving.sources, c.heard.sources)
		}
	}
	if c.leaving != nil && c.fadeAt == len(c.fade) {
		c.endFade()
	}
	if c.params.Freeze || !c.probes() {
		return
	}
	bothLearnt := c.undecided()
	if c.probing = !c.roomIsQuiet(); c.probing {
		c.opinion.weigh(c.probe.Verdict())
	}
	if c.leaving != nil {
		return
	}
	if l := c.choose(c.engine); l != c.heard {
		if l == understudy && l.method != separator.Room {
			l.seating = c.rehearsal.seating(l.sources, l.sources)
		}
		c.fadeTo(l, bothLearnt)
	} else if !c.config.Live {
		c.followCount()
	}
}

// Ventilation comes from all sides, and so shows no delays. So a verdict from before anyone
// has spoken does not stop Room from listening, and is sought anew when they do.
func (c *Chain) undecided() bool {
	return !c.opinion.decided || !c.opinion.delays && !c.spoken && c.engine.method == separator.Auto
}

func (c *Chain) hearFirstTalker() {
	if !c.spoken && c.opinion.decided && !c.opinion.delays {
		c.probe.Reopen()
		c.opinion.decided = false
	}
	c.spoken = true
}

// roomIsQuiet reports whether Room has been chosen, and nobody has spoken for half a second.
func (c *Chain) roomIsQuiet() bool {
	if !c.opinion.delays || c.heard.follower == nil || !c.spoken {
		return false
	}
	c.heard.follower.History(&c.history)
	return slices.Max(c.history.Outputs[:activity.Steps/8]) == 0
}

func (c *Chain) applyMics() {
	c.probe.Use(c.inUse)
	for _, l := range c.engine.lanes {
		l.sep.Use(c.inUse)
	}
	if c.retired != nil {
		c.leaving.sep.Use(c.inUse)
	}
}

// choose picks the lane to hear.
func (c *Chain) choose(e *Engine) *lane {
	if last := e.lanes[len(e.lanes)-1]; last.method == c.opinion.method() {
		return last
	}
	return e.lanes[0]
}

// fadeTo starts a crossfade. A lane that has not been running starts afresh,
// and is not heard until its delays have filled.
func (c *Chain) fadeTo(l *lane, running bool) {
	c.heard, c.leaving, c.fadeAt = l, c.heard, 0
	if !running {
		l.reset()
		l.sep.Use(c.inUse)
		c.fadeAt = -c.engine.latency
	}
}

func (c *Chain) endFade() {
	if c.retired != nil && !c.config.Live {
		c.retired.Close()
	}
	c.leaving, c.retired = nil, nil
}

func (c *Chain) followCount() {
	sources, _ := c.config.Sources(c.params, c.opinion.counted)
	if c.engine.fits(c.params, sources) {
		return
	}
	// These parameters were built once, so they will be again. If not, the
	// count stays as it is, and State goes on saying that it is assumed.
	if e, err := c.config.Build(c.params, sources); err == nil {
		c.Swap(e, c.params)
	}
}

// Engine is the Engine in use, and whether an earlier one is still fading out.
func (c *Chain) Engine() (e *Engine, fading bool) { return c.engine, c.retired != nil }

// Swap crossfades to a new Engine that suits p, and keeps p. It does nothing
// and returns false while another change is under way.
func (c *Chain) Swap(e *Engine, p *separator.Params) bool {
	if c.leaving != nil {
		return false
	}
	l := c.choose(e)
	c.engine, c.retired = e, c.engine
	c.fadeTo(l, false)
	// What the user asks for comes at once; what the chain decides can wait until it is ready.
	if l.method != separator.Room && p.Sources == 0 && c.params.Sources == 0 && p.PaperRule == c.params.PaperRule &&
		e.method == c.retired.method && e.latency == c.retired.latency && e.sources > c.retired.sources {
		c.rehearsal, c.fadeAt = rehearsal{ticks: rehearsalTicks}, 0
	}
	c.applyMics()
	c.Tune(p)
	return true
}

// Tune applies parameters that the Engine suits. It keeps p.
func (c *Chain) Tune(p *separator.Params) {
	c.params = p
	for _, l := range c.engine.lanes {
		l.tune(p)
	}
	if c.rehearsal.ticks > 0 {
		c.leaving.tune(p)
	}
}

// Switch says which microphones are switched on.
func (c *Chain) Switch(on separator.MicSet) { c.conditioner.Switch(on) }

// Reset forgets all that was learnt but the number of sources.
func (c *Chain) Reset() {
	for _, l := range c.engine.lanes {
		l.reset()
	}
	c.rehearsal, c.spoken, c.probing = rehearsal{}, false, true
	c.probe.Reset()
	c.opinion = opinion{counted: c.opinion.counted}
	c.applyMics()
}
