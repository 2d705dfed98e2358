package separator_test

import (
	"fmt"

	"unbraid/separator"
)

func ExampleParams_WithDefaults() {
	p := separator.Params{Method: separator.GCCA}.WithDefaults(16000)
	fmt.Printf("beta %.7f, lags %v\n", p.BetaY, p.Lags)
	// Output: beta 0.9999922, lags [1 2 3 4 6 10 16 25 40 64 101 160]
}

func ExampleShape_Validate() {
	fmt.Println(separator.Shape{Rate: 48000, Mics: 2, Sources: 3}.Validate())
	// Output: cannot separate 3 sources from 2 channels: ask for at most 2 sources, or add microphones
}
