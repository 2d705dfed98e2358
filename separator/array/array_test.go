package array_test

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"unbraid/separator"
	"unbraid/separator/array"
)

func load(t testing.TB, spec string) array.Array {
	t.Helper()
	a, err := array.Load(spec)
	if err != nil {
		t.Fatal(err)
	}
	return a
}

func loadText(t testing.TB, text string) (array.Array, error) {
	path := filepath.Join(t.TempDir(), "array.txt")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return array.Load(path)
}

func near(p, q array.Position) bool {
	return math.Abs(p.X-q.X)+math.Abs(p.Y-q.Y)+math.Abs(p.Z-q.Z) < 1e-9
}

// talkerAt has the exact delays of a point 1.5 m away.
func talkerAt(mics []array.Position, azimuth, elevation float64) separator.Talker {
	sin, cos := math.Sincos(azimuth * math.Pi / 180)
	up, level := math.Sincos(elevation * math.Pi / 180)
	path := func(p array.Position) float64 {
		return math.Hypot(math.Hypot(1.5*level*cos-p.X, 1.5*level*sin-p.Y), 1.5*up-p.Z)
	}
	t := separator.Talker{Heard: true, Located: separator.AllMics(len(mics))}
	for m, p := range mics {
		t.Delays[m] = float32((path(p) - path(mics[0])) / 343)
	}
	return t
}

func apart(a, b float64) float64 { return math.Abs(math.Remainder(a-b, 360)) }

func TestLocateFindsAzimuthAndElevation(t *testing.T) {
	tetrahedron := array.Array{Mics: []array.Position{{X: 0.03}, {Y: 0.03}, {Z: 0.03}, {X: -0.02, Y: -0.02, Z: -0.02}}}
	for _, a := range []array.Array{load(t, "respeaker-usb"), load(t, "UMA-8"), load(t, "circle:3,8cm"), tetrahedron} {
		for azimuth := 0.0; azimuth < 360; azimuth += 25 {
			talker := talkerAt(a.Mics, azimuth, 30)
			if len(a.Mics) > 4 {
				talker.Located, talker.Delays[2] = talker.Located&^4, 1 // a microphone that is left out
			}
			d, ok := a.Locate(talker)
			if !ok || !d.Fits || d.Ambiguous || apart(d.Azimuth, azimuth) > 2 || apart(d.Elevation, 30) > 3 {
				t.Errorf("%s finds %+v for %g degrees", a.Name, d, azimuth)
			}
		}
	}
}

func TestALineOrAPanelGivesFrontAndBack(t *testing.T) {
	panel := array.Array{Mics: []array.Position{{X: -0.04}, {X: 0.04}, {X: -0.04, Z: 0.06}, {X: 0.04, Z: 0.06}}}
	for _, c := range []struct {
		array.Array
		front, back float64
	}{{load(t, "line:2,8cm"), 50, 310}, {load(t, "kinect"), 120, 240}, {load(t, "ps-eye"), 330, 210}, {panel, 85, 275}} {
		for _, azimuth := range []float64{c.front, c.back} {
			d, ok := c.Locate(talkerAt(c.Mics, azimuth, 0))
			if !ok || !d.Fits || !d.Ambiguous || apart(d.Azimuth, c.front) > 2 || apart(d.Mirror, c.back) > 2 {
				t.Errorf("%s finds %+v for %g degrees", c.Name, d, azimuth)
			}
		}
	}
}

func TestAWrongGeometryDoesNotFit(t *testing.T) {
	truth := load(t, "circle:6,9cm")
	shuffled := load(t, "circle:6,9cm")
	shuffled.Mics[1], shuffled.Mics[3] = shuffled.Mics[3], shuffled.Mics[1]
	for name, a := range map[string]array.Array{"too small": load(t, "circle:6,4.5cm"), "too large": load(t, "circle:6,90cm"), "a line": load(t, "line:6,3cm"), "shuffled": shuffled} {
		if d, ok := a.Locate(talkerAt(truth.Mics, 40, 15)); !ok || d.Fits {
			t.Errorf("%s: %+v", name, d)
		}
	}
}

func TestNoDirectionIsMadeUp(t *testing.T) {
	upright, ring := array.Array{Mics: []array.Position{{}, {Z: 0.1}}}, load(t, "circle:4,6cm")
	if d, ok := upright.Locate(talkerAt(upright.Mics, 10, 10)); ok {
		t.Errorf("an upright line finds %+v", d)
	}
	for _, located := range []separator.MicSet{0, 2} {
		if d, ok := ring.Locate(separator.Talker{Heard: true, Located: located}); ok {
			t.Errorf("microphones %b find %+v", located, d)
		}
	}
	talker := talkerAt(ring.Mics, 10, 10)
	if n := testing.AllocsPerRun(10, func() { ring.Locate(talker) }); n > 0 {
		t.Errorf("Locate allocates %g times", n)
	}
}

func TestPickMatchesPositionsToChannels(t *testing.T) {
	usb, ring := load(t, "respeaker-usb"), load(t, "circle:4,6cm")
	for _, c := range []struct {
		array.Array
		width                int
		chosen, want, micsOf []int
	}{
		{usb, 6, nil, []int{1, 2, 3, 4}, []int{0, 1, 2, 3}},
		{usb, 4, nil, nil, []int{0, 1, 2, 3}},
		{usb, 6, []int{4, 2, 1}, []int{4, 2, 1}, []int{3, 1, 0}},
		{usb, 6, []int{4, 3, 2, 1}, []int{4, 3, 2, 1}, []int{3, 2, 1, 0}},
		{usb, 8, []int{4, 5, 6, 7}, []int{4, 5, 6, 7}, []int{0, 1, 2, 3}},
		{ring, 4, []int{3, 2, 1, 0}, []int{3, 2, 1, 0}, []int{0, 1, 2, 3}},
		{ring, 4, []int{0, 2}, []int{0, 2}, []int{0, 2}},
		{usb, 1, nil, nil, nil}, {usb, 6, []int{0, 1}, nil, nil}, {ring, 6, nil, nil, nil}, {ring, 6, []int{0, 1}, nil, nil},
	} {
		got, err := c.Pick(c.chosen, c.width)
		same := slices.EqualFunc(got.Mics, c.micsOf, func(p array.Position, m int) bool { return p == c.Mics[m] })
		if (err != nil) != (c.micsOf == nil) || !slices.Equal(got.Channels, c.want) || !same {
			t.Errorf("%s with %v of %d: %+v, %v", c.Name, c.chosen, c.width, got, err)
		}
	}
}

func TestSuggest(t *testing.T) {
	for _, c := range []struct {
		device string
		inputs int
		want   string
	}{
		{"ReSpeaker 4 Mic Array (UAC1.0): USB Audio (hw:2,0)", 6, "respeaker-usb"},
		{"seeed-4mic-voicecard", 4, "respeaker-4"}, {"seeed-8mic-voicecard", 0, "respeaker-6"},
		{"reSpeaker XVF3800 4-Mic Array", 6, "respeaker-xvf3800"}, {"reSpeaker XVF3800 4-Mic Array", 2, ""}, {"UMA16v2: USB Audio (hw:2,0)", 16, "uma-16"},
		{"micArray RAW SPK", 8, "uma-8"}, {"USB Camera-B4.09.24.1", 4, "ps-eye"}, {"Kinect USB Audio", 4, "kinect"},
		{"ReSpeaker 4 Mic Array (UAC1.0)", 1, ""}, {"Azure Kinect Microphone Array", 7, ""}, {"Built-in Audio", 4, ""},
	} {
		if a, ok := array.Suggest(c.device, c.inputs); a.Name != c.want || ok != (c.want != "") {
			t.Errorf("%s suggests %q", c.device, a.Name)
		}
	}
}

func TestOnlyAnotherProductContradictsADevice(t *testing.T) {
	for spec, want := range map[string]bool{"respeaker-usb": true, "respeaker-xvf3800": false, "circle:4,9cm": false} {
		if known, is := load(t, spec).Contradicted("reSpeaker XVF3800 4-Mic Array"); is != want || known.Name != "respeaker-xvf3800" {
			t.Errorf("%s: %q, %v", spec, known.Name, is)
		}
	}
}

func TestNewerArraysAreWiredAsPublished(t *testing.T) {
	xvf, uma := load(t, "respeaker-xvf3800").Mics, load(t, "uma-16").Mics
	for i, pair := range [][2]array.Position{
		{xvf[0], {X: 0.033, Y: -0.033}}, {xvf[1], {X: 0.033, Y: 0.033}},
		{uma[0], {X: 0.021, Y: -0.063}}, {uma[7], {X: 0.063, Y: 0.063}}, {uma[8], {X: -0.063, Y: 0.063}}, {uma[13], {X: -0.021, Y: -0.021}},
	} {
		if math.Hypot(pair[0].X-pair[1].X, pair[0].Y-pair[1].Y) > 1e-6 {
			t.Errorf("%d: %v, want %v", i, pair[0], pair[1])
		}
	}
}

func TestPositionsAsPeopleWriteThem(t *testing.T) {
	want := []array.Position{{X: 0.03}, {Y: 0.025}, {X: -0.03}, {Y: -0.025}}
	for name, text := range map[string]string{
		"plain":          "0.03 0 0\n0 0.025 0\n-0.03 0 0\n0 -0.025 0\n",
		"no z":           "\ufeff0.03,0\r\n0,2.5e-2\r\n\r\n\u22120.03,0 # left\r\n0,-.025",
		"decimal commas": "X;Y;Z\n0,03;0;0\n0;0,025;0\n-0,03;0;0\n0;-0,025;0\n;;",
		"quoted":         "\"0,03\",0,0\n0,\"0,025\",0\n\"-0,03\",0,0\n0,\"-0,025\",0",
		"spreadsheet":    "Table array, 4 microphones, 6 cm wide\nmic\ty (mm)\tx (mm)\n1\t0\t30\n2\t25\t0\n3\t0\t-30\n4\t-25\t0",
		"unit above":     "# in centimetres\n3 0 0\n0 2.5 0\n-3 0 0\n0 -2.5 0",
		"size above":     "# 6 cm across\n0.03 0 0\n0 0.025 0\n-0.03 0 0\n0 -0.025 0",
		"names":          "Mic 1: 3 cm, 0, 0\nMic 2: 0, 25mm, 0\nMic 3: -3 cm, 0, 0\nMic 4: 0, -0.025 m, 0",
		"tuples":         "front (0.03, 0, 0)\nleft (0, 0.025, 0)\nback (-0.03, 0, 0)\nright (0, -0.025, 0)",
		"JSON":           "[[0.03,0,0],[0,0.025,0],\n [\n-0.03,\n0,\n0\n],[0,-0.025,0]]",
		"NumPy":          "array([[ 0.03 ,  0.   , -0.03 ,  0.   ],\n       [ 0.   ,  0.025,  0.   , -0.025]])",
	} {
		if a, err := loadText(t, text); err != nil || !slices.EqualFunc(a.Mics, want, near) {
			t.Errorf("%s: %v, %v", name, a.Mics, err)
		}
	}
}

func TestErrorsNameTheCause(t *testing.T) {
	for text, want := range map[string]string{
		"":                                "two microphones",
		"\n0 0 0\n0.o3 0 0":               `line 3: "0.o3" is not a number`,
		"0 0 0\n0.1 nan 0":                "line 2",
		"0 0 0\n0.1 0":                    "line 2: it has 2 numbers",
		"0 0 0\n0.1 0 0\nthe end":         "line 3",
		"a,0.1,nan,0\nb,0,0,0\nc,0,1,0":   "line 1",
		"#N/A 0 0\n0 0 0\n0 1 0":          "line 1",
		"0.1 0 0\n(0.1) 0 0":              "line 2",
		"a 0.1 0\nb 0 0.1\nTotal 0.1 0.1": "line 3",
		"32 0 0\n-32 0 0":                 "span 64 m",
		"0 0 0\n0 0 0":                    "span 0 m",
		"1 0.1 0\n2 0 0.1\n3 -0.1 0":      "first column",
		strings.Repeat("0 1 2 3 4\n", 4):  "5 numbers",
	} {
		if _, err := loadText(t, text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v, want %q", text, err, want)
		}
	}
	for spec, want := range map[string]string{"respeaker": "respeaker-usb", "circle": "diameter", "circle:6,9": "unit", "line:1,5cm": "2 to 16", "line:4,5m": "span 15 m"} {
		if _, err := array.Load(spec); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v, want %q", spec, err, want)
		}
	}
}

func TestAnyPositionsSurviveAnySpelling(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		gap := rapid.SampledFrom([]string{" ", "\t", ", ", ",", ";"}).Draw(r, "gap")
		want, text := []array.Position{{X: 0.75}}, "0.75"+gap+"0"+gap+"0"
		for _, mm := range rapid.SliceOfN(rapid.SliceOfN(rapid.Float64Range(-0.5, 0.5), 3, 3), 1, 15).Draw(r, "mics") {
			want = append(want, array.Position{X: mm[0], Y: mm[1], Z: mm[2]})
			text += fmt.Sprint("\n", mm[0], gap, mm[1], gap, mm[2])
		}
		if a, err := loadText(t, text); err != nil || !slices.Equal(a.Mics, want) {
			r.Fatalf("%q gives %v, %v", text, a.Mics, err)
		}
	})
}

func TestAnyTextGivesAnArrayOrAnError(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		text := rapid.StringMatching(`([-0-3.,;xyzcm \[\]"#]{0,14}\n){0,5}`).Draw(r, "text")
		if a, err := loadText(t, text); (err == nil) != (len(a.Mics) >= 2) {
			r.Fatalf("%q gives %v, %v", text, a.Mics, err)
		}
	})
}

func ExampleArray_Locate() {
	pair, err := array.Load("line:2,10cm")
	if err != nil {
		fmt.Println(err)
		return
	}
	// A talker comes from a separator's Status. The second microphone hears this one first.
	talker := separator.Talker{Heard: true, Located: separator.AllMics(2), Delays: [separator.MaxMics]float32{0, -146e-6}}
	d, _ := pair.Locate(talker)
	fmt.Printf("%.0f or %.0f degrees\n", d.Azimuth, d.Mirror)
	// Output: 60 or 300 degrees
}
