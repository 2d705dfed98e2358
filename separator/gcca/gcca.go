// Package gcca separates mixtures without delays.
package gcca

import (
	"errors"

	"unbraid/separator"
)

// New returns a streaming separator for p.Method.
func New(shape separator.Shape, p separator.Params) (separator.Separator, error) {
	return nil, errors.ErrUnsupported
}

// Offline separates a whole recording with one fixed filter.
func Offline(shape separator.Shape, p separator.Params, mics separator.MicSet, in separator.Recording, emit separator.Emit) error {
	return errors.ErrUnsupported
}
