package view

import (
	"fmt"
	"slices"
	"strings"

	"twostage/analysis"
	"twostage/protocol"
)

// Preset says, after a lead, how far a published method can be trusted.
func Preset(p protocol.Preset, lead string) []Block {
	blocks := []Block{Paragraph(lead), presetFacts(p)}
	if p.Caution != "" {
		blocks = append(blocks, Warnings([]string{p.Caution})...)
	}
	return blocks
}

func presetFacts(p protocol.Preset) Facts {
	facts := Facts{{"Source", p.Source}, {"Published α", levels(p.Design)}, {"Studied for", p.Studied()}, {"Regulators", p.Reception}}
	if p.Design.N1 > 0 {
		facts = slices.Insert(facts, 2, Fact{"Published n1", count(p.Design.N1)})
	}
	return facts
}

// Presets lists the published methods.
func Presets(presets []protocol.Preset) []Block {
	t := Table{Header: []string{"Method", "Title", "α", "Studied for"}}
	for _, p := range presets {
		t.Rows = append(t.Rows, []string{string(p.Method), p.Title, levels(p.Design), p.Studied()})
	}
	return []Block{t}
}

func levels(d protocol.Design) string {
	a1, a2 := short(d.Alpha1, 5), short(d.Alpha2, 5)
	switch {
	case d.Rule == protocol.SingleStage:
		return a1
	case d.Alpha1 == 0:
		return a2 + ", one test only"
	case a1 == a2:
		return a1 + " in both stages"
	}
	return a1 + " in stage 1, " + a2 + " in stage 2"
}

// Design lists a design's parameters.
func Design(d protocol.Design) Facts {
	layout := "2×2 crossover"
	if d.Layout == analysis.Parallel {
		layout = "Parallel groups, " + map[analysis.Test]string{analysis.Welch: "Welch's test", analysis.PooledT: "t test with pooled variance"}[d.Test]
	}
	ratio := percent(d.GMR)
	if d.UseObservedGMR {
		ratio += "; at the interim look, the observed ratio"
	}
	rounding := "None"
	if d.CIDecimals != protocol.Unrounded {
		rounding = fmt.Sprintf("To %d decimals, in percent", d.CIDecimals)
	}
	weights := make([]string, len(d.Weights))
	for i, w := range d.Weights {
		weights[i] = short(w, 4)
	}
	var facts Facts
	add := func(when bool, label, value string) {
		if when {
			facts = append(facts, Fact{label, value})
		}
	}
	add(true, "Method", d.Title())
	add(true, "Layout", layout)
	first := fmt.Sprintf("%d evaluable subjects", d.N1)
	if d.Dropout > 0 {
		first += fmt.Sprintf("; dose %d to allow for %s dropouts", d.ToDose(d.N1), shortPercent(d.Dropout))
	}
	add(d.N1 > 0, "Stage 1", first)
	add(d.N2 > 0, "Stage 2", fmt.Sprintf("%d evaluable subjects, fixed", d.N2))
	add(true, "α", levels(d))
	add(len(weights) > 0, "Weights of stage 1", strings.Join(weights, ", "))
	add(true, "Planned ratio", ratio)
	add(true, "Target power", fmt.Sprintf("%s, by the %s method", shortPercent(d.Power), d.PowerMethod))
	add(true, "Expected CV", shortPercent(d.ExpectedCV))
	for _, metric := range d.Metrics {
		rule := d.RuleFor(metric)
		add(true, metric, map[protocol.Role]string{
			protocol.Primary:       "Confidence interval within " + span(rule.Limits),
			protocol.PointEstimate: "Ratio within " + span(rule.Limits),
			protocol.Secondary:     "Reported; decides nothing",
		}[rule.Role])
	}
	add(true, "Rounding", rounding)
	add(d.Uses("min_n2"), "Smallest stage 2", count(d.MinStage2()))
	add(d.CapN > 0, "Cap on subjects", count(d.CapN))
	add(d.FutilityN > 0, "Futile above", fmt.Sprintf("%d subjects in all", d.FutilityN))
	add(!d.FutilityCI.IsZero(), "Futile by interval", "90% CI wholly outside "+span(d.FutilityCI))
	add(!d.FutilityPE.IsZero(), "Futile by ratio", "Ratio outside "+span(d.FutilityPE))
	add(d.Uses("passed_metrics") && len(d.Metrics) > 1, "A pass in stage 1", map[protocol.PassedMetrics]string{
		protocol.Retest: "Is tested again if the study continues", protocol.Keep: "Stands if the study continues",
	}[d.PassedMetrics])
	return facts
}

// Method says where a design's method comes from, and draws its rule.
func Method(d protocol.Design) []Block {
	var blocks []Block
	if preset, err := protocol.FindPreset(d.Method); err == nil {
		blocks = []Block{Paragraph(preset.Summary), presetFacts(preset)}
	}
	if i := slices.IndexFunc(d.Metrics, func(m string) bool { return d.RuleFor(m).Role == protocol.Primary }); i >= 0 {
		blocks = append(blocks, Figure{Caption: "The rule of stage 1, shown for " + d.Metrics[i], Chart: tree(d.Tree(d.Metrics[i]), 0)})
	}
	return blocks
}

// Statement is the wording of the method for a study protocol.
func Statement(d protocol.Design) []Block {
	var blocks []Block
	for _, paragraph := range d.Statement() {
		blocks = append(blocks, Paragraph(paragraph))
	}
	return blocks
}
