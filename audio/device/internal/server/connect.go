// Package server asks PulseAudio or PipeWire about its devices, over the
// PulseAudio protocol that both speak. No sound passes through it.
package server

import (
	"bytes"
	"cmp"
	"crypto/rand"
	"encoding/binary"
	"errors"
	"io"
	"net"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"time"

	"github.com/jfreymuth/pulse/proto"
)

const (
	answerWithin = 3 * time.Second
	// OwnerKey is the property that holds a Client's Token, on it and on all that it makes.
	OwnerKey = "unbraid.owner"
)

// Client is a connection to the sound server. One goroutine uses it at a time;
// any may call Close.
type Client struct {
	Token string // tells this connection from all others

	proto   proto.Client
	conn    net.Conn
	events  chan proto.SubscribeEvent
	closed  chan struct{} // the connection has ended
	modules []uint32      // loaded by this connection
}

// Connect connects to the user's sound server. It stands in for proto.Connect,
// whose client panics if the server hangs up during the greeting.
func Connect() (*Client, error) {
	err := errors.New("no sound server is running")
	for _, address := range addresses() {
		conn, dialErr := dial(address)
		if dialErr != nil {
			continue
		}
		c := &Client{Token: rand.Text()[:12], conn: conn, events: make(chan proto.SubscribeEvent, 256), closed: make(chan struct{})}
		if err = c.greet(); err == nil {
			return c, nil
		}
		_ = conn.Close() // the error that matters is the greeting's
	}
	return nil, err
}

var defaultServer = regexp.MustCompile(`(?m)^\s*default-server\s*=\s*(\S.*)$`)

// addresses lists where libpulse, and so ALSA's plug-in, would look.
func addresses() []string {
	if list := os.Getenv("PULSE_SERVER"); list != "" {
		return strings.Fields(list)
	}
	if m := defaultServer.FindSubmatch(firstFile(os.Getenv("PULSE_CLIENTCONFIG"), configPath("client.conf"), "/etc/pulse/client.conf")); m != nil {
		return strings.Fields(string(m[1]))
	}
	dir := configPath(strings.TrimSpace(string(firstFile("/etc/machine-id"))) + "-runtime")
	if runtime := os.Getenv("XDG_RUNTIME_DIR"); runtime != "" {
		dir = filepath.Join(runtime, "pulse")
	}
	return []string{filepath.Join(cmp.Or(os.Getenv("PULSE_RUNTIME_PATH"), dir), "native"), "/var/run/pulse/native"}
}

func configPath(name string) string {
	return filepath.Join(cmp.Or(os.Getenv("XDG_CONFIG_HOME"), filepath.Join(os.Getenv("HOME"), ".config")), "pulse", name)
}

// firstFile returns the first of these files that can be read.
func firstFile(paths ...string) []byte {
	for _, path := range paths {
		if text, err := os.ReadFile(path); err == nil {
			return text
		}
	}
	return nil
}

func dial(address string) (net.Conn, error) {
	if _, rest, hasMachine := strings.Cut(address, "}"); hasMachine {
		address = rest
	}
	if path := strings.TrimPrefix(address, "unix:"); strings.HasPrefix(path, "/") {
		return net.DialTimeout("unix", path, answerWithin)
	}
	for _, prefix := range []string{"tcp:", "tcp4:", "tcp6:"} {
		address = strings.TrimPrefix(address, prefix)
	}
	if _, _, err := net.SplitHostPort(address); err != nil {
		address = net.JoinHostPort(strings.Trim(address, "[]"), "4713")
	}
	return net.DialTimeout("tcp", address, answerWithin)
}

func (c *Client) greet() error {
	c.proto.Callback = c.receive
	c.proto.SetTimeout(answerWithin)
	c.proto.Open(&wholePackets{Conn: c.conn})
	// A server that needs no cookie still wants one of this size.
	cookie := make([]byte, 256)
	copy(cookie, firstFile(os.Getenv("PULSE_COOKIE"), configPath("cookie"), filepath.Join(os.Getenv("HOME"), ".pulse-cookie")))
	var auth proto.AuthReply
	if err := c.proto.Request(&proto.Auth{Version: c.proto.Version(), Cookie: cookie}, &auth); err != nil {
		return err
	}
	c.proto.SetVersion(auth.Version)
	props := proto.PropList{"application.name": proto.PropListString("Unbraid"), OwnerKey: proto.PropListString(c.Token)}
	return c.proto.Request(&proto.SetClientName{Props: props}, new(proto.SetClientNameReply))
}

// receive runs on the library's goroutine, which must not wait.
func (c *Client) receive(message any) {
	switch m := message.(type) {
	case *proto.ConnectionClosed:
		close(c.closed)
	case *proto.SubscribeEvent:
		select {
		case c.events <- *m:
		default:
		}
	}
}

// Close removes the devices that c has made, and hangs up.
func (c *Client) Close() {
	for i := len(c.modules) - 1; i >= 0; i-- {
		if errors.Is(c.unload(c.modules[i]), errNoAnswer) {
			break // the next run clears them
		}
	}
	_ = c.conn.Close() // nothing was left to send
	<-c.closed
}

// wholePackets hands on a packet only when all of it has come, and ends with
// io.EOF whatever went wrong. The library parses a list that breaks off for
// ever, and reports no other end.
type wholePackets struct {
	net.Conn
	packet bytes.Buffer
}

func (w *wholePackets) Read(p []byte) (int, error) {
	const headerSize = 20 // it begins with the length of the rest
	if w.packet.Len() == 0 {
		_, err := io.CopyN(&w.packet, w.Conn, headerSize)
		if err == nil {
			_, err = io.CopyN(&w.packet, w.Conn, int64(binary.BigEndian.Uint32(w.packet.Bytes())))
		}
		if err != nil {
			w.packet.Reset()
			return 0, io.EOF
		}
	}
	return w.packet.Read(p)
}
