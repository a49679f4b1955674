package plan

import (
	"math"
	"slices"
	"testing"

	"twostage/analysis"
)

func TestLargestFindsEveryRoot(t *testing.T) {
	for name, shape := range map[string]func(float64) float64{
		"line": func(x float64) float64 { return x },
		"cube": func(x float64) float64 { return x * x * x },
		"jump": func(x float64) float64 { return math.Copysign(1, x) },
	} {
		for root := 0; root <= 60; root++ {
			for _, guess := range []int{-5, 30, 99} {
				if got := largest(1, 60, guess, 0.1, func(k int) float64 { return shape(float64(k-root) - 0.5) }); got != root {
					t.Errorf("%s from %d: got %d, want %d", name, guess, got, root)
				}
			}
		}
	}
}

func TestLowestFindsEveryValley(t *testing.T) {
	for _, hi := range []int{6, 7, 8, 60} {
		for valley := 6; valley <= hi; valley++ {
			got := lowest(6, hi, 0, func(k int) float64 {
				if k < 6 || k > hi {
					t.Fatalf("%d lies outside 6–%d", k, hi)
				}
				return math.Abs(float64(k - valley))
			})
			if got != valley {
				t.Errorf("up to %d: got %d, want %d", hi, got, valley)
			}
		}
	}
}

func TestStepsIncludeBothEnds(t *testing.T) {
	if got, want := steps(analysis.Interval{0.1, 0.32}, 0.05), []float64{0.1, 0.15, 0.2, 0.25, 0.3, 0.32}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
