// Package paper reruns the simulation of Wei Liu's paper.
package paper

import "errors"

// Command is `unbraid paper`.
type Command struct {
	Runs int `default:"1000" help:"Number of random starts."`
}

// Run runs the simulation and prints its results.
func (c *Command) Run() error { return errors.ErrUnsupported }
