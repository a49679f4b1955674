package pkfile

import (
	"cmp"
	"slices"
)

// Levels of a factor. Level 0 is the test product, the sequence TR and period
// 1, so that treatment = sequence XOR period.
const (
	// noLevel is that of an empty cell, and badLevel that of a code refused.
	noLevel  = -1
	badLevel = -2
)

// code is all the spellings of one value of a factor.
type code struct {
	key, text string
	count     int
	level     int
}

// factor is the treatment, the sequence or the period.
type factor struct {
	role Role
	key  func(text string) string
	// codes has the two that are accepted; byText has those refused too.
	codes  []*code
	byText map[string]*code
	// of has each entry's code, or nil.
	of []*code
	// settled says that the codes' levels are no longer provisional.
	settled bool
}

// newFactor gathers the codes of n entries. Of more than two it accepts those
// that need no explaining, and then the most frequent.
func newFactor(role Role, key func(string) string, n int, text func(entry int) string) *factor {
	f := &factor{role: role, key: key, byText: map[string]*code{}, of: make([]*code, n)}
	byKey := map[string]*code{}
	for i := range n {
		t := text(i)
		if t == "" {
			continue
		}
		if f.byText[t] == nil {
			// Past a few hundred spellings the column is no factor, and their keys do not matter.
			k := t
			if len(f.byText) < maxCandidates {
				k = key(clip(t, 100))
			}
			if byKey[k] == nil {
				byKey[k] = &code{key: k, text: clip(t, 100), level: badLevel}
				f.codes = append(f.codes, byKey[k])
			}
			f.byText[t] = byKey[k]
		}
		f.of[i] = f.byText[t]
		f.of[i].count++
	}
	if f.codes = f.codes[:min(len(f.codes), maxCandidates)]; len(f.codes) > 2 {
		slices.SortStableFunc(f.codes, func(a, b *code) int {
			return cmp.Or(vote(f.says(b) >= 0)-vote(f.says(a) >= 0), b.count-a.count)
		})
		f.codes = f.codes[:2]
	}
	slices.SortFunc(f.codes, func(a, b *code) int { return cmp.Compare(a.key, b.key) })
	for level, c := range f.codes {
		c.level = level
	}
	return f
}

// says returns the level that a code states outright, or noLevel.
func (f *factor) says(c *code) int {
	switch meaning(f.role, c.text) {
	case "t", "tr", "1":
		return 0
	case "r", "rt", "2":
		return 1
	}
	return noLevel
}

// settle gives each code the level that a function returns, if all get one of
// their own, and reports whether they did.
func (f *factor) settle(levelOf func(*code) int) bool {
	var levels []int
	for _, c := range f.codes {
		level := levelOf(c)
		if level < 0 || slices.Contains(levels, level) {
			return false
		}
		levels = append(levels, level)
	}
	for i, c := range f.codes {
		c.level, f.settled = levels[i], true
	}
	return f.settled
}

// named returns the levels that a user's codes give. One of the two may be
// empty, or NoColumn where the file has only the other.
func (f *factor) named(names [2]string) func(*code) int {
	is := func(c *code, level int) bool { return names[level] != "" && f.key(names[level]) == c.key }
	return func(c *code) int {
		for level := range names {
			other := 1 - level
			implied := names[other] == NoColumn || slices.ContainsFunc(f.codes, func(d *code) bool { return d != c && is(d, other) })
			if is(c, level) && !is(c, other) || implied && (names[level] == "" || names[level] == NoColumn) {
				return level
			}
		}
		return noLevel
	}
}

// texts returns the codes by level; one that the file lacks is empty.
func (f *factor) texts() (texts [2]string) {
	for _, c := range f.codes {
		texts[c.level] = c.text
	}
	return texts
}

// level returns an entry's level.
func (f *factor) level(entry int) int {
	if f.of[entry] == nil {
		return noLevel
	}
	return f.of[entry].level
}

// refuse takes codes out of those accepted.
func (f *factor) refuse(bad func(*code) bool) {
	f.codes = slices.DeleteFunc(f.codes, func(c *code) bool {
		if bad(c) {
			c.level = badLevel
		}
		return c.level == badLevel
	})
}

// follow settles a factor by the other two, as most entries have it.
func (f *factor) follow(a, b *factor) bool {
	votes := 0
	for i := range f.of {
		if x, y, own := a.level(i), b.level(i), f.level(i); x >= 0 && y >= 0 && own >= 0 {
			votes += vote(own == x^y)
		}
	}
	return votes != 0 && f.settle(func(c *code) int {
		if votes < 0 {
			return 1 - c.level
		}
		return c.level
	})
}
