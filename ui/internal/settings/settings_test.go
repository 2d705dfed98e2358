package settings

import (
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"unbraid/separator"
	"unbraid/separator/preset"
)

var sample = Setup{
	Source: Device, Output: "Headphones", Recordings: "/srv/takes", Light: true,
	Demo:   DemoSource{Name: "room"},
	Files:  FileSource{Paths: []string{"/srv/débat.wav"}, References: []string{`C:\a.wav`, `C:\b.wav`}, Channels: "1,3"},
	Device: DeviceSource{Name: "ReSpeaker", Rate: 16000, Channels: "2-5"},
	Tuning: preset.Preset{Rate: 16000, Params: separator.Params{Method: separator.DLP, Sources: 2, Mu: 0.002, B: []float64{0.5, -1}}},
}

func storeWith(t *testing.T, text []byte) Store {
	t.Helper()
	store := Store{Path: filepath.Join(t.TempDir(), "settings.toml")}
	if err := os.WriteFile(store.Path, text, 0o644); err != nil {
		t.Fatal(err)
	}
	return store
}

func TestEveryVersionStillOpens(t *testing.T) {
	second := sample
	second.VirtualMic, second.Labels = true, ".txt"
	second.Files.Array, second.Files.Sync, second.Device.Array = "line:2,8cm", true, "/srv/array.txt"
	third := second
	third.Source, third.Volume, third.KeepLevels, third.DenoiseRooms = Demo, -6, true, true
	third.Tuning, third.Own = preset.Preset{}, &OwnTuning{sample.Tuning, true}
	third.Files.Join, third.Files.Result = true, "/srv/takes/débat-separated"
	for i, want := range []Setup{sample, second, third} {
		text, err := os.ReadFile(fmt.Sprintf("../../../testdata/settings-version-%d.toml", i+1))
		if err != nil {
			t.Fatal(err)
		}
		store := storeWith(t, text)
		for _, when := range []string{"as stored", "saved again"} {
			got, err := store.Load()
			if err != nil || !reflect.DeepEqual(got, want) {
				t.Errorf("version %d, %s: got %+v, %v; want %+v", i+1, when, got, err, want)
			}
			if err := store.Save(got); err != nil {
				t.Fatal(err)
			}
		}
	}
}

func TestAFirstStartHasTheDefaultAndTheNextWhatWasSaved(t *testing.T) {
	store := Store{Path: filepath.Join(t.TempDir(), "new", "settings.toml")}
	for _, want := range []Setup{Default(), sample} {
		if got, err := store.Load(); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("got %+v, %v; want %+v", got, err, want)
		}
		if err := store.Save(sample); err != nil {
			t.Fatal(err)
		}
	}
}

func TestAFileThatCannotBeUsedIsKept(t *testing.T) {
	for text, cause := range map[string]string{
		"version = 4\nsource = 7":                                  "newer",
		"version = 1\nsource = \"dem":                              "line 2",
		"version = 1\nsource = \"radio\"":                          "radio",
		"version = 1\nbalance = 11":                                "balance",
		"version = 3\nvolume = nan":                                "volume",
		"version = 1\npreset = \"version = 1\\nmethod = 'magic'\"": "magic",
		"": "no version",
	} {
		store := storeWith(t, []byte(text))
		if err := os.WriteFile(store.Path+".kept", nil, 0o644); err != nil {
			t.Fatal(err)
		}
		keptAs := store.Path + ".kept-2"
		got, err := store.Load()
		if err == nil || !strings.Contains(err.Error(), cause) || !strings.Contains(err.Error(), keptAs) || !reflect.DeepEqual(got, Default()) {
			t.Errorf("%q: got %+v, %v; want the default and an error with %q", text, got, err, cause)
		}
		if err := store.Save(got); err != nil {
			t.Fatal(err)
		}
		if kept, err := os.ReadFile(keptAs); err != nil || string(kept) != text {
			t.Errorf("%q: kept %q, %v", text, kept, err)
		}
	}
}

func TestStandardInputIsNotRemembered(t *testing.T) {
	store := storeWith(t, nil)
	if err := store.Save(Setup{Source: Files, Files: FileSource{Paths: []string{"-"}}}); err != nil {
		t.Fatal(err)
	}
	if got, err := store.Load(); err != nil || len(got.Files.Paths) > 0 {
		t.Errorf("got %+v, %v", got.Files, err)
	}
}
