package pipeline_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"time"

	"unbraid/audio/scene"
	"unbraid/separator/pipeline"
)

func ExampleSeparate() {
	mixture, err := scene.Build(scene.Spec{Rate: 16000, Mics: 3, Sources: 2, Duration: 4 * time.Second, Noise: 0.01})
	if err != nil {
		log.Fatal(err)
	}
	take, err := pipeline.NewTake(mixture.Reader(), nil, nil) // OpenTake reads files
	if err != nil {
		log.Fatal(err)
	}
	dir, err := os.MkdirTemp("", "sources")
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = os.RemoveAll(dir) }()

	report, err := pipeline.Separate(context.Background(), pipeline.Job{Take: take, To: pipeline.Folder{Dir: dir}})
	if err != nil {
		log.Print(err)
	}
	fmt.Printf("%d files from %s, since %s\n", len(report.Files), report.Method, report.Why)
	// Output: 2 files from gcca, since the mixture has no delays
}

func ExampleStart() {
	demo, err := scene.Open("paper")
	if err != nil {
		log.Fatal(err)
	}
	take, err := pipeline.DemoTake(demo, nil)
	if err != nil {
		log.Fatal(err)
	}
	// For an array, set Capture from device.OpenCapture in place of Take.
	session, err := pipeline.Start(pipeline.Config{Take: take, Duration: 250 * time.Millisecond})
	if err != nil {
		log.Fatal(err)
	}
	<-session.Done()

	var now pipeline.Snapshot
	session.Snapshot(&now)
	fmt.Println(now.Frames, "frames,", now.Dropped, "dropped")
	// Output: 4000 frames, 0 dropped
}
