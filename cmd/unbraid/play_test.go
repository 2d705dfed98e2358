package main

import (
	"testing"

	"unbraid/separator/pipeline"
)

func TestPlayFlagsChooseListeningAndOnAirApart(t *testing.T) {
	m, err := playFlags{Listen: "2", Volume: "-6dB", VirtualMic: "1,3-4"}.parse()
	if err != nil || *m.listen != (pipeline.Mix{Outputs: 0b10, Volume: -6}) || *m.onAir != (pipeline.Mix{Outputs: 0b1101, Levelled: true}) {
		t.Fatalf("%+v and %+v, %v", m.listen, m.onAir, err)
	}
	if m.check(4) != nil || m.check(3) == nil {
		t.Errorf("with 4 outputs %v, and with 3 %v", m.check(4), m.check(3))
	}
	if m, err = (playFlags{VirtualMic: "all"}).parse(); err != nil || m.listen != nil || m.onAir.Outputs != pipeline.Everyone || m.check(2) != nil {
		t.Errorf("all gives %+v, %v", m.onAir, err)
	}
	for _, wrong := range []playFlags{{Listen: "17"}, {Listen: "200"}, {Listen: "0,1"}, {VirtualMic: "Ada"}, {Volume: "3"}, {Listen: "1", Volume: "99"}} {
		if _, err := wrong.parse(); err == nil {
			t.Errorf("%+v is accepted", wrong)
		}
	}
}
