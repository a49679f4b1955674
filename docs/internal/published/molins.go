package main

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"twostage/analysis"
	"twostage/protocol"
	"twostage/protocol/plan"
)

// molinsCell holds, in percent, the passes in stage 1 and in all and the share
// that goes on, and then the quantiles of N.
type molinsCell struct {
	early, power, stage2 float64
	quantiles            [3]int
}

var molinsHeader = []string{"pass in stage 1, %", "power, %", "stage 2, %", "N: 5th, 50th, 95th"}

func (c molinsCell) beside(ours plan.Point) []string {
	return []string{both(c.early, 100*ours.PassStage1, 2), both(c.power, 100*ours.Pass, 2), both(c.stage2, 100*ours.Stage2, 2), bothQuantiles(c.quantiles, ours.NQuantiles)}
}

var molinsMethods = [2]protocol.Method{"molins-1", "molins-2"}

var molins4 = []struct {
	n1    int
	cv    float64
	cells [2]molinsCell
}{
	{12, 0.2, [2]molinsCell{{41.92, 85.00, 55.69, [3]int{12, 18, 40}}, {41.56, 84.76, 54.44, [3]int{12, 18, 40}}}},
	{12, 0.3, [2]molinsCell{{7.03, 78.61, 92.71, [3]int{12, 44, 84}}, {6.40, 78.34, 93.05, [3]int{12, 44, 84}}}},
	{12, 0.4, [2]molinsCell{{1.03, 71.65, 95.68, [3]int{22, 70, 128}}, {0.90, 70.96, 95.28, [3]int{20, 72, 130}}}},
	{12, 0.6, [2]molinsCell{{0.05, 29.43, 51.00, [3]int{12, 44, 142}}, {0.05, 27.76, 49.06, [3]int{12, 12, 142}}}},
	{24, 0.2, [2]molinsCell{{83.76, 90.16, 8.20, [3]int{24, 24, 36}}, {87.89, 91.19, 4.22, [3]int{24, 24, 24}}}},
	{24, 0.3, [2]molinsCell{{41.86, 83.86, 57.47, [3]int{24, 36, 70}}, {40.47, 83.38, 57.69, [3]int{24, 38, 72}}}},
	{24, 0.4, [2]molinsCell{{10.12, 79.79, 89.45, [3]int{24, 76, 118}}, {8.93, 79.44, 90.49, [3]int{24, 78, 120}}}},
	{24, 0.6, [2]molinsCell{{0.19, 31.19, 46.47, [3]int{24, 24, 146}}, {0.15, 28.83, 43.59, [3]int{24, 24, 146}}}},
	{36, 0.2, [2]molinsCell{{95.68, 95.75, 0.07, [3]int{36, 36, 36}}, {97.51, 97.51, 0.01, [3]int{36, 36, 36}}}},
	{36, 0.3, [2]molinsCell{{68.13, 87.23, 28.33, [3]int{36, 36, 60}}, {69.94, 85.77, 22.95, [3]int{36, 36, 62}}}},
	{36, 0.4, [2]molinsCell{{34.32, 82.42, 65.54, [3]int{36, 68, 110}}, {32.40, 82.14, 67.16, [3]int{36, 72, 112}}}},
	{36, 0.6, [2]molinsCell{{1.53, 31.28, 42.66, [3]int{36, 36, 146}}, {1.20, 28.35, 39.37, [3]int{36, 36, 146}}}},
}

// molinsSearch is a row of table 6 or, with a fixed α1, of table 7. Its CVs run
// from cv to cv + 0.09.
type molinsSearch struct {
	kind, n1                  int
	cv, alpha1, alpha2, typeI float64
	cell                      molinsCell
}

var molins6 = []molinsSearch{
	{1, 12, 0.1, 0, 0.0299, 0.046063, molinsCell{47.93, 85.96, 49.08, [3]int{12, 12, 36}}},
	{1, 12, 0.2, 0, 0.0307, 0.049771, molinsCell{15.49, 80.85, 83.91, [3]int{12, 34, 64}}},
	{1, 12, 0.3, 0, 0.0303, 0.044972, molinsCell{7.02, 78.63, 92.74, [3]int{12, 44, 84}}},
	{1, 12, 0.4, 0, 0.0377, 0.044389, molinsCell{1.60, 73.56, 96.30, [3]int{24, 66, 124}}},
	{1, 24, 0.1, 0, 0.0381, 0.039430, molinsCell{89.59, 91.95, 2.85, [3]int{24, 24, 24}}},
	{1, 24, 0.2, 0, 0.0306, 0.048095, molinsCell{50.95, 84.87, 47.67, [3]int{24, 24, 60}}},
	{1, 24, 0.3, 0, 0.0302, 0.049831, molinsCell{29.86, 82.63, 69.90, [3]int{24, 50, 84}}},
	{1, 24, 0.4, 0, 0.0306, 0.045264, molinsCell{10.55, 79.98, 89.01, [3]int{24, 76, 118}}},
	{2, 12, 0.1, 0, 0.0280, 0.049858, molinsCell{55.12, 86.54, 39.34, [3]int{12, 12, 34}}},
	{2, 12, 0.2, 0, 0.0280, 0.049787, molinsCell{35.58, 84.10, 61.06, [3]int{12, 22, 44}}},
	{2, 12, 0.3, 0, 0.0295, 0.044164, molinsCell{6.88, 78.61, 92.57, [3]int{12, 44, 84}}},
	{2, 12, 0.4, 0, 0.0377, 0.044501, molinsCell{1.61, 73.68, 96.27, [3]int{25, 66, 124}}},
	{2, 24, 0.1, 0, 0.0314, 0.049608, molinsCell{96.08, 96.28, 0.23, [3]int{24, 24, 24}}},
	{2, 24, 0.2, 0, 0.0301, 0.049985, molinsCell{46.96, 83.94, 50.66, [3]int{24, 36, 66}}},
	{2, 24, 0.3, 0, 0.0303, 0.049815, molinsCell{26.47, 82.13, 72.98, [3]int{24, 54, 88}}},
	{2, 24, 0.4, 0, 0.0306, 0.044950, molinsCell{10.56, 79.99, 88.95, [3]int{24, 76, 118}}},
}

var molins7 = []molinsSearch{
	{1, 12, 0.2, 0.0294, 0.0310, 0.049891, molinsCell{17.92, 81.45, 81.31, [3]int{12, 32, 58}}},
	{1, 24, 0.2, 0.0294, 0.0318, 0.048936, molinsCell{45.60, 84.28, 53.35, [3]int{24, 36, 64}}},
	{1, 12, 0.2, 0.0320, 0.0279, 0.049767, molinsCell{27.96, 83.25, 71.02, [3]int{12, 26, 52}}},
	{1, 24, 0.2, 0.0320, 0.0285, 0.048875, molinsCell{47.88, 84.54, 51.30, [3]int{24, 36, 66}}},
}

func (p *page) molins() {
	p.say("## Molins, doctoral thesis")
	p.say("### Table 4: the two modified methods at a true ratio of 0.95")
	var rows [][]string
	for i, method := range molinsMethods {
		for _, m := range molins4 {
			ours := p.point(p.design(method, m.n1), m.cv, 0.95)
			rows = append(rows, append([]string{fmt.Sprint(i + 1), fmt.Sprint(m.n1), percent(m.cv)}, m.cells[i].beside(ours)...))
		}
	}
	p.table(append([]string{"type", "n1", "CV"}, molinsHeader...), rows)
	p.say("### Table 6: equal levels")
	p.molinsSearches(molins6)
	p.say("### Table 7: a fixed α1")
	p.molinsSearches(molins7)
	p.say("### Why they differ")
	p.say(molinsDifferences)
}

func (p *page) molinsSearches(searches []molinsSearch) {
	var levels, figures [][]string
	for _, s := range searches {
		d := p.design(molinsMethods[s.kind-1], s.n1)
		d.Alpha1, d.Alpha2 = cmp.Or(s.alpha1, s.alpha2), s.alpha2
		found, err := plan.AdjustAlpha(p.ctx, d, plan.AlphaSearch{N1: []int{s.n1}, CV: analysis.Interval{s.cv, s.cv + 0.09}, FixAlpha1: s.alpha1 > 0}, nil)
		if p.note(err); err != nil {
			return
		}
		row := []string{fmt.Sprint(s.kind), fmt.Sprint(s.n1), fmt.Sprintf("%.0f–%s", 100*s.cv, percent(s.cv+0.09))}
		if s.alpha1 > 0 {
			row[0] += fmt.Sprintf(", α1 %.4f", s.alpha1)
		}
		levels = append(levels, slices.Concat(row, []string{both(s.alpha2, found.Alpha2, 4), fmt.Sprintf("%.5f", found.Given.TypeI), percent(found.Given.AtCV)}))
		nearest := slices.MinFunc(p.points(d, found.CVs, 0.95), func(a, b plan.Point) int {
			return cmp.Compare(math.Abs(100*a.PassStage1-s.cell.early), math.Abs(100*b.PassStage1-s.cell.early))
		})
		figures = append(figures, slices.Concat(row, []string{percent(nearest.CV), both(s.typeI, p.point(d, nearest.CV, 1.25).Pass, 5)}, s.cell.beside(nearest)))
	}
	p.table([]string{"type", "n1", "CVs", "adjusted α2", "our highest type I error at the printed α", "at CV"}, levels)
	p.say("The rest of each row is for one CV that the thesis does not name. Ours is the CV whose share of passes in stage 1 is nearest to the printed one, at the printed α.")
	p.table(append([]string{"type", "n1", "CVs", "our CV", "type I error"}, molinsHeader...), figures)
}

const molinsDifferences = "- **Table 4** has 100,000 simulated studies a cell, so a standard error of up to 0.16 points. The largest gaps, about 0.4 points of power at CV 60%, are under three of those. There Power2Stage gives 31.76 for type 1 and n1 36 from a million studies.\n" +
	"- **At the CV that a row of tables 6 and 7 describes, the figures agree** within the thesis's simulation error, which is 0.0002 for a type I error.\n" +
	"- **The adjusted α is mostly lower than printed, because that CV is not always the worst.** Where the printed α is more than 0.0002 too high, our peak lies at another CV, inside the range or in its margin of 5 points; we check them all. Smaller differences, either way, are within what a simulation can resolve."
