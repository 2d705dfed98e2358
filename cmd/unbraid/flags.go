package main

import (
	"cmp"
	"os"
	"slices"
	"strings"

	"unbraid/audio/file"
	"unbraid/separator"
	"unbraid/separator/array"
	"unbraid/separator/pipeline"
	"unbraid/separator/preset"
)

// tuningFlags are the flags that the window, separate and live share. They are
// text, so that they are read as presets are, and "" is a flag not given.
type tuningFlags struct {
	Method    string `placeholder:"NAME" help:"auto (the default), dlp, direct, lp, gcca, cca or room."`
	Sources   *int   `placeholder:"N" help:"How many sources to separate. Default: counted as they are heard."`
	Preset    string `placeholder:"NAME|FILE" help:"Settings to start from: ${presets}, or a preset file. Flags override it."`
	Lookahead string `placeholder:"32ms" help:"How far streaming output may look ahead. Longer separates rooms better."`
	Denoise   *bool  `negatable:"" help:"Trade a little leakage for less noise and echo."`

	Mu        string `placeholder:"X" help:"Step size, or the time of 1/μ samples, as in 40ms. In a room, how fast the filters move to the newest solution."`
	Beta      string `placeholder:"X" help:"Forgetting factor per sample, below 1, or its memory, as in 500ms. Sets the three that follow."`
	BetaE     string `placeholder:"X" help:"Forgetting factor of the first predictor's error power."`
	BetaY     string `placeholder:"X" help:"Forgetting factor of the output power."`
	BetaF     string `placeholder:"X" help:"Forgetting factor of the second predictor's error power."`
	B         string `placeholder:"LIST" help:"First predictor, as in --b=-0.4,1. Default: chosen from the data."`
	D         string `placeholder:"LIST" help:"Second predictor, for dlp."`
	Lags      string `placeholder:"LIST" help:"Lags in samples, for gcca and cca, as in 1,2 or 1-8."`
	PaperRule *bool  `negatable:"" help:"Take the paper's one-sample gradient step, for dlp, direct and lp."`
}

// settings reads the preset and checks the flags, before any input is opened.
func (f tuningFlags) settings() (preset.Preset, error) {
	var base preset.Preset
	if f.Preset != "" {
		var err error
		if base, err = preset.Load(f.Preset); err != nil {
			return base, err
		}
	}
	p, err := f.override(base.Params, nominalRate)
	if err == nil {
		f.warnOfUnused(p)
	}
	return base, err
}

// forRun gives the parameters for a run at that rate, with no window to steer it.
func (f tuningFlags) forRun(base preset.Preset, rate int) (separator.Params, error) {
	p := base.At(rate)
	if p.Freeze {
		warnf("the preset's freeze is ignored: a run that starts frozen would learn nothing")
		p.Freeze = false
	}
	return f.override(p, rate)
}

// override applies the flags. The rate gives a meaning to μ and β that are typed as times.
func (f tuningFlags) override(p separator.Params, rate int) (separator.Params, error) {
	parseMu, parseBeta := atRate(preset.ParseMu, rate), atRate(preset.ParseBeta, rate)
	if f.Method != "" {
		p.Method = separator.Method(strings.ToLower(f.Method))
	}
	if f.Sources != nil && *f.Sources < 1 {
		return p, usagef("--sources: cannot separate %d sources: ask for 1 or more, or leave the flag out to have them counted", *f.Sources)
	}
	setIfGiven(&p.Sources, f.Sources)
	setIfGiven(&p.Denoise, f.Denoise)
	setIfGiven(&p.PaperRule, f.PaperRule)
	for _, err := range []error{
		parseFlag("lookahead", f.Lookahead, preset.ParseDuration, &p.Lookahead),
		parseFlag("mu", f.Mu, parseMu, &p.Mu),
		parseFlag("beta", f.Beta, parseBeta, &p.BetaE, &p.BetaY, &p.BetaF),
		parseFlag("beta-e", f.BetaE, parseBeta, &p.BetaE),
		parseFlag("beta-y", f.BetaY, parseBeta, &p.BetaY),
		parseFlag("beta-f", f.BetaF, parseBeta, &p.BetaF),
		parseFlag("b", f.B, preset.ParseCoefficients, &p.B),
		parseFlag("d", f.D, preset.ParseCoefficients, &p.D),
		parseFlag("lags", f.Lags, preset.ParseLags, &p.Lags),
		p.Validate(),
	} {
		if err != nil {
			return p, usageError{err}
		}
	}
	return p, nil
}

func setIfGiven[T int | bool](field, flag *T) {
	if flag != nil {
		*field = *flag
	}
}

// parseFlag sets fields from a flag's text, if it was given.
func parseFlag[T any](name, text string, parse func(string) (T, error), fields ...*T) error {
	if text == "" {
		return nil
	}
	value, err := parse(text)
	if err != nil {
		return usagef("--%s: %w", name, err)
	}
	for _, field := range fields {
		*field = value
	}
	return nil
}

// nominalRate stands in for that of an input which is not open yet.
const nominalRate = 16000

func atRate(parse func(string, int) (float64, error), rate int) func(string) (float64, error) {
	return func(text string) (float64, error) { return parse(text, rate) }
}

func (f tuningFlags) warnOfUnused(p separator.Params) {
	method := p.WithDefaults(separator.MinRate).Method
	c := p.Controls()
	c.Lags = c.Lags || method == separator.Auto // for when it chooses gcca
	for _, flag := range []struct {
		name        string
		given, used bool
	}{
		{"mu", f.Mu != "", c.Mu}, {"beta", f.Beta != "", c.BetaY},
		{"beta-e", f.BetaE != "", c.BetaE}, {"beta-y", f.BetaY != "", c.BetaY}, {"beta-f", f.BetaF != "", c.BetaF},
		{"b", f.B != "", c.B}, {"d", f.D != "", c.D}, {"lags", f.Lags != "", c.Lags},
		{"paper-rule", f.PaperRule != nil && *f.PaperRule, c.PaperRule},
	} {
		if flag.given && !flag.used {
			warnf("--%s has no effect on --method %s", flag.name, method)
		}
	}
}

// micFlags pick the microphones, and say where they are.
type micFlags struct {
	Channels string `placeholder:"LIST" help:"The channels that are microphones, counted from 1, as in 2-5 or 1,3. Default: the array's, or all."`
	Array    string `placeholder:"NAME|FILE" help:"Where the microphones are, to give each talker's direction: ${arrays}, circle:6,9.3cm (count, diameter), line:4,5cm (count, spacing), or a file of x y z in metres."`
}

// parse gives the channels, counted from 0, and the array. Either may be zero.
func (f micFlags) parse() (channels []int, geometry array.Array, err error) {
	err = parseFlag("channels", f.Channels, preset.ParseChannels, &channels)
	return channels, geometry, cmp.Or(err, parseFlag("array", f.Array, array.Load, &geometry))
}

type rawFlag struct {
	Raw string `placeholder:"s16le,4,16000" help:"The input has no header: its samples (s16le, s24le, s32le or f32le), channels and rate."`
}

func (f rawFlag) parse() (raw file.Raw, err error) {
	err = parseFlag("raw", f.Raw, file.ParseRaw, &raw)
	return raw, err
}

// takeFlags name a recording or a demo.
type takeFlags struct {
	Files     []string `arg:"" optional:"" name:"file" help:"A sound or video file, one file per microphone, or - for standard input."`
	Demo      string   `placeholder:"NAME" help:"Use a built-in demo: ${demos}."`
	Reference []string `sep:"none" placeholder:"FILE,..." help:"The true sources, to score the outputs against."`
	Sync      bool     `help:"The files come from different recorders: align them to the first. With separate it needs --offline."`
	Join      bool     `help:"The files follow one another, in the order given, as one take."`
}

func (f takeFlags) check() error {
	switch {
	case f.Demo != "" && len(f.Files) > 0:
		return usagef("give files or --demo, not both")
	case f.Sync && len(f.Files) < 2:
		return usagef("--sync aligns the files of several recorders: give two files or more")
	case f.Join && f.Sync:
		return usagef("--join is for one recorder's parts, and --sync for several recorders: give one of them")
	case f.Join && len(f.Files) == 0:
		return usagef("--join puts files one after another: give the files")
	case len(f.Reference) > 0 && len(f.Files) == 0:
		return usagef("--reference goes with input files: a demo knows its own sources")
	case f.Demo != "" && !slices.Contains(strings.Split(demoNames(), ", "), f.Demo):
		return usagef("there is no demo %q: choose one of %s", f.Demo, demoNames())
	}
	return nil
}

func (f takeFlags) files() pipeline.Files {
	return pipeline.Files{Paths: f.Files, References: f.references(), Sync: f.Sync, Join: f.Join}
}

// references splits the lists, but not a file that has a comma in its name.
func (f takeFlags) references() []string {
	var paths []string
	for _, list := range f.Reference {
		if _, err := os.Stat(list); err == nil {
			paths = append(paths, list)
		} else {
			paths = append(paths, strings.Split(list, ",")...)
		}
	}
	return paths
}

type jsonFlag struct {
	JSON bool `name:"json" help:"Print the result as one JSON object."`
}
