package server

import (
	"encoding/binary"
	"io"
	"net"
	"path/filepath"
	"strings"
	"testing"
)

func TestCardAdvice(t *testing.T) {
	const sixOverUSB = "Playback:\n  Interface 1\n    Channels: 8\n\nCapture:\n  Interface 2\n    Channels: 6\n"
	for name, c := range map[string]struct {
		profiles, usb  string
		channels       int
		hidden, advice string
	}{
		"surround":      {"input:analog-surround-51 output:analog-stereo+input:analog-surround-51", "", 2, "has 6", "card output:analog-stereo+input:analog-surround-51`"},
		"USB":           {"input:analog-surround-40 pro-audio", sixOverUSB, 2, "has 6", "card pro-audio`"},
		"no profile":    {"", sixOverUSB, 2, "hw: device", ""},
		"all shown":     {"input:analog-surround-40", sixOverUSB, 6, "", ""},
		"laptop":        {"pro-audio", "", 2, "", "card pro-audio`"},
		"surround sink": {"output:analog-surround-71+input:analog-stereo", "", 2, "", ""},
	} {
		card := card{name: "card"}
		for _, name := range strings.Fields(c.profiles) {
			card.profiles = append(card.profiles, profile{name, uint32(strings.Count(name, "output")), true})
		}
		says := func(text, want string) bool { return strings.Contains(text, want) && (text == "") == (want == "") }
		if hidden, advice := cardAdvice(card, c.channels, c.usb); !says(hidden, c.hidden) || !says(advice, c.advice) {
			t.Errorf("%s: got %q and %q", name, hidden, advice)
		}
	}
}

func TestAServerThatHangsUpIsAnError(t *testing.T) {
	// A reply of 100 bytes that breaks off after its header.
	broken := append(binary.BigEndian.AppendUint32(nil, 100), make([]byte, 20)...)
	for _, says := range [][]byte{nil, broken} {
		socket := filepath.Join(t.TempDir(), "s")
		listener, err := net.Listen("unix", socket)
		if err != nil {
			t.Fatal(err)
		}
		go func() {
			if conn, err := listener.Accept(); err == nil {
				_, _ = io.ReadFull(conn, make([]byte, 20))
				_, _ = conn.Write(says)
				_ = conn.Close()
			}
		}()
		t.Setenv("PULSE_SERVER", "unix:"+socket)
		if _, err := Connect(); err == nil {
			t.Errorf("connected to a server that said %v", says)
		}
		_ = listener.Close()
	}
}

func TestEveryPositionHasItsName(t *testing.T) {
	got := positionNames([]byte{0, 7, 11, 43, 50})
	if want := "mono,lfe,side-right,aux31,top-rear-center"; strings.Join(got, ",") != want {
		t.Errorf("got %v, want %s", got, want)
	}
}
