// Package wake gets the threads that carry sound running the moment that they
// have work.
package wake
