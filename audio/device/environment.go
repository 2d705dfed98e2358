package device

import (
	"fmt"
	"os"

	"unbraid/audio/device/internal/server"
)

// userChoice is what the user's environment puts in place of the server's default source and sink.
type userChoice struct {
	source, sink       *server.Endpoint // nil if it names none
	sourceErr, sinkErr error            // it names one that is not there
}

func readUserChoice(survey server.Survey) (c userChoice) {
	c.source, c.sourceErr = namedBy("PULSE_SOURCE", survey, false)
	c.sink, c.sinkErr = namedBy("PULSE_SINK", survey, true)
	return c
}

func namedBy(variable string, survey server.Survey, isSink bool) (*server.Endpoint, error) {
	name := os.Getenv(variable)
	if name == "" && survey.PipeWire {
		variable = "PIPEWIRE_NODE"
		name = os.Getenv(variable)
		// This one variable serves both directions.
		if other := survey.Resolve(name, !isSink); other != nil && survey.Resolve(name, isSink) == nil {
			return nil, nil
		}
	}
	if name == "" || name == neutralValues[variable] {
		return nil, nil
	}
	if e := survey.Resolve(name, isSink); e != nil {
		return e, nil
	}
	return nil, fmt.Errorf("%w is called %q, as %s asks: unset it, or give it an id from `unbraid devices --json`", ErrNoDevice, name, variable)
}

// check refuses a device name that stands for the default, if that is not there.
func (c userChoice) check(name string, dir direction) error {
	switch {
	case name != "" && name != "default" && pluginNames[name] == noPlugin:
		return nil
	case dir == input:
		return c.sourceErr
	}
	return c.sinkErr
}
