package engine

import (
	"math"

	"twostage/protocol"
	"twostage/protocol/plan/internal/numeric"
)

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

// Simulate runs studies on one stream of random numbers. It draws them in the
// order of Rule.Simulate, so that a correlation of 1 gives the very same studies.
func (p *Pair) Simulate(random *numeric.Random, studies int) *Tally {
	tally, samplers, later := &Tally{}, p.Rules[0].firstSamplers(), secondSamplers{rule: p.Rules[0]}
	var firsts [batch][2]stage
	for ; studies > 0; studies -= batch {
		begun := firsts[:min(studies, batch)]
		for i := range begun {
			begun[i] = p.draw(random, &samplers[0], &samplers[1])
		}
		for _, first := range begun {
			exit, n2, own := p.interim(first)
			if exit == goOn {
				sampler := later.of(n2)
				exit = finalExit(p.passesFinal(first, p.draw(random, sampler, sampler), n2, own))
			}
			tally.count(exit, n2)
		}
	}
	return tally
}
