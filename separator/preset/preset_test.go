package preset_test

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/BurntSushi/toml"
	"golang.org/x/text/encoding/unicode"
	"pgregory.net/rapid"

	"unbraid/separator"
	"unbraid/separator/preset"
)

const samplePath = "../../testdata/preset-version-1.toml"

var sample = preset.Preset{Rate: 16000, Params: separator.Params{
	Method: separator.DLP, Sources: 3, PaperRule: true, Mu: 0.0015, BetaE: 0.975, BetaY: 0.98, BetaF: 0.99,
	B: []float64{-0.4548, 1, 0.25}, D: []float64{1}, Lags: []int{1, 2, 8},
	Lookahead: 48 * time.Millisecond, Denoise: true, Freeze: true,
}}

func sampleText(t testing.TB) string {
	text, err := os.ReadFile(samplePath)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func TestVersion1OpensAndIsWhatMarshalWrites(t *testing.T) {
	got, err := preset.Load(samplePath)
	if err != nil || !reflect.DeepEqual(got, sample) {
		t.Fatalf("Load = %+v, %v", got, err)
	}
	if text := string(sample.Marshal()); text != sampleText(t) {
		t.Errorf("Marshal wrote\n%s", text)
	}
	var asTOML struct{ B []float64 }
	if err := toml.Unmarshal(sample.Marshal(), &asTOML); err != nil || !slices.Equal(asTOML.B, sample.Params.B) {
		t.Errorf("as TOML, b = %v, %v", asTOML.B, err)
	}
}

func TestBuiltInNames(t *testing.T) {
	for _, name := range preset.Names() {
		if _, err := preset.Load(name); err != nil {
			t.Error(err)
		}
	}
	if p, _ := preset.Load("paper"); !reflect.DeepEqual(p.At(48000), separator.Paper()) {
		t.Errorf("paper is %+v", p)
	}
	if _, err := preset.Load("papre"); err == nil || !strings.Contains(err.Error(), "default, paper") {
		t.Errorf("an unknown name gives %v", err)
	}
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	text := sampleText(t)
	utf16 := func(order unicode.Endianness, bom unicode.BOMPolicy) string {
		encoded, err := unicode.UTF16(order, bom).NewEncoder().String(text)
		if err != nil {
			t.Fatal(err)
		}
		return encoded
	}
	replace := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(text) }
	for name, variant := range map[string]string{
		"byte-order mark":  "\ufeff" + text,
		"UTF-16 LE":        utf16(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16 BE":        utf16(unicode.BigEndian, unicode.UseBOM),
		"UTF-16 unmarked":  utf16(unicode.LittleEndian, unicode.IgnoreBOM),
		"CRLF":             replace("\n", "\r\n"),
		"CR":               replace("\n", "\r"),
		"Latin-1 comment":  text + "# r\xe9glage\n",
		"Unicode minus":    replace("-", "\u2212"),
		"smart quotes":     replace(`"dlp"`, "\u201cDLP\u201d"),
		"no quotes":        replace(`"`, "", "48ms", "48 ms"),
		"no-break spaces":  replace(" ", "\u00a0"),
		"colons":           replace(" =", ":"),
		"spaces":           replace(",", "", "[", "", "]", ""),
		"semicolons":       replace(",", ";"),
		"decimal commas":   replace(",", ";", ".", ",", "[1.0]", "1"),
		"statements":       replace("\n", ";\n"),
		"lists over lines": replace(", ", ",\n  ", "]", ",\n]"),
		"capital keys":     replace("beta_", "Beta-"),
		"one beta and two": replace("beta_f", "beta"),
	} {
		if got, err := preset.Parse([]byte(variant)); err != nil || !reflect.DeepEqual(got, sample) {
			t.Errorf("%s: got %+v, %v", name, got, err)
		}
	}
}

func TestValidTOMLMeansWhatTOMLSays(t *testing.T) {
	got, err := preset.Parse([]byte(`"version" = +1
rate = 16_000
'method' = """
\u0064lp"""
sources = 0x3
mu = 1_5e-4
b = [0,1]
d = [ # one = "1"
  1,25,
]
lags = [1.0,0b10]`))
	want := preset.Preset{Rate: 16000, Params: separator.Params{
		Method: separator.DLP, Sources: 3, Mu: 0.0015, B: []float64{0, 1}, D: []float64{1, 25}, Lags: []int{1, 2},
	}}
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestSaveFollowsALinkAndKeepsPermissions(t *testing.T) {
	path, link := filepath.Join(t.TempDir(), "mine.toml"), filepath.Join(t.TempDir(), "link.toml")
	if err := errors.Join(os.WriteFile(path, nil, 0o600), os.Symlink(path, link), preset.Save(link, sample)); err != nil {
		t.Fatal(err)
	}
	got, err := preset.Load(path)
	if info, _ := os.Stat(path); err != nil || !reflect.DeepEqual(got, sample) || info.Mode() != 0o600 {
		t.Errorf("got %+v, %v, with mode %v", got, err, info.Mode())
	}
}

func TestErrorsNameTheCause(t *testing.T) {
	for text, want := range map[string]string{
		"":                           "no settings",
		"\n\nmu = 0.1\nbetta = 0.9":  `line 4: unknown key "betta"`,
		"b = 0,5":                    `comma in "0,5" is ambiguous`,
		"shiny = 1\nversion = 2":     "update Unbraid",
		"mu = 0.1\nmu = 0.2":         "already set on line 1",
		"beta-e = 0.1\nbeta_e = 0.2": "line 2: \"beta_e\" is already set on line 1",
		"mu = 0.1\n[room]\nb = [1]":  `line 2: unknown key "room"`,
		"beta = 1.5":                 "beta is 1.5",
		"mu = 0":                     "above 0",
		"mu = nan":                   "not a number",
		"sources = 2.5":              "whole number",
		"method = ica":               `unknown method "ica"`,
		"lookahead = 32":             "unit",
		"denoise = maybe":            "true or false",
		"rate = 1":                   "out of range",
		"b = [1, 2\nmu = 0.1":        "brackets",
		"method =":                   "no value",
		"RIFF":                       "not a setting",
		strings.Repeat("#\n", 40000): "not a preset",
	} {
		if _, err := preset.Parse([]byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("Parse(%.30q) gives %v, want %q", text, err, want)
		}
	}
}

func TestSaveReplacesWholeOrNotAtAll(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "mine.toml")
	for _, p := range []preset.Preset{{}, sample} {
		if err := preset.Save(path, p); err != nil {
			t.Fatal(err)
		}
	}
	if preset.Save(path, preset.Preset{Params: separator.Params{Mu: 7}}) == nil {
		t.Error("a preset that cannot be loaded was saved")
	}
	got, err := preset.Load(path)
	if entries, _ := os.ReadDir(dir); err != nil || !reflect.DeepEqual(got, sample) || len(entries) != 1 {
		t.Errorf("got %+v, %v, and %d files", got, err, len(entries))
	}
}

func TestAtKeepsTheMeaningInSeconds(t *testing.T) {
	p := sample
	p.Params.PaperRule = false
	q := p.At(48000)
	if math.Abs(q.Mu-0.0005) > 1e-12 || math.Abs(q.BetaY*q.BetaY*q.BetaY-0.98) > 1e-12 {
		t.Errorf("mu %g, beta %g", q.Mu, q.BetaY)
	}
	if !slices.Equal(q.Lags, []int{3, 6, 24}) || !slices.Equal(q.B, []float64{0, 0, -0.4548, 0, 0, 1, 0, 0, 0.25}) {
		t.Errorf("lags %v, b %v", q.Lags, q.B)
	}
	if back := (preset.Preset{Params: q, Rate: 48000}).At(16000); !slices.Equal(back.B, p.Params.B) || !slices.Equal(back.Lags, p.Params.Lags) {
		t.Errorf("back at 16 kHz: %+v", back)
	}
	if got := (preset.Preset{Rate: 16000}).At(48000); !reflect.DeepEqual(got, separator.Params{}) {
		t.Errorf("defaults became %+v", got)
	}
	if !reflect.DeepEqual(sample.At(48000), sample.Params) {
		t.Error("the paper's rule was converted")
	}
}

func anyPreset(t *rapid.T) preset.Preset {
	coefs := rapid.SliceOfN(rapid.Float64Range(-separator.MaxCoefficient, separator.MaxCoefficient), 1, separator.MaxPredictor)
	beta := rapid.Float64Range(0, math.Nextafter(1, 0))
	return preset.Preset{Rate: rapid.IntRange(separator.MinRate, separator.MaxRate).Draw(t, "rate"), Params: separator.Params{
		Method:  rapid.SampledFrom(separator.Methods()).Draw(t, "method"),
		Sources: rapid.IntRange(0, separator.MaxMics).Draw(t, "sources"),
		Mu:      rapid.Float64Range(0, separator.MaxMu).Draw(t, "mu"),
		BetaE:   beta.Draw(t, "beta_e"), BetaY: beta.Draw(t, "beta_y"), B: coefs.Draw(t, "b"), D: coefs.Draw(t, "d"),
		Lags:      rapid.SliceOfNDistinct(rapid.IntRange(1, separator.MaxLag), 2, separator.MaxLags, rapid.ID).Draw(t, "lags"),
		Lookahead: time.Duration(rapid.Int64Range(int64(separator.MinLookahead), int64(separator.MaxLookahead)).Draw(t, "lookahead")),
		Denoise:   rapid.Bool().Draw(t, "denoise"),
	}}
}

func TestAnyPresetSurvivesTextAndAnyRate(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p := anyPreset(t)
		if got, err := preset.Parse(p.Marshal()); err != nil || !reflect.DeepEqual(got, p) {
			t.Fatalf("%s gives %+v, %v", p.Marshal(), got, err)
		}
		if err := p.At(rapid.IntRange(separator.MinRate, separator.MaxRate).Draw(t, "other rate")).Validate(); err != nil {
			t.Fatal(err)
		}
	})
}

func FuzzParse(f *testing.F) {
	f.Add([]byte(sampleText(f)))
	f.Add([]byte("\xff\xfeb\x00=\x00(\x000\x00,\x005\x00;\x001\x00)\x00"))
	f.Fuzz(func(t *testing.T, text []byte) {
		p, err := preset.Parse(text)
		if err != nil {
			return
		}
		again, err := preset.Parse(p.Marshal())
		if err != nil || !bytes.Equal(again.Marshal(), p.Marshal()) {
			t.Fatalf("%q was read as\n%s\nwhich gives %+v, %v", text, p.Marshal(), again, err)
		}
	})
}

func ExamplePreset_At() {
	p, err := preset.Parse([]byte("rate = 16000\nmethod = gcca\nlags = 1, 2"))
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Println(p.At(48000).Lags)
	// Output: [3 6]
}
