package scaled

import (
	"sort"

	"twostage/protocol"
)

// levels remembers the α of each study, as it does not depend on the CV.
type levels map[Study]float64

func (l levels) alpha(s Study) float64 {
	if _, ok := l[s]; !ok {
		l[s] = s.alpha()
	}
	return l[s]
}

// size is the smallest even number of subjects that guidelines accept and that
// gives the study's criterion the target power; 0 where none up to MaxN does.
func (l levels) size(s Study, cv, ratio, target float64) int {
	short, enough := protocol.MinEvaluable-2, protocol.MinEvaluable
	reaches := func(n int) bool {
		s.N = n
		return newCriterion(s.Regulator, n, l.alpha(s)).probability(cv, ratio) >= target
	}
	for !reaches(enough) {
		if enough == MaxN {
			return 0
		}
		short, enough = enough, min(2*enough, MaxN)
	}
	return short + 2 + 2*sort.Search((enough-short)/2-1, func(i int) bool { return reaches(short + 2 + 2*i) })
}
