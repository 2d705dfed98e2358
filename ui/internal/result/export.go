package result

import (
	"context"
	"math"
	"os"
	"path/filepath"

	"unbraid/audio/file"
	"unbraid/separator/pipeline"
)

const (
	loudness = 0.07 // RMS of levelled speech: -23 dB, as when listening
	mostGain = 100
)

// Export says how to write a result for use elsewhere.
type Export struct {
	Encoding file.Encoding
	Levelled bool   // each person's turns are brought to one loudness, with peaks limited
	Mixed    bool   // one file of everyone, not one for each
	Labels   string // one of LabelForms
}

// Export makes the folder dir and fills it, or leaves none. It returns the samples that were clipped.
func (f *Folder) Export(ctx context.Context, dir string, e Export, progress func(done float64)) (clipped int64, err error) {
	if err = os.MkdirAll(filepath.Dir(dir), 0o777); err == nil {
		err = os.Mkdir(dir, 0o777)
	}
	if err != nil {
		return 0, err
	}
	if clipped, err = f.export(ctx, dir, e, progress); err != nil {
		_ = os.RemoveAll(dir) // this call made it
	}
	return clipped, err
}

func (f *Folder) export(ctx context.Context, dir string, e Export, progress func(float64)) (clipped int64, err error) {
	r, turns := f.saved, f.saved.Turns()
	all := mixing{paths: f.Paths(), encoding: e.Encoding}
	if e.Levelled {
		if all.gains, err = levellingGains(ctx, all.paths, turns); err != nil {
			return 0, err
		}
	}
	files, names := []mixing{all}, []string{r.Take.Name() + "-mix.wav"}
	if !e.Mixed {
		files, names = nil, nil
		for k := range all.paths {
			one := mixing{paths: all.paths[k : k+1], encoding: e.Encoding}
			if e.Levelled {
				one.gains = all.gains[k : k+1]
			}
			files, names = append(files, one), append(names, r.Names().File(k))
		}
	}
	for i, m := range files {
		m.progress = func(done float64) { progress((float64(i) + done) / float64(len(files))) }
		n, err := m.write(ctx, filepath.Join(dir, names[i]))
		if clipped += n; err != nil {
			return 0, err
		}
	}
	return clipped, r.Names().WriteLabels(filepath.Join(dir, r.Take.Name()+e.Labels), turns)
}

// levellingGains leaves someone who has no turn as they are: theirs is only noise.
func levellingGains(ctx context.Context, paths []string, turns []pipeline.Turn) ([]float32, error) {
	gains := make([]float32, len(paths))
	for k, path := range paths {
		var own []pipeline.Turn
		for _, turn := range turns {
			if turn.Output == k {
				own = append(own, turn)
			}
		}
		power, err := powerIn(ctx, path, own)
		if err != nil {
			return nil, err
		}
		if gains[k] = 1; power > 0 {
			gains[k] = float32(min(loudness/math.Sqrt(power), mostGain))
		}
	}
	return gains, nil
}

// powerIn is a file's mean square during some turns, or NaN if there are none.
func powerIn(ctx context.Context, path string, turns []pipeline.Turn) (float64, error) {
	in, err := file.Open(path)
	if err != nil {
		return 0, err
	}
	defer func() { _ = in.Close() }() // it was only read
	var energy, count float64
	err = eachBlock(ctx, in, func(at int64, samples []float32) error {
		now := in.Format().Duration(at)
		for len(turns) > 0 && turns[0].End <= now {
			turns = turns[1:]
		}
		if len(turns) > 0 && turns[0].Start <= now {
			for _, v := range samples {
				energy += float64(v) * float64(v)
			}
			count += float64(len(samples))
		}
		return nil
	})
	return energy / count, err
}
