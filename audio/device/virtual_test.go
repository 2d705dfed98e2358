package device

import (
	"bufio"
	"errors"
	"slices"
	"strings"
	"testing"
	"time"

	"unbraid/audio"
	"unbraid/audio/device/devicetest"
)

func mustVirtualMic(t *testing.T) *VirtualMic {
	t.Helper()
	v, err := OpenVirtualMic(16000)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = v.Close() })
	return v
}

func hasOurs(array *devicetest.Array) bool {
	return strings.Contains(array.Pactl("list", "short", "sources")+array.Pactl("list", "short", "sinks"), "unbraid")
}

func TestVirtualMicIsHeardByOthersAndNeverByUs(t *testing.T) {
	devicetest.Each(t, quad, func(t *testing.T, array *devicetest.Array) {
		v := mustVirtualMic(t)
		array.Pactl("set-default-source", "unbraid")
		eventually(t, "it is the default", func() bool { return array.Pactl("get-default-source") == "unbraid" })
		list, err := List()
		if err != nil || slices.ContainsFunc(list, func(d Info) bool { return strings.Contains(d.Name, "Unbraid") }) {
			t.Errorf("listed %+v, %v", list, err)
		}
		heard := array.Record("unbraid")
		playTone(v.Play, time.Second)
		checkTone(t, heard())
		for _, name := range []string{"unbraid", "Unbraid", "unbraid-feed.monitor"} {
			if _, err := OpenCapture(name, audio.Format{}); !errors.Is(err, ErrNoDevice) {
				t.Errorf("capturing from %q: %v", name, err)
			}
		}
		capture := mustCapture(t, "", audio.Format{})
		if len(capture.Warnings()) != 1 {
			t.Errorf("warnings %q", capture.Warnings())
		}
		checkExact(t, array, quad, capture)
		if err := errors.Join(v.Err(), v.Close()); err != nil || v.Name() != "Unbraid" {
			t.Errorf("%q: %v", v.Name(), err)
		}
		eventually(t, "it is gone", func() bool { return !hasOurs(array) })
	})
}

func TestOnlyTheVirtualMicOfAKilledRunIsCleared(t *testing.T) {
	devicetest.Each(t, quad, func(t *testing.T, array *devicetest.Array) {
		other := child("microphone")
		said, outErr := other.StdoutPipe()
		_, inErr := other.StdinPipe()
		if err := errors.Join(outErr, inErr, other.Start()); err != nil {
			t.Fatal(err)
		}
		kill := func() { _, _ = other.Process.Kill(), other.Wait() }
		defer kill()
		if line, err := bufio.NewReader(said).ReadString('\n'); line != "<nil>\n" {
			t.Fatalf("the other run said %q, %v", line, err)
		}
		second := mustVirtualMic(t)
		if _ = second.Close(); second.Name() != "Unbraid 2" || !hasOurs(array) {
			t.Fatalf("beside another run it is called %q; the other's is there: %v", second.Name(), hasOurs(array))
		}
		if kill(); !hasOurs(array) {
			t.Fatal("nothing was left to clear")
		}
		eventually(t, "it is cleared", func() bool { return listed(t) && !hasOurs(array) })
	})
}

func TestVirtualMicNeedsAServer(t *testing.T) {
	devicetest.Start(t, quad).Stop()
	if _, err := OpenVirtualMic(16000); err == nil || !strings.Contains(err.Error(), "pipewire-pulse") {
		t.Errorf("got %v", err)
	}
}
