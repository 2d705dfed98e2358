package gcca_test

import (
	"testing"

	"unbraid/separator"
	"unbraid/separator/gcca"
	"unbraid/separator/internal/contract"
)

func TestContract(t *testing.T) {
	for name, p := range map[string]separator.Params{
		"gcca":     {},
		"two lags": {Lags: []int{1, 2}},
		"cca":      {Method: separator.CCA},
	} {
		t.Run(name, func(t *testing.T) {
			contract.Run(t, contract.Subject{New: gcca.New, Params: p, Index: -20, Extremes: contract.Extremes()})
		})
	}
}

func TestDegenerateInput(t *testing.T) {
	for seed := range uint64(18) {
		contract.Degenerate(t, gcca.New, []separator.Method{separator.GCCA, separator.CCA}[seed%2], seed)
	}
}
