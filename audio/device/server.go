package device

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// ALSA's way into PulseAudio claims 32 channels whatever is behind it, and the
// server mixes the microphones to fit the speaker positions that ALSA names.
// Asking for enough positions to cover all of the source's gets each unmixed.

const (
	serverChannels = 32
	pactlTimeout   = 3 * time.Second
)

// serverSource is the source that a sound server records from.
type serverSource struct {
	rate      int
	positions []string // of its channels
}

func (d found) isServer() bool {
	return d.isALSA() && (d.Name == "pulse" || d.Name == "default" && d.native.MaxOutputChannels == serverChannels)
}

// askServer puts the real channels and rate in the entries of the sound server,
// and no channels if it has gone since the scan.
func (h *host) askServer() {
	if !slices.ContainsFunc(h.devices, found.isServer) {
		return
	}
	source := parseSource(pactl("info"), pactl("list", "sources"), os.Getenv("PULSE_SOURCE"))
	for i := range h.devices {
		d := &h.devices[i]
		if !d.isServer() {
			continue
		}
		d.source, d.Inputs, d.Outputs = source, d.native.MaxInputChannels, d.native.MaxOutputChannels
		switch {
		case source != nil && d.Inputs > 0:
			d.Inputs, d.Rate = len(source.positions), source.rate
		case !d.supports(output, 1, d.Rate) && !d.supports(input, 1, d.Rate):
			d.Inputs, d.Outputs = 0, 0
		}
	}
}

// pactl returns that program's output, or nothing if it is missing or fails.
func pactl(args ...string) string {
	ctx, cancel := context.WithTimeout(context.Background(), pactlTimeout)
	defer cancel()
	cmd := exec.CommandContext(ctx, "pactl", args...)
	cmd.Env = append(os.Environ(), "LC_ALL=C")
	out, err := cmd.Output()
	if err != nil {
		return ""
	}
	return string(out)
}

var (
	defaultSource = regexp.MustCompile(`(?m)^Default Source: (.+)$`)
	sourceFormat  = regexp.MustCompile(`Sample Specification: .* (\d+)Hz\s+Channel Map: (\S+)`)
)

// parseSource finds the named source, or the default one, in pactl's output.
func parseSource(info, sources, name string) *serverSource {
	if m := defaultSource.FindStringSubmatch(info); name == "" && m != nil {
		name = m[1]
	}
	_, rest, _ := strings.Cut(sources, "\tName: "+name+"\n")
	m := sourceFormat.FindStringSubmatch(rest)
	if m == nil {
		return nil
	}
	rate, err := strconv.Atoi(m[1])
	if err != nil {
		return nil
	}
	return &serverSource{rate: rate, positions: strings.Split(m[2], ",")}
}

// alsaPositions is what a stream of so many channels asks the server for.
func alsaPositions(channels int) []string {
	if channels == 1 {
		return []string{"mono"}
	}
	positions := []string{"front-left", "front-right", "rear-left", "rear-right", "front-center", "lfe", "side-left", "side-right"}
	named := min(channels, len(positions))
	if named == 3 || named == 7 {
		named--
	}
	positions = positions[:named]
	for aux := range channels - named {
		positions = append(positions, fmt.Sprint("aux", aux))
	}
	return positions
}

// route returns the fewest channels to open so that none of the source's is
// mixed, and where among them each of those lies. It fails for a source with
// positions that ALSA cannot ask for.
func (s *serverSource) route() (open int, places []int, ok bool) {
	for open = len(s.positions); open <= serverChannels; open++ {
		asked := alsaPositions(open)
		places = places[:0]
		for _, position := range s.positions {
			if i := slices.Index(asked, position); i >= 0 && !slices.Contains(places, i) {
				places = append(places, i)
			}
		}
		if len(places) == len(s.positions) {
			return open, places, true
		}
	}
	return 0, nil, false
}
