// Package server asks PulseAudio or PipeWire about its devices, over the
// PulseAudio protocol that both speak. No sound passes through it.
package server

import (
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"time"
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

	conn    net.Conn
	serial  uint32 // of the last request
	replies chan reply
	events  chan event
	closed  chan struct{} // the connection has ended
	modules []uint32      // loaded by this connection
}

// Connect connects to the user's sound server.
func Connect() (*Client, error) {
	err := errors.New("no sound server is running")
	for _, address := range addresses() {
		conn, dialErr := dial(address)
		if dialErr != nil {
			continue
		}
		c := &Client{Token: rand.Text()[:12], conn: conn, replies: make(chan reply, 16), events: make(chan event, 256), closed: make(chan struct{})}
		go c.receive()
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
	// A server that needs no cookie still wants one of this size.
	cookie := make([]byte, 256)
	copy(cookie, firstFile(os.Getenv("PULSE_COOKIE"), configPath("cookie"), filepath.Join(os.Getenv("HOME"), ".pulse-cookie")))
	var version uint32
	err := c.request(opAuth, arguments{}.number(protocolVersion).bytes(cookie), func(m *message) { version = m.number() & 0xffff })
	if err != nil {
		return err
	}
	if version < oldestServerVersion {
		return fmt.Errorf("the sound server's protocol is of version %d, and %d is needed", version, oldestServerVersion)
	}
	return c.request(opSetClientName, arguments{}.properties(map[string]string{"application.name": "Unbraid", OwnerKey: c.Token}), nil)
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
