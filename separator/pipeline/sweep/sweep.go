// Package sweep separates one stretch of sound many times, with different
// parameters and from the same start, and gives each run's learning curve.
// It serves `unbraid sweep` and the window's Bench.
package sweep

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"sync"
	"sync/atomic"

	"unbraid/separator"
)

// Limits on a Job.
const (
	MaxSettings = 400
	MaxStarts   = 1000
	MaxRuns     = 10000 // settings times starts
)

// Job is a set of runs on one Sound.
type Job struct {
	Sound    *Sound
	Settings []separator.Params
	// Starts, if above 1, makes each result the mean over so many random
	// starts. It needs a demo.
	Starts int
	// Score scores the outputs where the true sources are known, as pipeline.Separate does.
	Score bool
	// Stages asks for Result.Stages.
	Stages bool
	// Workers is how many runs go at once; 0 is one for each core.
	Workers int
	// Progress, if set, gets a setting's result so far after each of its runs.
	// Calls do not overlap, and a Result does not change afterwards.
	Progress func(setting int, r Result)
	// Partial, if set, gets the curves so far of a run that takes long, with no
	// figures, a few times a second. Calls for different runs may overlap.
	Partial func(r Result)
}

// CheckSize says why a Job of that size is refused, or returns nil.
func CheckSize(settings, starts int) error {
	switch {
	case settings > MaxSettings:
		return fmt.Errorf("there are %d pairs of μ and β, and the limit is %d: shorten the lists", settings, MaxSettings)
	case starts < 1 || starts > MaxStarts:
		return fmt.Errorf("cannot make %d random starts: ask for 1 to %d", starts, MaxStarts)
	case settings*starts > MaxRuns:
		return fmt.Errorf("%d pairs with %d starts each make %d runs, and the limit is %d: ask for fewer", settings, starts, settings*starts, MaxRuns)
	}
	return nil
}

// Run gives a Result for each of the Job's settings.
func Run(ctx context.Context, job Job) ([]Result, error) {
	starts, count := cmp.Or(job.Starts, 1), len(job.Settings)
	if err := CheckSize(count, starts); err != nil {
		return nil, err
	}
	if starts > 1 && job.Sound.demo == nil {
		return nil, errors.New("only a demo can be started at random: a recording has one start")
	}
	var mu sync.Mutex
	results, means, sounds := make([]Result, count), make([]mean, count), newStarts(job.Sound, starts, count)
	err := InParallel(job.Workers, starts*count, func(n int) error {
		start, setting := n/count, n%count
		sound, err := sounds[start].take(ctx)
		if err != nil {
			return err
		}
		one, err := job.measure(ctx, sound, job.Settings[setting], job.Stages && start == 0)
		if err != nil {
			return err
		}
		mu.Lock()
		defer mu.Unlock()
		if results[setting] = means[setting].add(one); job.Progress != nil {
			job.Progress(setting, results[setting])
		}
		return nil
	})
	return results, err
}

// InParallel does tasks 0 to count-1, so many at once, or for 0 on all cores.
// It stops at the first error.
func InParallel(workers, count int, task func(n int) error) error {
	var (
		next    atomic.Int64
		failure atomic.Pointer[error]
		group   sync.WaitGroup
	)
	for range cmp.Or(workers, min(runtime.NumCPU(), runtime.GOMAXPROCS(0))) {
		group.Go(func() {
			for n := int(next.Add(1)) - 1; n < count && failure.Load() == nil; n = int(next.Add(1)) - 1 {
				if err := task(n); err != nil {
					failure.CompareAndSwap(nil, &err)
				}
			}
		})
	}
	group.Wait()
	if err := failure.Load(); err != nil {
		return *err
	}
	return nil
}
