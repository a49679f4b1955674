package analysis

import (
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"testing"
)

func TestCrossoverAgreesWithR(t *testing.T) { checkAgainstR(t, Crossover) }

// synthetic has a true ratio of 0.95 and a within-subject SD of 0.3, in two stages.
func synthetic(n int) Dataset {
	random, d := rand.New(rand.NewPCG(1, 2)), dataset()
	for i := range n {
		level := 100 * math.Exp(random.NormFloat64())
		d.Subjects = append(d.Subjects, subject(1+2*i/n, Crossover.Sequences()[i%2],
			0.95*level*math.Exp(0.3*random.NormFloat64()), level*math.Exp(0.3*random.NormFloat64())))
	}
	return d
}

func TestADropoutLeavesOnlyItsOwnMetric(t *testing.T) {
	one := synthetic(16)
	two := changed(one, func(_ int, s *Subject) { s.Values = append(s.Values, s.Values[0]) })
	two.Metrics = []Metric{{Name: "Cmax"}, {Name: "AUC"}}
	two.Subjects[0].Values[1].R = 0
	for metric, complete := range map[string]Dataset{"cmax": one, "auc": dataset(one.Subjects[1:]...)} {
		got, err := FitCrossover(two, metric)
		if err != nil {
			t.Fatal(err)
		}
		want, err := FitCrossover(complete, "Cmax")
		if err != nil {
			t.Fatal(err)
		}
		sameModel(t, got, want)
		sameLevels(t, got, want, 1)
	}
}

func TestMemoryGrowsLinearlyAndTheTruthIsFound(t *testing.T) {
	allocated := func(n int) float64 {
		d := synthetic(n)
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		fit, err := FitCrossover(d, "Cmax")
		runtime.ReadMemStats(&after)
		if err != nil {
			t.Fatal(err)
		}
		near(t, "ratio", fit.Ratio(), 0.95, 4*fit.SE)
		near(t, "MSE", fit.MSE, 0.09, 4*math.Sqrt(2/fit.DF))
		return float64(after.TotalAlloc - before.TotalAlloc)
	}
	if ratio := allocated(10_000) / allocated(1000); ratio > 12 {
		t.Errorf("ten times the subjects took %.1f times the memory", ratio)
	}
}

// The largest published reference set, G, has 1,000 subjects.
func BenchmarkFitCrossover(b *testing.B) {
	for _, n := range []int{1000, 10_000} {
		d := synthetic(n)
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				if _, err := FitCrossover(d, "Cmax"); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
