package desk

import (
	"math"
	"strings"
	"testing"
)

func TestCSVHasGapsChangesAndLaterOutputs(t *testing.T) {
	var h History
	h.add(0, "Estimated", []float64{math.NaN()})
	h.add(0.11, "Estimated", []float64{-3})
	h.mark("μ", "μ = 0.1")
	h.add(0.15, "Estimated", []float64{-4})
	h.mark("μ", "μ = 0.2") // the same drag
	h.mark("b", "b = [1, 2]")
	h.add(0.2, "Measured", []float64{-20.126, -9})
	var csv strings.Builder
	if err := h.WriteCSV(&csv); err != nil {
		t.Fatal(err)
	}
	want := `seconds,kind,output_1_db,output_2_db,change
0.0,Estimated,,,
0.1,Estimated,-3.00,,"μ = 0.2; b = [1, 2]"
0.2,Measured,-20.13,-9.00,
`
	if csv.String() != want {
		t.Errorf("got\n%swant\n%s", &csv, want)
	}
}

func TestHistoryIsBoundedAndKeepsItsTimes(t *testing.T) {
	const hours = 5
	var h History
	for second := range hours * 3600 {
		h.add(float64(second), "True", []float64{float64(-second)})
	}
	if len(h.readings) > keptReadings*9/8 {
		t.Errorf("%d readings are kept", len(h.readings))
	}
	if old := h.Now() - 2*3600 + 1; h.At(0, old) != -old || !math.IsNaN(h.At(0, 3600)) {
		t.Errorf("at %g s the index is %g, and at one hour %g", old, h.At(0, old), h.At(0, 3600))
	}
}
