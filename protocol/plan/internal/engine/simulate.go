package engine

import (
	"math"

	"twostage/analysis"
	"twostage/protocol/plan/internal/numeric"
)

// Tally counts how simulated studies ended. Counts are whole numbers, so the
// order in which tallies are merged does not matter.
type Tally struct {
	exits [exitCount]int64
	bins  []int64
	// subjects sums the sizes of stage 2.
	subjects int64
}

func (t *Tally) count(exit Exit, n2 int) {
	t.exits[exit]++
	i := n2 / 2
	if n2 >= exactSizes {
		i = bin(n2)
	}
	if i >= len(t.bins) {
		t.bins = grown(t.bins, i)
	}
	t.bins[i]++
	t.subjects += int64(n2)
}

// Merge adds another tally.
func (t *Tally) Merge(other *Tally) {
	for i, n := range other.exits {
		t.exits[i] += n
	}
	t.bins = grown(t.bins, len(other.bins)-1)
	for i, n := range other.bins {
		t.bins[i] += n
	}
	t.subjects += other.subjects
}

// Result turns the tally of at least one study under the rule into shares.
func (r *Rule) Result(t *Tally) Result {
	var studies float64
	for _, n := range t.exits {
		studies += float64(n)
	}
	result := Result{n1: r.n, MeanN: float64(r.n) + float64(t.subjects)/studies, bins: make([]float64, len(t.bins))}
	for i, n := range t.exits {
		result.Exits[i] = float64(n) / studies
	}
	for i, n := range t.bins {
		result.bins[i] = float64(n) / studies
	}
	var variance float64
	for n, p := range result.Sizes {
		variance += p * square(float64(n)-result.MeanN)
	}
	se := func(p float64) float64 { return math.Sqrt(p * (1 - p) / studies) }
	f := result.Figures()
	result.Error = Figures{se(f.Pass), se(f.PassStage1), se(f.Stage2), math.Sqrt(variance / studies)}
	return result
}

// sampler draws the statistics of a sample, for a standard deviation of 1 and a mean of 0.
type sampler struct {
	// se is that of the mean.
	se  float64
	df  int
	chi numeric.ChiSquare
}

func newSampler(weight float64, df int) sampler {
	return sampler{1 / math.Sqrt(weight), df, numeric.NewChiSquare(df)}
}

func (s *sampler) draw(random *numeric.Random) sample {
	return sample{s.se * random.Normal(), s.chi.Draw(random)}
}

// firstSamplers are those of stage 1; a crossover uses the first alone.
func (r *Rule) firstSamplers() [2]sampler {
	if r.parallel {
		return [2]sampler{newSampler(float64(r.groups[0]), r.groups[0]-1), newSampler(float64(r.groups[1]), r.groups[1]-1)}
	}
	return [2]sampler{newSampler(r.weight, r.n-2)}
}

// secondSampler serves either group of a stage 2.
func (r *Rule) secondSampler(n2 int) sampler {
	if r.parallel {
		return newSampler(float64(n2/2), n2/2-1)
	}
	return newSampler(float64(n2/2), n2-2)
}

func (r *Rule) noise(random *numeric.Random, t, ref *sampler) stage {
	if r.parallel {
		return stage{t.draw(random), ref.draw(random)}
	}
	return stage{t: t.draw(random)}
}

// apply turns standard noise into a stage's statistics.
func (t *Truth) apply(noise stage) stage {
	return stage{
		sample{t.Diff + t.SD[0]*noise.t.mean, t.SD[0] * t.SD[0] * noise.t.ss},
		sample{t.SD[1] * noise.r.mean, t.SD[1] * t.SD[1] * noise.r.ss},
	}
}

func finalExit(pass bool) Exit {
	if pass {
		return PassFinal
	}
	return FailFinal
}

// batch is how many studies take each step together. Their arithmetic is
// independent, so the processor overlaps it.
const batch = 256

// secondSamplers remembers the samplers of the usual sizes of stage 2.
type secondSamplers struct {
	rule  *Rule
	known [exactSizes / 8]sampler
	rare  sampler
}

func (s *secondSamplers) of(n2 int) *sampler {
	if n2/2 >= len(s.known) {
		s.rare = s.rule.secondSampler(n2)
		return &s.rare
	}
	known := &s.known[n2/2]
	if known.se == 0 {
		*known = s.rule.secondSampler(n2)
	}
	return known
}

// Simulate runs studies on one stream of random numbers.
func (r *Rule) Simulate(truth Truth, random *numeric.Random, studies int) *Tally {
	tally, samplers, later := &Tally{}, r.firstSamplers(), secondSamplers{rule: r}
	var all [batch]struct {
		first, second stage
		n2            int
	}
	for ; studies > 0; studies -= batch {
		begun, onward := all[:min(studies, batch)], 0
		for i := range begun {
			begun[i].first = truth.apply(r.noise(random, &samplers[0], &samplers[1]))
		}
		for i := range begun {
			if exit, n2 := r.interim(begun[i].first); exit == goOn {
				all[onward].first, all[onward].n2 = begun[i].first, n2
				onward++
			} else {
				tally.count(exit, 0)
			}
		}
		for i := range all[:onward] {
			sampler := later.of(all[i].n2)
			all[i].second = truth.apply(r.noise(random, sampler, sampler))
		}
		for i := range all[:onward] {
			tally.count(finalExit(r.passesFinal(all[i].first, all[i].second, all[i].n2)), all[i].n2)
		}
	}
	return tally
}

// Resume runs studies that share a real stage 1 and add n2 subjects, at least
// four in a combination test. The true ln ratio is diff, and the true variances
// are the observed ones.
func (r *Rule) Resume(e analysis.Estimate, diff float64, n2 int, random *numeric.Random, studies int) *Tally {
	variances := e.ArmVariances
	if !r.parallel || r.design.Test != analysis.Welch {
		variances = [2]float64{e.MSE, e.MSE}
	}
	truth := Truth{diff, [2]float64{math.Sqrt(variances[0]), math.Sqrt(variances[1])}}
	first := stage{t: sample{e.Diff, e.MSE * r.df}}
	if r.parallel {
		// Each group is taken to have strayed by half from its true mean.
		stray := (e.Diff - diff) / 2
		first = stage{sample{diff + stray, variances[0] * float64(r.groups[0]-1)}, sample{-stray, variances[1] * float64(r.groups[1]-1)}}
	}
	tally, sampler := &Tally{}, r.secondSampler(n2)
	for range studies {
		tally.count(finalExit(r.passesFinal(first, truth.apply(r.noise(random, &sampler, &sampler)), n2)), n2)
	}
	return tally
}
