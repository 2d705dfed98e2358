package main

import (
	"cmp"
	"fmt"
	"math/bits"
	"strings"

	"unbraid/separator"
	"unbraid/separator/pipeline"
	"unbraid/separator/preset"
)

// playFlags say what live plays, and to whom.
type playFlags struct {
	Listen     string `placeholder:"N" help:"Play output N, several such as 1,3, all, or the mixture for 0."`
	Output     string `placeholder:"NAME" help:"The device to listen on. Default: the system's."`
	Volume     string `placeholder:"DB" help:"The volume of listening, as in --volume=-6. Default: 0."`
	VirtualMic string `placeholder:"N" help:"Offer outputs, chosen as for --listen, to other programs as a microphone named Unbraid."`
	Level      *bool  `negatable:"" help:"Bring each person who is played to one loudness. Default: when there are several."`
}

// mixes are nil where nothing is played.
type mixes struct{ listen, onAir *pipeline.Mix }

func (f playFlags) parse() (m mixes, err error) {
	if f.Output != "" {
		f.Listen = cmp.Or(f.Listen, "1")
	}
	var volume float64
	err = cmp.Or(parseFlag("listen", f.Listen, f.parseMix, &m.listen), parseFlag("virtual-mic", f.VirtualMic, f.parseMix, &m.onAir),
		parseFlag("volume", f.Volume, parseVolume, &volume))
	if m.listen != nil {
		m.listen.Volume = volume
	} else if err == nil && f.Volume != "" {
		err = usagef("--volume is that of listening: add --listen N")
	}
	return m, err
}

func (f playFlags) parseMix(text string) (*pipeline.Mix, error) {
	var mix pipeline.Mix
	switch strings.ToLower(strings.TrimSpace(text)) {
	case "0":
		mix.Mixture = true
	case "all":
		mix.Outputs = pipeline.Everyone
	default:
		outputs, _ := preset.ParseChannels(text) // it gives none after an error, which would speak of channels
		for _, k := range outputs {
			mix.Outputs |= 1 << k
		}
		if len(outputs) == 0 || (mix.Outputs&pipeline.Everyone).Len() != len(outputs) {
			return nil, fmt.Errorf("there is no output %s: give 1 to %d, a list such as 1,3, all, or 0 for the mixture", text, separator.MaxMics)
		}
	}
	mix.Levelled = mix.Outputs.Len() > 1
	setIfGiven(&mix.Levelled, f.Level)
	return &mix, nil
}

func parseVolume(text string) (float64, error) {
	db, err := preset.ParseNumber(strings.TrimSuffix(strings.ToLower(text), "db"))
	if err == nil && (db < pipeline.MinVolume || db > pipeline.MaxVolume) {
		err = fmt.Errorf("%g dB is out of range: give %d to %d", db, pipeline.MinVolume, pipeline.MaxVolume)
	}
	return db, err
}

// check refuses outputs that a run cannot come to have.
func (m mixes) check(most int) error {
	check := func(flag string, mix *pipeline.Mix) error {
		if mix == nil || mix.Outputs == pipeline.Everyone || mix.Outputs>>most == 0 {
			return nil
		}
		return usagef("--%s: there is no output %d: give 1 to %d, or 0 for the mixture", flag, bits.Len(uint(mix.Outputs)), most)
	}
	return cmp.Or(check("listen", m.listen), check("virtual-mic", m.onAir))
}
