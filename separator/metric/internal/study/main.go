// Study compares the blind estimate of the index with the true index over
// simulated scenes, separated well and badly, with and without rooms.
//
//	go run ./separator/metric/internal/study [-scenes 60] [-seed 0] [-v] [TALKER.wav...]
//
// It uses the built-in voices, or else three or more mono 16 kHz recordings of
// one talker each.
package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"maps"
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"unbraid/audio"
	"unbraid/audio/file"
	"unbraid/separator/metric"
)

func main() {
	log.SetFlags(0)
	scenes := flag.Uint64("scenes", 60, "how many scenes to simulate")
	seed := flag.Uint64("seed", 0, "the seed of the first scene")
	verbose := flag.Bool("v", false, "also report each kind of separation")
	flag.Parse()
	speech, err := readTalkers(flag.Args())
	if err != nil {
		log.Fatal(err)
	}
	groups := map[string]*tally{}
	for i := range *scenes {
		runs, err := makeRuns(*seed+i, speech)
		if err != nil {
			log.Fatal(err)
		}
		for _, r := range runs {
			names := []string{"all", r.group}
			if *verbose {
				names = append(names, r.group+": "+r.name)
			}
			record(groups, names, r)
		}
	}
	fmt.Println("| scenes | outputs | not known | rank correlation | mean error, dB | RMS error, dB | false successes |")
	fmt.Println("|---|---|---|---|---|---|---|")
	for _, name := range slices.Sorted(maps.Keys(groups)) {
		fmt.Printf("| %s | %v |\n", name, groups[name])
	}
}

func record(groups map[string]*tally, names []string, r run) {
	e := metric.NewEstimator(r.shape)
	e.Feed(r.mics, r.outputs)
	for _, name := range names {
		if groups[name] == nil {
			groups[name] = &tally{}
		}
		for k, estimate := range e.Read() {
			groups[name].add(estimate, r.truth[k])
		}
	}
}

// tally holds pairs of estimated and true indices.
type tally struct {
	estimates, truths       []float64
	unknown, falseSuccesses int
}

func (t *tally) add(estimate, truth metric.Reading) {
	const (
		lowest           = -60 // the estimate goes no lower, so neither does the truth
		success, failure = -15, -8
	)
	if !estimate.Known {
		t.unknown++
		return
	}
	t.estimates, t.truths = append(t.estimates, estimate.Index), append(t.truths, max(truth.Index, lowest))
	if estimate.Index < success && truth.Index > failure {
		t.falseSuccesses++
	}
}

func (t *tally) String() string {
	n := float64(len(t.truths))
	return fmt.Sprintf("%d | %d | %.2f | %+.1f | %.1f | %d", len(t.truths)+t.unknown, t.unknown,
		stat.Correlation(ranks(t.estimates), ranks(t.truths), nil),
		(floats.Sum(t.estimates)-floats.Sum(t.truths))/n,
		floats.Distance(t.estimates, t.truths, 2)/math.Sqrt(n), t.falseSuccesses)
}

// ranks counts from 0, and gives equal values the mean of their places.
func ranks(x []float64) []float64 {
	sorted, ranks := slices.Sorted(slices.Values(x)), make([]float64, len(x))
	for i, v := range x {
		first, past := sort.SearchFloat64s(sorted, v), sort.SearchFloat64s(sorted, math.Nextafter(v, math.Inf(1)))
		ranks[i] = float64(first+past-1) / 2
	}
	return ranks
}

func readTalkers(paths []string) (speech [][]float32, err error) {
	if len(paths) > 0 && len(paths) < 3 {
		return nil, errors.New("scenes have up to three talkers: give three files or more, or none")
	}
	for _, path := range paths {
		samples, err := readTalker(path)
		if err != nil {
			return nil, err
		}
		speech = append(speech, samples)
	}
	return speech, nil
}

func readTalker(path string) (samples []float32, err error) {
	r, err := file.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, r.Close()) }()
	for block := make([]float32, rate); err == nil; {
		var n int
		n, err = r.Read(block)
		samples = append(samples, block[:n]...)
	}
	if !errors.Is(err, io.EOF) {
		return nil, err
	}
	if r.Format() != (audio.Format{Rate: rate, Channels: 1}) || len(samples) < rate {
		return nil, fmt.Errorf("%s must be mono, at 16 kHz and over a second long: convert it with `sox IN -r 16000 -c 1 OUT`", path)
	}
	return samples, nil
}
