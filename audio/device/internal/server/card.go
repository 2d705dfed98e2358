package server

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

var (
	surroundInput = regexp.MustCompile(`input:[^+]*surround-(\d)(\d)`)
	rawInput      = regexp.MustCompile(`^pro-audio$|input:multichannel`)
	usbChannels   = regexp.MustCompile(`(?m)^\s*Channels: (\d+)$`)
)

// card is a piece of hardware. Its active profile decides which sources it has.
type card struct {
	index        uint32
	name, active string
	profiles     []profile
}

type profile struct {
	name      string
	sinks     uint32
	available bool
}

func readCard(m *message) card {
	c := card{index: m.number(), name: m.text()}
	m.skip(2) // module, driver
	m.each(func() {
		p := profile{name: m.text()}
		m.skip(1) // description
		p.sinks = m.number()
		m.skip(2) // sources, priority
		p.available = m.number() != 0
		c.profiles = append(c.profiles, p)
	})
	c.active = m.text()
	m.skip(1)       // properties
	m.each(func() { // ports
		m.skip(6)
		m.each(func() { m.skip(1) })
		m.skip(1)
	})
	return c
}

// usbStream is the kernel's account of the USB device behind a source, if it is one.
func usbStream(source map[string]string) string {
	card, device := source["alsa.card"], source["alsa.device"]
	if card == "" || device == "" {
		return ""
	}
	return string(firstFile(fmt.Sprintf("/proc/asound/card%s/stream%s", card, device)))
}

// cardAdvice looks for more channels than a card's source has. hidden is set
// if the card is known to have them, and profiles if a profile may.
func cardAdvice(card card, channels int, usbStream string) (hidden, profiles string) {
	most := channels
	_, capture, _ := strings.Cut(usbStream, "Capture:")
	for _, m := range usbChannels.FindAllStringSubmatch(capture, -1) {
		n, _ := strconv.Atoi(m[1]) // a number too long counts as many
		most = max(most, n)
	}
	var best string
	bestScore := 0
	for _, p := range card.profiles {
		if p.name == card.active || !p.available {
			continue
		}
		score := 0
		if m := surroundInput.FindStringSubmatch(p.name); m != nil {
			if n := int(m[1][0]-'0') + int(m[2][0]-'0'); n > channels {
				most, score = max(most, n), n
			}
		} else if rawInput.MatchString(p.name) {
			score = 100
		}
		// Of two alike, the one that keeps the card's output is better.
		if score > 0 && 2*score+int(min(p.sinks, 1)) > bestScore {
			best, bestScore = p.name, 2*score+int(min(p.sinks, 1))
		}
	}
	cure := "choose its hw: device while no other program records"
	if best != "" {
		cure = fmt.Sprintf("run `pactl set-card-profile %s %s`", card.name, best)
		profiles = "its card's profile may hide channels: " + cure
	}
	if most > channels {
		hidden = fmt.Sprintf("its card has %d input channels and its profile shows %d: %s", most, channels, cure)
	}
	return hidden, profiles
}
