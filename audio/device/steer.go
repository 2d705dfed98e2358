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
	if t != nil {
		props += " " + server.StreamKey + "=" + t.client.Token +
			" node.dont-reconnect=true node.dont-fallback=true node.dont-move=true state.restore-target=false"
		if dir == input {
			props += " stream.dont-remix=true state.restore-props=false"
		}
	}
	var variables map[string]string
	switch d.plugin {
	case pulsePlugin:
		variables = pulseVariables(props, dir, t)
	case pipeWirePlugin:
		variables = pipeWireVariables(props, dir, t)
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

func pulseVariables(props string, dir direction, t *tether) map[string]string {
	variables := map[string]string{"PULSE_PROP": props + " " + os.Getenv("PULSE_PROP")}
	switch {
	case t == nil:
	case dir == input:
		variables["PULSE_SOURCE"] = t.home.ID
	default:
		variables["PULSE_SINK"] = t.home.ID
	}
	return variables
}

func pipeWireVariables(props string, dir direction, t *tether) map[string]string {
	var target string
	switch {
	case t != nil && t.home.MonitorOf != "":
		target, props = t.home.MonitorOf, props+" stream.capture.sink=true"
	case t != nil:
		target = t.home.ID
	case dir == output:
		target = os.Getenv("PULSE_SINK")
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
