package server

import (
	"maps"
	"net"
	"path/filepath"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func TestValuesOfAnyLengthAreReadBack(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		word := rapid.StringMatching(`[a-zé =]{1,20}`)
		long := strings.Repeat(word.Draw(t, "text"), rapid.IntRange(0, 3000).Draw(t, "times"))
		properties := rapid.MapOf(word, word).Draw(t, "properties")
		properties[long+"key"] = long
		m := message{rest: arguments{}.text(long).properties(properties).number(7)}
		if m.text() != long || !maps.Equal(m.properties(), properties) || m.number() != 7 || m.err != nil || m.more() {
			t.Fatalf("read something else: %v", m.err)
		}
	})
}

func TestAReplyThatBreaksOffIsAnError(t *testing.T) {
	whole := arguments{}.number(3).text("name").text("a=b").number(0).properties(map[string]string{"k": "v"})
	for length := range len(whole) + 1 {
		m := message{rest: whole[:length]}
		if got := readModule(&m); (m.err == nil) != (length == len(whole)) || m.err == nil && got != (module{3, "a=b"}) {
			t.Errorf("%d of %d bytes: %v, %v", length, len(whole), got, m.err)
		}
	}
}

func TestEveryReaderGetsThroughAnyBytes(t *testing.T) {
	piece := rapid.OneOf(rapid.SliceOfN(rapid.Byte(), 1, 6), rapid.Map(rapid.SampledFrom([]string{
		"L\x00\x00\x00\x01", "L\xff\xff\xff\xff", "ta\x00", "N", "PN", "a\x03\x02\x00\x00\xbb\x80", "m\x01\xff", "v\x00", "1", "U12345678",
	}), func(s string) []byte { return []byte(s) }))
	rapid.Check(t, func(t *rapid.T) {
		var sent []byte
		for _, p := range rapid.SliceOf(piece).Draw(t, "reply") {
			sent = append(sent, p...)
		}
		for i, read := range []func(*message){
			func(m *message) { readEndpoint(m) }, func(m *message) { readCard(m) }, func(m *message) { readModule(m) },
			func(m *message) { readClientOwner(m) }, func(m *message) { readSinkInput(m) }, func(m *message) { readSourceOutput(m) },
		} {
			m := message{rest: sent}
			if read(&m); m.err == nil && len(m.rest) >= len(sent) {
				t.Fatalf("reader %d neither failed nor moved on", i)
			}
		}
	})
}

// A real server here has no card, so this one is written out.
func TestACardIsReadToItsEnd(t *testing.T) {
	one := arguments{}.number(4).text("card").number(1).text("driver").
		number(1).text("pro-audio").text("Pro").number(1).number(1).number(9).number(1).text("off").properties(nil).
		number(1).text("port").text("Port").number(0).number(0)
	one = append(one, tagByte, 2).properties(nil).number(1).text("pro-audio")
	one = append(one, "r12345678"...)
	m := message{rest: one}
	if c := readCard(&m); m.err != nil || m.more() || c.index != 4 || c.active != "off" || c.profiles[0] != (profile{"pro-audio", 1, true}) {
		t.Errorf("got %+v, %v", c, m.err)
	}
}

func TestAServerThatTalksNonsenseIsAnError(t *testing.T) {
	socket := filepath.Join(t.TempDir(), "s")
	listener, err := net.Listen("unix", socket)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = listener.Close() }()
	go func() {
		conn, err := listener.Accept()
		for err == nil {
			var m message
			if m, err = readPacket(conn); err == nil {
				m.number()
				// Every answer is the one that suits the greeting.
				_, err = conn.Write(packet(arguments{}.number(opReply).number(m.number()).number(protocolVersion)))
			}
		}
	}()
	t.Setenv("PULSE_SERVER", "unix:"+socket)
	c, err := Connect()
	if err != nil {
		t.Fatal(err)
	}
	defer c.Close()
	if _, err := c.Survey(); err == nil || c.ClearLeftovers() == nil {
		t.Errorf("the survey gave %v", err)
	}
}
