package ui

import (
	"path/filepath"
	"strings"
	"testing"

	"unbraid/ui/internal/settings"
)

func TestOptionsOverrideOnlyWhatTheyName(t *testing.T) {
	setup := settings.Default()
	setup.Output = "Headphones"
	apply := func(o Options, wantRunning bool) {
		t.Helper()
		if running, err := o.apply(&setup); err != nil || running != wantRunning {
			t.Errorf("%+v: running %v, %v", o, running, err)
		}
	}
	apply(Options{}, false)
	apply(Options{Device: "array", Channels: []int{1, 2}, Rate: 16000, Array: "line:2,8cm"}, true)
	apply(Options{Files: []string{"take.wav"}, Sync: true, Array: "options.go"}, true)
	array := settings.DeviceSource{Name: "array", Rate: 16000, Channels: "2,3", Array: "line:2,8cm"}
	if setup.Source != settings.Files || !filepath.IsAbs(setup.Files.Paths[0]) || setup.Device != array || setup.Output != "Headphones" {
		t.Errorf("the set-up is %+v", setup)
	}
	if !setup.Files.Sync || !filepath.IsAbs(setup.Files.Array) {
		t.Errorf("the files are %+v", setup.Files)
	}
	if _, err := (Options{Demo: "opera"}).apply(&setup); err == nil || !strings.Contains(err.Error(), "voices") {
		t.Errorf("an unknown demo gives %v, want an error that lists the demos", err)
	}
}
