package device

import (
	"cmp"
	"fmt"
	"os"
	"strings"

	"unbraid/audio/device/internal/server"
)

// PortAudio passes nothing on to the plug-ins, so they are told through the
// environment where a stream goes.

// neutralValues mean the same as no variable.
var neutralValues = map[string]string{"PULSE_PROP": "", "PULSE_SOURCE": "@DEFAULT_SOURCE@", "PULSE_SINK": "@DEFAULT_SINK@", "PIPEWIRE_PROPS": "{}"}

func restoreVariable(name string) {
	setLibraryVariable(name, cmp.Or(os.Getenv(name), neutralValues[name]))
}

// untargeted has the plug-ins ignore the user's choice of source and sink until
// restore is called. With a wrong one, PortAudio would find them to have no channels.
func untargeted() (restore func()) {
	names := []string{"PULSE_SOURCE", "PULSE_SINK"}
	for _, name := range names {
		setLibraryVariable(name, neutralValues[name])
	}
	return func() {
		for _, name := range names {
			restoreVariable(name)
		}
	}
}

// reserveVariables defines those variables before the libraries start threads.
// Changing a value is then safe; adding one could move the table under a reader.
func reserveVariables() {
	for name := range neutralValues {
		restoreVariable(name)
	}
}

// steer directs the stream as it is about to be opened on d. It returns what puts the
// user's settings back.
func (s *stream) steer(d found) (restore func()) {
	props, dir, t := "application.name=Unbraid", s.dir, s.tether
	if s.outlet != nil {
		// A server remembers a mute by these, and the listening stream's must not reach a call.
		props += "-microphone application.id=unbraid.microphone"
	}
	if t != nil {
		props += " " + server.StreamKey + "=" + t.client.Token
	}
	var target *server.Endpoint
	if t.pins() {
		target = t.home
		props += " node.dont-reconnect=true node.dont-fallback=true node.dont-move=true state.restore-target=false"
		if dir == input {
			props += " stream.dont-remix=true state.restore-props=false"
		}
	} else if dir == output && d.plugin != noPlugin {
		target = system.named.sink
	}
	var variables map[string]string
	switch d.plugin {
	case pulsePlugin:
		variables = pulseVariables(props, target)
	case pipeWirePlugin:
		variables = pipeWireVariables(props, target)
	}
	for name, value := range variables {
		setLibraryVariable(name, value)
	}
	return func() {
		for name := range variables {
			restoreVariable(name)
		}
	}
}

func pulseVariables(props string, to *server.Endpoint) map[string]string {
	variables := map[string]string{"PULSE_PROP": props + " " + os.Getenv("PULSE_PROP")}
	switch {
	case to == nil:
	case to.IsSink:
		variables["PULSE_SINK"] = to.ID
	default:
		variables["PULSE_SOURCE"] = to.ID
	}
	return variables
}

func pipeWireVariables(props string, to *server.Endpoint) map[string]string {
	var target string
	switch {
	case to == nil:
	case to.MonitorOf != "":
		target, props = to.MonitorOf, props+" stream.capture.sink=true"
	default:
		target = to.ID
	}
	variables := map[string]string{}
	if target != "" {
		props += fmt.Sprintf(" target.object=%q node.target=%[1]q", target)
		if _, overrides := os.LookupEnv("PIPEWIRE_NODE"); overrides {
			variables["PIPEWIRE_NODE"] = target
		}
	}
	users := strings.TrimSuffix(strings.TrimPrefix(strings.TrimSpace(os.Getenv("PIPEWIRE_PROPS")), "{"), "}")
	variables["PIPEWIRE_PROPS"] = "{ " + props + " " + users + " }"
	return variables
}
