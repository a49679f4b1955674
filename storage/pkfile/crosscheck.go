package pkfile

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"twostage/analysis"
)

const (
	// farOff is the factor from which a value counts as "about a thousand
	// times" off: a slip of three digits, less a fivefold spread of subjects.
	farOff = 200
	// stagesApart is the factor between the stages' medians that suggests a
	// change of units: the minutes in an hour, less a threefold spread.
	stagesApart = 20
	// maxListed is the most items that a message names.
	maxListed = 12
)

// CrossCheck warns of what looks wrong between the data of the two stages:
// other units, another order of magnitude, repeated values and shared ids.
func CrossCheck(stage1, stage2 analysis.Dataset) []string {
	var warnings []string
	for _, m := range stage2.Metrics {
		i := stage1.MetricIndex(m.Name)
		if i < 0 {
			continue
		}
		if unit := stage1.Metrics[i].Unit; unitsDiffer(unit, m.Unit) {
			warnings = append(warnings, unitsWarning(m.Name, unit, m.Unit))
		}
		a, b := median(valuesOf(stage1, m.Name)), median(valuesOf(stage2, m.Name))
		if a > 0 && b > 0 && apart(a, b) >= stagesApart {
			warnings = append(warnings, fmt.Sprintf("%s is about %s in stage 2 than in stage 1. Check that both stages have the same units.", m.Name, timesOff(b, a)))
		}
	}
	if ids := repeatedSubjects(stage1, stage2); len(ids) > 0 {
		warnings = append(warnings, fmt.Sprintf("Stage 2 repeats values of stage 1 for %s. Check that no rows of stage 1 were copied.", counted("subject", ids)))
	}
	first := make(map[string]bool, len(stage1.Subjects))
	for _, s := range stage1.Subjects {
		first[s.ID] = true
	}
	var shared []string
	for _, s := range stage2.Subjects {
		if first[s.ID] {
			shared = append(shared, s.ID)
		}
	}
	if len(shared) > 0 {
		warnings = append(warnings, fmt.Sprintf("Both stages use the %s. Each is taken as two different people, one in each stage.", counted("id", shared)))
	}
	return warnings
}

func unitsWarning(metric, stage1, stage2 string) string {
	return fmt.Sprintf("%s is in %s in stage 1 and in %s in stage 2. Values are not converted.", metric, stage1, stage2)
}

// repeatedSubjects names the subjects of stage 2 who have all their values, at
// least two, in common with one subject of stage 1. A single value proves
// nothing, unless most of stage 2 matches in that way.
func repeatedSubjects(stage1, stage2 analysis.Dataset) []string {
	fingerprint := func(d analysis.Dataset, s analysis.Subject) (key string, values int) {
		for _, m := range stage2.Metrics {
			v := pairOf(d, s, m.Name)
			key += inFull(min(v.T, v.R)) + " " + inFull(max(v.T, v.R)) + " "
		}
		return key, len(strings.Fields(key))
	}
	first := make(map[string]string, len(stage1.Subjects))
	for _, s := range stage1.Subjects {
		key, _ := fingerprint(stage1, s)
		first[key] = s.ID
	}
	var sure, all []string
	for _, s := range stage2.Subjects {
		key, values := fingerprint(stage2, s)
		if id, found := first[key]; found && values > 0 {
			all = append(all, fmt.Sprintf("%s (as %s)", s.ID, id))
			if values > 1 {
				sure = append(sure, all[len(all)-1])
			}
		}
	}
	if 2*len(all) > len(stage2.Subjects) {
		return all
	}
	return sure
}

func valuesOf(d analysis.Dataset, metric string) []float64 {
	values := make([]float64, 0, 2*len(d.Subjects))
	for _, s := range d.Subjects {
		v := pairOf(d, s, metric)
		values = append(values, v.T, v.R)
	}
	return slices.DeleteFunc(values, func(x float64) bool { return x == 0 })
}

// median sorts the values and returns the upper middle one, or 0 of none.
func median(values []float64) float64 {
	if len(values) == 0 {
		return 0
	}
	slices.Sort(values)
	return values[len(values)/2]
}

// apart is the factor, at least 1, between two positive values.
func apart(a, b float64) float64 { return max(a/b, b/a) }

// timesOff says "1000 times higher", to two significant digits.
func timesOff(x, usual float64) string {
	factor, direction := apart(x, usual), "higher"
	if x < usual {
		direction = "lower"
	}
	step := math.Pow(10, math.Floor(math.Log10(factor))-1)
	return fmt.Sprintf("%.6g times %s", math.Round(factor/step)*step, direction)
}

var unitSpelling = strings.NewReplacer("µ", "u", "μ", "u", "mcg", "ug", "hours", "h", "hour", "h", "hrs", "h", "hr", "h")

// unitsDiffer reports whether both units are stated and are not two spellings
// of one, as h*ng/mL and ng·hr/ml are.
func unitsDiffer(a, b string) bool {
	if a == b || a == "" || b == "" {
		return false
	}
	factors := func(unit string) string {
		parts := strings.Split(unitSpelling.Replace(strings.ToLower(unit)), "/")
		for i, part := range parts {
			words := strings.FieldsFunc(part, func(r rune) bool { return strings.ContainsRune(" *.·•×⋅∙()-", r) })
			words = slices.DeleteFunc(words, func(w string) bool { return w == "x" })
			slices.Sort(words)
			parts[i] = strings.Join(words, "*")
		}
		return strings.Join(parts, "/")
	}
	return factors(a) != factors(b)
}

// listed joins the first items of a list, and counts the rest.
func listed(items []string) string {
	if len(items) > maxListed {
		return fmt.Sprintf("%s and %d more", strings.Join(items[:maxListed], ", "), len(items)-maxListed)
	}
	return strings.Join(items, ", ")
}

// counted says "subject 3" or "subjects 3, 4".
func counted(noun string, items []string) string {
	if len(items) != 1 {
		noun += "s"
	}
	return noun + " " + listed(items)
}
