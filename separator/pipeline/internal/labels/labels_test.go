package labels

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"pgregory.net/rapid"

	"unbraid/separator/pipeline/internal/turns"
)

func TestEachFormat(t *testing.T) {
	overlapping := []turns.Turn{{Output: 1, Start: 500 * time.Millisecond, End: 2250 * time.Millisecond}, {Start: 2 * time.Second, End: time.Hour}}
	for name, want := range map[string]string{
		"my take.rttm": "SPEAKER my_take 1 0.500 1.750 <NA> <NA> Zoë_\"Z\" <NA> <NA>\nSPEAKER my_take 1 2.000 3598.000 <NA> <NA> source-1 <NA> <NA>\n",
		"take.TXT":     "0.500\t2.250\tZoë \"Z\"\n2.000\t3600.000\tsource-1\n",
		"take.json":    `{ "version": 1, "turns": [ { "output": 2, "speaker": "Zoë \"Z\"", "start": 0.5, "end": 2.25 }, { "output": 1, "speaker": "source-1", "start": 2, "end": 3600 } ] }`,
	} {
		path := filepath.Join(t.TempDir(), name)
		if err := Write(path, overlapping, Names{1: " Zoë\t\n\"Z\""}); err != nil {
			t.Fatal(err)
		}
		content, err := os.ReadFile(path)
		got := string(content)
		if filepath.Ext(name) == ".json" {
			got = strings.Join(strings.Fields(got), " ")
		}
		if err != nil || got != want {
			t.Errorf("%s holds %q, %v", name, got, err)
		}
	}
	if err := CheckName("take.srt"); err == nil || !strings.Contains(err.Error(), ".rttm") {
		t.Errorf("an unknown extension gives %v", err)
	}
}

func TestFileNames(t *testing.T) {
	for name, want := range map[string]string{
		"": "source-3.wav", "Ada Lovelace": "source-3-Ada_Lovelace.wav", "../../etc/x": "source-3-etc_x.wav", "李明": "source-3-李明.wav", "$?*": "source-3.wav",
	} {
		if got := (&Names{2: name}).File(2); got != want {
			t.Errorf("%q gives %q", name, got)
		}
	}
}

func TestAnyNameIsOneSafeField(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		names := Names{strings.Repeat(rapid.String().Draw(t, "name")+string(rapid.SliceOf(rapid.Byte()).Draw(t, "bytes")), 9)}
		s := sheet{"take", []turns.Turn{{End: time.Second}}, &names}
		if rttm, audacity := string(s.rttm()), string(s.audacity()); len(strings.Fields(rttm)) != 10 || strings.Count(audacity, "\t") != 2 ||
			strings.Count(audacity, "\n") != 1 || !utf8.ValidString(rttm) {
			t.Fatalf("%q and %q", rttm, audacity)
		}
		if file := names.File(0); len(file) > 255 || strings.Count(file, ".") != 1 || strings.ContainsAny(file, "/\\:*?\"<>|$`' \x00\n") {
			t.Fatalf("%q", file)
		}
	})
}
