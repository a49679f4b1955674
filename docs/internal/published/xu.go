package main

import (
	"fmt"

	"twostage/analysis"
	"twostage/protocol"
	"twostage/protocol/plan"
)

type xuCell struct {
	meanN     float64
	quantiles [3]int
	stage2    float64
}

// xuDesigns holds the figures of tables 1 and 2.
var xuDesigns = []struct {
	method protocol.Method
	n1     int
	cv     analysis.Interval
	excess float64
	// excesses and cells run over the CVs in steps of 5%; cells are at true ratios of 0.80 and 0.95.
	excesses []float64
	cells    [][2]xuCell
}{
	{"xu-e-low", 18, analysis.Interval{0.1, 0.3}, 1.9, []float64{11, 6.1, 0.7, -3.1}, [][2]xuCell{
		{{18, [3]int{18, 18, 18}, 0}, {18, [3]int{18, 18, 18}, 0}},
		{{18, [3]int{18, 18, 18}, 0.9}, {18.1, [3]int{18, 18, 18}, 2.4}},
		{{19.3, [3]int{18, 18, 28}, 13.7}, {20.3, [3]int{18, 18, 32}, 24.1}},
		{{23.8, [3]int{18, 18, 42}, 31.4}, {28.1, [3]int{18, 24, 42}, 54.2}},
		{{31.7, [3]int{18, 18, 42}, 44.9}, {40.7, [3]int{18, 42, 42}, 75.8}},
	}},
	{"xu-f-low", 18, analysis.Interval{0.1, 0.3}, 1.9, nil, [][2]xuCell{
		{{18, [3]int{18, 18, 18}, 0}, {18, [3]int{18, 18, 18}, 0}},
		{{18, [3]int{18, 18, 18}, 0.5}, {18.1, [3]int{18, 18, 18}, 1.3}},
		{{19.3, [3]int{18, 18, 28}, 12.7}, {20.3, [3]int{18, 18, 32}, 21.8}},
		{{24, [3]int{18, 18, 42}, 32}, {28.2, [3]int{18, 24, 42}, 53.7}},
		{{32.1, [3]int{18, 18, 42}, 46.3}, {41, [3]int{18, 42, 42}, 76.9}},
	}},
	{"xu-e-high", 48, analysis.Interval{0.3, 0.55}, -6.1, []float64{9.5, -0.1, -6.9, -11, -13.6, -14.6}, [][2]xuCell{
		{{48.5, [3]int{48, 48, 52}, 6.5}, {48.6, [3]int{48, 48, 52}, 7.6}},
		{{52, [3]int{48, 48, 72}, 24.8}, {52.7, [3]int{48, 48, 74}, 28.2}},
		{{59.3, [3]int{48, 48, 94}, 37.1}, {62.2, [3]int{48, 48, 98}, 46.2}},
		{{69.4, [3]int{48, 48, 118}, 45.3}, {77.6, [3]int{48, 80, 124}, 61.3}},
		{{82.1, [3]int{48, 76, 144}, 51.4}, {97.7, [3]int{48, 104, 150}, 74.3}},
		{{96.6, [3]int{48, 104, 172}, 56.4}, {121.3, [3]int{48, 128, 176}, 85.2}},
	}},
	{"xu-f-high", 48, analysis.Interval{0.3, 0.55}, -6.7, []float64{8.4, -0.4, -7.2, -12.2, -13.9, -15}, [][2]xuCell{
		{{48.4, [3]int{48, 48, 48}, 2.8}, {48.5, [3]int{48, 48, 48}, 3.6}},
		{{51.6, [3]int{48, 48, 72}, 18.1}, {52.5, [3]int{48, 48, 74}, 22.8}},
		{{58.6, [3]int{48, 48, 94}, 33.4}, {62.2, [3]int{48, 48, 98}, 44}},
		{{68.6, [3]int{48, 48, 118}, 42.8}, {77.8, [3]int{48, 80, 124}, 60.5}},
		{{81.4, [3]int{48, 48, 146}, 49.4}, {98.1, [3]int{48, 104, 152}, 73.6}},
		{{96.4, [3]int{48, 102, 172}, 55.3}, {121.3, [3]int{48, 128, 180}, 84.3}},
	}},
}

func (p *page) xu() {
	p.say("## Xu et al., Les Cahiers du GERAD G-2015-70")
	p.say("### Table 1: the four designs")
	var designs, excesses, sizes [][]string
	for _, x := range xuDesigns {
		d, name := p.design(x.method, x.n1), "`"+string(x.method)+"`"
		uncapped := d
		uncapped.CapN = 0
		a, err := plan.Appraise(p.ctx, d, x.cv)
		p.note(err)
		free, err := plan.Appraise(p.ctx, uncapped, x.cv)
		if p.note(err); p.err != nil {
			return
		}
		designs = append(designs, []string{
			name, fmt.Sprintf("0.050 / %.4f", a.TypeI), fmt.Sprintf("0.80 / %.3f", a.Power), fmt.Sprintf("%.3f", free.Power),
			both(x.excess, meanExcess(a), 1), fmt.Sprintf("%.1f", meanExcess(free)), fmt.Sprintf("%.2f", a.Cost),
		})
		for i, printed := range x.excesses {
			row := a.ByCV[i]
			excesses = append(excesses, []string{name, percent(row.CV), fmt.Sprint(row.SingleStageN), both(printed, row.Excess, 1), fmt.Sprintf("%.1f", free.ByCV[i].Excess)})
		}
		for i, cells := range x.cells {
			cv := a.ByCV[i].CV
			for k, gmr := range []float64{0.8, 0.95} {
				ours, printed := p.point(d, cv, gmr), cells[k]
				sizes = append(sizes, []string{
					name, percent(cv), fmt.Sprintf("%.2f", gmr), both(printed.meanN, ours.MeanN, 1), fmt.Sprintf("%.1f", p.point(uncapped, cv, gmr).MeanN),
					bothQuantiles(printed.quantiles, ours.NQuantiles), both(printed.stage2, 100*ours.Stage2, 1),
				})
			}
		}
	}
	p.table([]string{"design", "highest type I error", "lowest power", "ours, no cap", "mean excess over a single stage", "ours, no cap", "our cost"}, designs)
	p.say("The excess by CV, for the rows that are legible in our copy of the paper:")
	p.table([]string{"design", "CV", "single stage", "mean excess", "ours, no cap"}, excesses)
	p.say("### Table 2: total size")
	p.table([]string{"design", "CV", "true ratio", "mean N", "ours, no cap", "N: 5th, 50th, 95th", "stage 2, %"}, sizes)
	p.say("### Why they differ")
	p.say(xuDifferences)
}

func meanExcess(a plan.Appraisal) (mean float64) {
	for _, row := range a.ByCV {
		mean += row.Excess / float64(len(a.ByCV))
	}
	return mean
}

const xuDifferences = "- **The low designs were printed as if they had no cap.** At CV 30% the printed mean N and power are those of the column without it, though the printed percentiles stop at 42. With the cap, the power is about 75%. Power2Stage agrees with ours.\n" +
	"- **`xu-e-low` goes on more often than printed** at a true ratio of 0.80, as it does in Power2Stage. The printed shares and means fit a futility bound near 0.954, not the printed 0.9374.\n" +
	"- **`xu-f-low` exceeds 5%, and both high designs miss 80% power by up to 0.3 points.** The paper simulated 40,000 studies a point, and gives its standard errors as up to 0.003 and 0.002. A search on such figures favours designs that were lucky.\n" +
	"- **Two excesses of `xu-f-high` are off by exactly one subject**, at CV 30% and 45%. The first cannot be right: 48 subjects less 39 are at least 9. They also account for that design's mean excess.\n" +
	"- **The rest**, up to 0.8 subjects, 1.1 points of stage 2 or one step of a percentile, is of the size of the paper's simulation error, which importance sampling makes larger at 0.80."
