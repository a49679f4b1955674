package view

import (
	"fmt"
	"math"
	"slices"

	"twostage/analysis"
	"twostage/analysis/chart"
	"twostage/protocol"
)

func tone(o protocol.Outcome) chart.Tone {
	switch o {
	case protocol.Pass:
		return chart.Good
	case protocol.Fail:
		return chart.Bad
	case protocol.Futile:
		return chart.Caution
	}
	return chart.Neutral
}

func outcomeWord(o protocol.Outcome) string {
	return map[protocol.Outcome]string{
		protocol.Pass: "Pass", protocol.Fail: "Fail", protocol.Futile: "Futile", protocol.Continue: "Continue", protocol.Reported: "Not judged",
	}[o]
}

func coverage(alpha float64) string { return shortPercent(1 - 2*alpha) }

// Conclusion is the sentence that a look leads with.
func Conclusion(look protocol.Look) Block {
	return Callout{Tone: tone(look.Outcome), Text: look.Conclusion}
}

// Warnings gives each warning a callout.
func Warnings(warnings []string) []Block {
	blocks := make([]Block, len(warnings))
	for i, w := range warnings {
		blocks[i] = Callout{Tone: chart.Caution, Text: "Warning: " + w}
	}
	return blocks
}

// Look is the whole account of a look, with its steps as a table, for a terminal.
func Look(d protocol.Design, look protocol.Look) []Block {
	return slices.Concat([]Block{Conclusion(look), results(d, look)}, Warnings(look.Warnings), []Block{steps(look)}, statistics(d, look))
}

func fitted(look protocol.Look) []protocol.Decision {
	return slices.DeleteFunc(slices.Clone(look.Metrics), func(m protocol.Decision) bool { return m.Fit == nil })
}

func results(d protocol.Design, look protocol.Look) Table {
	t := Table{Header: []string{"Metric", "n", "CV", "Ratio T/R", "Level", "Confidence interval", "Limits", "Outcome"}}
	for _, m := range fitted(look) {
		limits, outcome := span(m.Limits), outcomeWord(m.Outcome)
		switch m.Role {
		case protocol.Secondary:
			limits = absent
		case protocol.PointEstimate:
			outcome += " (ratio)"
		}
		t.Rows = append(t.Rows, []string{m.Name, count(m.N), percent(m.CV), percent(m.GMR), coverage(m.Alpha), d.FormatCI(m.CI), limits, outcome})
	}
	return t
}

func intervals(d protocol.Design, look protocol.Look) Figure {
	var rows chart.Intervals
	for _, m := range fitted(look) {
		rows = append(rows, chart.IntervalRow{
			Label: m.Name, Ratio: m.GMR, CI: m.CI, Limits: m.Limits, Tone: tone(m.Outcome),
			Figures: fmt.Sprintf("%s CI %s: %s", coverage(m.Alpha), d.FormatCI(m.CI), outcomeWord(m.Outcome)),
		})
	}
	return Figure{Caption: "Confidence intervals against the limits", Chart: rows}
}

func steps(look protocol.Look) Table {
	t := Table{Caption: "Steps of the decision", Header: []string{"Metric", "Question", "Answer", "Figures"}}
	for _, m := range look.Metrics {
		for _, s := range m.Steps {
			if s.Answer != "" {
				t.Rows = append(t.Rows, []string{m.Name, s.Question, string(s.Answer), s.Figures})
			}
		}
	}
	return t
}

// tree lays out steps; n2 is the size of stage 2, where it is known.
func tree(steps []protocol.Step, n2 int) chart.Tree {
	box := func(s protocol.Step) chart.Box {
		return chart.Box{Question: s.Question, Figures: s.Figures, Reached: s.Answer != ""}
	}
	leaf := func(b protocol.Branch, reached bool) chart.Leaf {
		return chart.Leaf{Text: outcomeWord(b.Outcome), Tone: tone(b.Outcome), Reached: reached}
	}
	var t chart.Tree
	for _, s := range steps {
		yes, no := leaf(s.IfYes, s.Answer == protocol.Yes), leaf(s.IfNo, s.Answer == protocol.No)
		if s.Check == protocol.CheckPoweredTest {
			rung := &t.Rungs[len(t.Rungs)-1]
			rung.Side, rung.Yes, rung.No = new(box(s)), yes, no
			continue
		}
		t.Rungs, t.End = append(t.Rungs, chart.Rung{Box: box(s), Yes: yes}), no
	}
	if n2 > 0 {
		t.End.Text = fmt.Sprintf("Continue with %d more subjects", n2)
	}
	return t
}

// decision shows how each metric reached its outcome.
// decision puts the result without late exclusions, if any, after the result itself.
func decision(d protocol.Design, look protocol.Look, otherwise []Block) []Block {
	blocks := []Block{results(d, look)}
	if slices.ContainsFunc(look.Metrics, func(m protocol.Decision) bool { return m.Stage2Fit != nil }) {
		blocks = append(blocks, Note("For a combination test, the ratio is median-unbiased and the interval is the repeated confidence interval. The CV is that of the pooled model."))
	}
	passed := func(m protocol.Decision) bool { return m.Outcome == protocol.Pass }
	if look.Outcome == protocol.Continue && d.PassedMetrics == protocol.Retest && slices.ContainsFunc(look.Metrics, passed) {
		blocks = append(blocks, Note("A metric that passed now is tested again after stage 2, as the protocol prescribes."))
	}
	blocks = append(blocks, otherwise...)
	for _, m := range look.Metrics {
		if len(m.Steps) > 0 {
			blocks = append(blocks, Figure{Caption: "Decision for " + m.Name + "; solid lines are the path taken", Chart: tree(m.Steps, m.N2)})
		}
	}
	return append(blocks, intervals(d, look))
}

func statistics(d protocol.Design, look protocol.Look) []Block {
	var blocks []Block
	for _, m := range fitted(look) {
		blocks = append(blocks, Heading(m.Name+": model and summary"))
		if m.Stage2Fit != nil {
			blocks = append(blocks,
				Facts{{"Combined statistics z (lower, upper)", fixed(m.Z[0], 4) + ", " + fixed(m.Z[1], 4)}},
				anova("ANOVA of ln "+m.Name+", stage 2 alone", *m.Stage2Fit), estimates(d, *m.Stage2Fit),
				Paragraph("The test combines this fit with that of stage 1. The pooled model below is for information."))
		}
		facts := estimates(d, *m.Fit)
		if m.Stage2Fit == nil {
			facts = append(facts,
				Fact{coverage(m.Alpha) + " confidence interval", d.FormatCI(m.CI)},
				Fact{"TOST p, ratio ≤ " + percent(m.Limits[0]), pValue(m.P[0])},
				Fact{"TOST p, ratio ≥ " + percent(m.Limits[1]), pValue(m.P[1])})
		}
		if m.Power != nil {
			facts = append(facts, Fact{fmt.Sprintf("Power at α = %s (%s)", short(d.PowerAlpha(), 5), d.PowerMethod), percent(*m.Power)})
		}
		blocks = append(blocks, anova("ANOVA of ln "+m.Name+" (Type III)", *m.Fit), anovaNote(d), facts, summary(m))
	}
	return blocks
}

func anovaNote(d protocol.Design) Note {
	switch {
	case d.Layout == analysis.Crossover:
		return "All effects are fixed. The terms above the subject term are tested against it, the others against the residual."
	case d.Test == analysis.Welch:
		return "The table pools the variances. The interval and the TOST p-values use Welch's standard error and degrees of freedom."
	}
	return "The interval and the TOST p-values use the pooled variance."
}

func anova(caption string, fit analysis.Fit) Table {
	t := Table{Caption: caption, Header: []string{"Source", "df", "Sum of squares", "Mean square", "F", "p"}}
	for _, term := range fit.ANOVA {
		row := []string{term.Source, count(term.DF), fixed(term.SS, 6), fixed(term.MS, 7), "", ""}
		if term.DF == 0 {
			row[2], row[3] = absent, absent
		}
		if term.Test != nil {
			row[4], row[5] = fixed(term.Test.F, 2), pValue(term.Test.P)
		}
		t.Rows = append(t.Rows, row)
	}
	return t
}

func estimates(d protocol.Design, fit analysis.Fit) Facts {
	groups := d.Layout.Sequences()
	facts := Facts{
		{"Evaluable subjects", fmt.Sprintf("%d (%s %d, %s %d)", fit.N(), groups[0], fit.Groups[0], groups[1], fit.Groups[1])},
		{"Geometric LS mean, test", lsMean(fit.LSMeanT)},
		{"Geometric LS mean, reference", lsMean(fit.LSMeanR)},
		{"Difference of ln values", fmt.Sprintf("%.6f (SE %.6f, df %s)", fit.Diff, fit.SE, short(fit.DF, 2))},
		{"Ratio T/R", percent(fit.Ratio())},
	}
	if d.Layout == analysis.Parallel {
		return append(facts, Fact{"Total CV, pooled", percent(analysis.CV(fit.MSE))})
	}
	between := "not estimable: the subject mean square is below the residual's"
	if fit.BetweenCV != nil {
		between = percent(*fit.BetweenCV)
	}
	return append(facts, Fact{"Within-subject CV", percent(analysis.CV(fit.MSE))}, Fact{"Between-subject CV", between})
}

func lsMean(ln float64) string { return fmt.Sprintf("%s (ln %.6f)", significant(math.Exp(ln), 6), ln) }

func summary(m protocol.Decision) Table {
	row := func(name string, s analysis.Summary) []string {
		value := func(x float64) string { return significant(x, 5) }
		return []string{name, count(s.N), value(s.Mean), value(s.SD), percent(s.CV), value(s.GeoMean), value(s.Median), value(s.Min), value(s.Max)}
	}
	return Table{
		Caption: m.Name + " of the evaluable subjects, untransformed",
		Header:  []string{"Treatment", "n", "Mean", "SD", "CV", "Geo. mean", "Median", "Min", "Max"},
		Rows:    [][]string{row("Test", m.Fit.SummaryT), row("Reference", m.Fit.SummaryR)},
	}
}

func plots(d protocol.Design, look protocol.Look) []Block {
	var blocks []Block
	for _, m := range fitted(look) {
		blocks = append(blocks, Heading(m.Name+": subjects and residuals"),
			Figure{Caption: m.Name + " of each subject", Chart: chart.SubjectValues(*m.Fit, m.Name)})
		residuals := "Residuals of ln " + m.Name
		if d.Layout == analysis.Crossover {
			residuals += " in period 1 (period 2 mirrors them)"
			blocks = append(blocks, Figure{Caption: "T/R of " + m.Name + " for each subject; dashed lines are the limits for the mean", Chart: chart.SubjectRatios(*m.Fit, m.Limits)})
		}
		blocks = append(blocks, Figure{Caption: residuals + ", and their normal plot", Chart: chart.Beside{chart.Residuals(*m.Fit), chart.NormalQQ(*m.Fit)}})
	}
	return blocks
}
