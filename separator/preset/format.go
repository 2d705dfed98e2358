package preset

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"unbraid/separator"
	"unbraid/separator/internal/typed"
)

// version is the newest format that Parse reads, and the one Marshal writes.
const version = 1

// key is one line of a preset file.
type key struct {
	name  string
	parse func(text string) error
	text  func() string // "" when the value is the default
}

// keys binds every key of the format to its field of p.
func (p *Preset) keys() []key {
	q := &p.Params
	return []key{
		bind("rate", &p.Rate, parseRate, strconv.Itoa),
		bind("method", &q.Method, parseMethod, func(m separator.Method) string { return strconv.Quote(string(m)) }),
		bind("sources", &q.Sources, parseWhole, strconv.Itoa),
		bind("paper_rule", &q.PaperRule, parseSwitch, strconv.FormatBool),
		bind("mu", &q.Mu, parsePositive, formatNumber),
		{name: "beta", parse: p.parseBetas, text: func() string { return "" }},
		bind("beta_e", &q.BetaE, parsePositive, formatNumber),
		bind("beta_y", &q.BetaY, parsePositive, formatNumber),
		bind("beta_f", &q.BetaF, parsePositive, formatNumber),
		bindList("b", &q.B, ParseCoefficients, formatNumber),
		bindList("d", &q.D, ParseCoefficients, formatNumber),
		bindList("lags", &q.Lags, ParseLags, strconv.Itoa),
		bind("lookahead", &q.Lookahead, ParseDuration, formatDuration),
		bind("denoise", &q.Denoise, parseSwitch, strconv.FormatBool),
		bind("freeze", &q.Freeze, parseSwitch, strconv.FormatBool),
	}
}

func bind[T comparable](name string, field *T, parse func(string) (T, error), format func(T) string) key {
	return key{
		name:  name,
		parse: func(text string) (err error) { *field, err = parse(text); return err },
		text: func() string {
			var unset T
			if *field == unset {
				return ""
			}
			return format(*field)
		},
	}
}

func bindList[T int | float64](name string, field *[]T, parse func(string) ([]T, error), format func(T) string) key {
	return key{
		name:  name,
		parse: func(text string) (err error) { *field, err = parse(text); return err },
		text: func() string {
			if len(*field) == 0 {
				return ""
			}
			items := make([]string, len(*field))
			for i, item := range *field {
				items[i] = format(item)
			}
			return "[" + strings.Join(items, ", ") + "]"
		},
	}
}

// parseBetas sets the forgetting factors that have no line of their own.
func (p *Preset) parseBetas(text string) error {
	beta, err := parsePositive(text)
	for _, field := range []*float64{&p.Params.BetaE, &p.Params.BetaY, &p.Params.BetaF} {
		if *field == 0 {
			*field = beta
		}
	}
	return err
}

// Marshal is the text of a preset file, which is also valid TOML. It leaves
// out the settings that are at their default.
func (p Preset) Marshal() []byte {
	text := fmt.Appendf(nil, "# Unbraid preset\nversion = %d\n", version)
	for _, k := range p.keys() {
		if value := k.text(); value != "" {
			text = fmt.Appendf(text, "%s = %s\n", k.name, value)
		}
	}
	return text
}

// Parse reads the text of a preset file, in UTF-8 or UTF-16, and checks that
// its settings are in range. Text that is valid TOML means what TOML says.
func Parse(text []byte) (Preset, error) {
	if len(text) > typed.MaxSize {
		return Preset{}, fmt.Errorf("this is not a preset: it is longer than %d KiB", typed.MaxSize>>10)
	}
	lines, err := readSettings(typed.Decode(text))
	if err != nil {
		return Preset{}, err
	}
	if len(lines) == 0 {
		return Preset{}, errors.New("it holds no settings: write lines such as method = dlp")
	}
	// A newer format may have keys that would hide the real cause.
	if err := checkVersion(lines); err != nil {
		return Preset{}, err
	}
	var p Preset
	for _, line := range lines {
		if err := p.set(line); err != nil {
			return Preset{}, fmt.Errorf("line %d: %w", line.number, err)
		}
	}
	if err := p.Params.Validate(); err != nil {
		return Preset{}, err
	}
	return p, nil
}

func checkVersion(lines []setting) error {
	for _, line := range lines {
		if line.key != "version" {
			continue
		}
		if v, err := parseWhole(line.value); err != nil || v < 1 || v > version {
			return fmt.Errorf("line %d: this Unbraid reads presets of version %d, not %s: update Unbraid", line.number, version, typed.Quote(line.value))
		}
	}
	return nil
}

func (p *Preset) set(line setting) error {
	if line.key == "version" {
		return nil
	}
	names := []string{"version"}
	for _, k := range p.keys() {
		names = append(names, k.name)
		if k.name != line.key {
			continue
		}
		if bare(line.value) == "" {
			return fmt.Errorf("%s has no value: give one, or leave the line out for the default", k.name)
		}
		if err := k.parse(line.value); err != nil {
			return fmt.Errorf("%s: %w", k.name, err)
		}
		return nil
	}
	return fmt.Errorf("unknown key %s: the keys are %s", typed.Quote(line.key), strings.Join(names, ", "))
}
