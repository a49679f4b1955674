package engine

import (
	"math"

	"twostage/analysis"
	"twostage/protocol"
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
	t.bins = grown(t.bins, i)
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

// Simulate runs studies on one stream of random numbers.
func (r *Rule) Simulate(truth Truth, random *numeric.Random, studies int) *Tally {
	tally, samplers := &Tally{}, r.firstSamplers()
	for range studies {
		first := truth.apply(r.noise(random, &samplers[0], &samplers[1]))
		exit, n2 := r.interim(first)
		if exit == goOn {
			sampler := r.secondSampler(n2)
			exit = finalExit(r.passesFinal(first, truth.apply(r.noise(random, &sampler, &sampler)), n2))
		}
		tally.count(exit, n2)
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

// Pair is two metrics of the same subjects under one design.
type Pair struct {
	Rules  [2]*Rule
	Truths [2]Truth
	// Correlation is that of the two metrics' residuals.
	Correlation float64
}

// partner draws the second metric's noise given the first's. The sums of
// squares are the diagonal of a Wishart matrix, by Bartlett's decomposition.
func (p *Pair) partner(random *numeric.Random, first sample, s *sampler) sample {
	rest := math.Sqrt(1 - p.Correlation*p.Correlation)
	if rest == 0 {
		return sample{p.Correlation * first.mean, first.ss}
	}
	second := sample{mean: p.Correlation*first.mean + rest*s.se*random.Normal()}
	if s.df > 0 {
		chi := numeric.NewChiSquare(s.df - 1)
		second.ss = square(p.Correlation*math.Sqrt(first.ss)+rest*random.Normal()) + rest*rest*chi.Draw(random)
	}
	return second
}

func (p *Pair) draw(random *numeric.Random, t, ref *sampler) [2]stage {
	first := p.Rules[0].noise(random, t, ref)
	second := stage{t: p.partner(random, first.t, t)}
	if p.Rules[0].parallel {
		second.r = p.partner(random, first.r, ref)
	}
	return [2]stage{p.Truths[0].apply(first), p.Truths[1].apply(second)}
}

// gravity orders the answers of an interim look: the study follows the gravest.
var gravity = [goOn + 1]int{PassPowered: 0, PassFirst: 1, goOn: 2, FutileSize: 3, FutilePE: 4, FutileCI: 5, FutilePower: 6, FailFirst: 7}

// interim is Design.Interim. It returns the study's answer and each metric's own.
func (p *Pair) interim(first [2]stage) (exit Exit, n2 int, own [2]Exit) {
	var sizes [2]int
	for i, r := range p.Rules {
		own[i], sizes[i] = r.interim(first[i])
	}
	for i, r := range p.Rules {
		// A ratio outside the limits waits while the other metric is unsettled.
		if other := own[1-i]; r.role == protocol.PointEstimate && other > FailFirst {
			own[i] = other
		}
	}
	if exit = own[0]; gravity[own[1]] > gravity[exit] {
		exit = own[1]
	}
	if exit == goOn {
		n2 = max(sizes[0], sizes[1])
	}
	return exit, n2, own
}

// passesFinal is Design.Final.
func (p *Pair) passesFinal(first, second [2]stage, n2 int, own [2]Exit) bool {
	for i, r := range p.Rules {
		if kept := own[i] != goOn && r.design.PassedMetrics == protocol.Keep; !kept && !r.passesFinal(first[i], second[i], n2) {
			return false
		}
	}
	return true
}

// Simulate runs studies on one stream of random numbers.
func (p *Pair) Simulate(random *numeric.Random, studies int) *Tally {
	tally, samplers := &Tally{}, p.Rules[0].firstSamplers()
	for range studies {
		first := p.draw(random, &samplers[0], &samplers[1])
		exit, n2, own := p.interim(first)
		if exit == goOn {
			sampler := p.Rules[0].secondSampler(n2)
			exit = finalExit(p.passesFinal(first, p.draw(random, &sampler, &sampler), n2, own))
		}
		tally.count(exit, n2)
	}
	return tally
}
