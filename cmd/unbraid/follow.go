package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"unbraid/audio/device"
	"unbraid/separator"
	"unbraid/separator/array"
	"unbraid/separator/pipeline"
)

const (
	watchTime = 200 * time.Millisecond
	// misfitTime is how long an array must fail to fit before the user is told:
	// a new talker's first delays are rough.
	misfitTime = 5 * time.Second
)

// player is a device that a live run plays to.
type player struct {
	job    string // for messages
	device interface {
		Err() error
		Muted() bool
		Close() error
	}
	lost  error
	muted bool
}

// liveRun reports on a session while it runs.
type liveRun struct {
	session  *pipeline.Session
	capture  *device.Capture
	players  []*player
	device   string
	geometry array.Array
	to       pipeline.Folder
	output   outputFlags
	narrator narrator

	now    pipeline.Snapshot
	delay  time.Duration // as it last was while sound ran
	misfit time.Duration // for which the array has not fitted
	muted  bool          // the capture
	echoed bool          // the microphones have heard the loudspeaker
}

// follow returns when the session has ended, with all that went wrong.
func (r *liveRun) follow(ctx context.Context) error {
	r.session.Snapshot(&r.now)
	r.delay, r.narrator.mics = r.now.Delay, r.now.Format.Channels
	notef("Separating %s of %s at %d Hz. Ctrl-C stops.", count(r.now.Format.Channels, "channel"), r.device, r.now.Format.Rate)
	r.narrator.streamed = noteStreamWidth(r.to, r.now.Params.Sources, r.now.Format.Channels)
	if len(r.players) == 0 && !r.now.Recording.Active && r.now.Recording.Err == nil {
		warnf("nothing is played or recorded: add --listen N, --virtual-mic N or -o DIR")
	}
	ticker := time.NewTicker(watchTime)
	defer ticker.Stop()
	for useful := true; useful; {
		select {
		case <-ticker.C:
			useful = r.look()
			r.delay = r.now.Delay
		case <-ctx.Done():
			useful = false
		case <-r.session.Done():
			useful = false
		}
	}
	lost := r.session.Stop()
	r.look()
	noteSetAside(r.now.Recording.SetAside)
	noteNoDirections(r.geometry, r.now.Findings)
	if onTerminal {
		fmt.Fprint(os.Stderr, eraseLine)
	}
	recording := r.now.Recording
	if lost != nil && recording.Dir != "" && recording.Err == nil {
		lost = fmt.Errorf("%w; the recording in %s is complete up to there", lost, recording.Dir)
	}
	if errors.Is(recording.Err, errInterrupted) { // Ctrl-C is the usual end, also with a reader that has stalled
		recording.Err = nil
	}
	for _, p := range r.players {
		lost = errors.Join(lost, p.lost)
	}
	if lost != nil && errors.Is(recording.Err, errReaderGone) {
		return lost
	}
	return errors.Join(lost, recording.Err)
}

// look tells the user what is new, and reports whether the run still serves them.
func (r *liveRun) look() bool {
	before := r.now
	r.session.Snapshot(&r.now)
	now := &r.now
	// While a method is learning, its sources often look alike for a moment.
	now.Status.TooAlike = now.Status.TooAlike && now.Format.Duration(now.Frames) > 10*time.Second
	r.narrator.tell(now.Findings)
	r.lookAtTalkers(&before.Status)
	r.lookAtArray()
	r.lookAtLoudspeaker(before.Loudspeaker)
	tellOfMute("the input", &r.muted, r.capture.Muted())
	if now.Dropped > 0 && before.Dropped == 0 {
		warnf("input was dropped because the machine fell behind; silence stands in for it")
	}
	if errors.Is(now.Recording.Err, errReaderGone) {
		return false
	}
	playing := r.lookAtPlayers()
	r.lookAtRecording(before.Recording, playing)
	if onTerminal {
		fmt.Fprintf(os.Stderr, eraseLine+"%v  %s  delay %d ms  load %.0f%%  dropped %d  underruns %d",
			now.Format.Duration(now.Frames).Truncate(time.Second), now.Method, now.Delay.Milliseconds(), 100*now.Load, now.Dropped, now.Underruns)
	}
	return playing || now.Recording.Active || len(r.players) == 0 && now.Recording.Err == nil
}

func (r *liveRun) lookAtTalkers(before *separator.Status) {
	for k, talker := range r.now.Status.Talkers[:r.now.Sources] {
		if talker.Heard && !before.Talkers[k].Heard && talker.Located != 0 {
			notef("Output %d has a talker.", k+1)
		}
	}
}

func (r *liveRun) lookAtArray() {
	switch {
	case r.misfit >= misfitTime: // told already
	case !misfits(r.geometry, r.now.Findings):
		r.misfit = 0
	default:
		if r.misfit += watchTime; r.misfit >= misfitTime {
			warnOfMisfit(r.geometry)
		}
	}
}

func (r *liveRun) lookAtLoudspeaker(before pipeline.Loudspeaker) {
	now := r.now.Loudspeaker
	if now.Heard && !r.echoed {
		r.echoed = true
		notef("The microphones hear the loudspeaker, so its sound is being taken out of them.")
	}
	if now.Howls > before.Howls {
		warnf("the loudspeaker howled, and is turned down for a while: lower its volume, or move it away from the microphones")
	}
}

func (r *liveRun) lookAtPlayers() (playing bool) {
	for _, p := range r.players {
		if err := p.device.Err(); err != nil && p.lost == nil {
			p.lost = err
			warnf("%s has stopped: %v", p.job, err)
		}
		tellOfMute(p.job, &p.muted, p.device.Muted())
		playing = playing || p.lost == nil
	}
	return playing
}

func tellOfMute(what string, was *bool, is bool) {
	if is && !*was {
		warnf("%s is muted in the desktop's mixer, which remembers that between runs: unmute Unbraid there", what)
	} else if *was && !is {
		notef("The mixer no longer mutes %s.", what)
	}
	*was = is
}

func (r *liveRun) lookAtRecording(before pipeline.Recording, playing bool) {
	now := r.now.Recording
	if now.Lost > 0 && before.Lost == 0 && r.to.Stream != nil {
		warnf("the program that reads the stream fell behind; silence stands in for what it missed")
	} else if now.Lost > 0 && before.Lost == 0 {
		warnf("the disk fell behind; silence stands in for what the recording missed")
	}
	if before.Clipped == 0 {
		r.output.warnOfClipped(now.Clipped)
	}
	if now.Err != nil && before.Err == nil && playing && !errors.Is(now.Err, errInterrupted) {
		warnf("recording has stopped, and listening goes on: %v", now.Err)
	}
}

type liveResult struct {
	Device      string  `json:"device"`
	Rate        int     `json:"rate"`
	Channels    int     `json:"channels"`
	Frames      int64   `json:"frames"`
	Dropped     int64   `json:"dropped_frames"`
	Unrecorded  int64   `json:"unrecorded_frames"`
	Underruns   int64   `json:"underruns"`
	LatencyMS   float64 `json:"latency_ms"`
	LookaheadMS float64 `json:"lookahead_ms"`
	Loudspeaker bool    `json:"loudspeaker_heard"`
	Howls       int     `json:"howls"`
	findingsResult
	Folder string `json:"folder,omitempty"`
}

func (r *liveRun) result() liveResult {
	now := &r.now
	findings := r.narrator.result()
	findings.Talkers, findings.Clipped, findings.Labels = talkersOf(now.Findings, now.Index, r.geometry, r.to.Names), now.Recording.Clipped, r.to.Labels
	return liveResult{
		Device: r.device, Rate: now.Format.Rate, Channels: now.Format.Channels,
		Frames: now.Frames, Dropped: now.Dropped, Unrecorded: now.Recording.Lost, Underruns: now.Underruns,
		LatencyMS: milliseconds(r.delay), LookaheadMS: milliseconds(now.Lookahead),
		Loudspeaker: r.echoed, Howls: now.Loudspeaker.Howls,
		findingsResult: findings, Folder: now.Recording.Dir,
	}
}

func milliseconds(d time.Duration) float64 { return float64(d.Microseconds()) / 1000 }

func (r liveResult) text() string {
	text := fmt.Sprintf("Separated %.1f s into %s with %s: delay %.0f ms, %d frames dropped, %s.\n",
		float64(r.Frames)/float64(r.Rate), count(r.Sources, "source"), r.Method, r.LatencyMS, r.Dropped, count(int(r.Underruns), "underrun"))
	for _, t := range r.Talkers {
		if direction := directionText(r.Talkers, t.Output); direction != "" {
			text += fmt.Sprintf("The talker in output %d is %s.\n", t.Output, direction)
		}
	}
	if r.Folder != "" {
		text += "The recording is in " + r.Folder + ".\n"
	}
	return text
}
