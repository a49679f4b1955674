package chart

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/recorder"

	"twostage/analysis"
)

// drawn returns a figure's texts, and fails if a line leaves the canvas.
func drawn(t *testing.T, f Figure, width vg.Length) []string {
	t.Helper()
	var c recorder.Canvas
	height := f.Height(width)
	f.Draw(draw.NewCanvas(&c, width, height), Light())
	var texts []string
	for _, action := range c.Actions {
		switch a := action.(type) {
		case *recorder.FillString:
			texts = append(texts, a.String)
		case *recorder.Stroke:
			for _, part := range a.Path {
				if p := part.Pos; !(p.X >= -1 && p.X <= width+1 && p.Y >= -1 && p.Y <= height+1) {
					t.Fatalf("%T draws at %v, outside %v × %v", f, p, width, height)
				}
			}
		}
	}
	return texts
}

func TestFiguresStayInBoundsAndCarryTheirLabels(t *testing.T) {
	fit := analysis.Fit{Points: []analysis.Point{
		{Stage: 1, ID: "S-1", Sequence: analysis.TR, Pair: analysis.Pair{T: 1e-4, R: 3e5}, Residual: 9},
		{Stage: 2, ID: "S-2", Sequence: analysis.RT, Pair: analysis.Pair{T: 5, R: 5}},
	}}
	limits := analysis.Interval{0.8, 1.25}
	tree := Tree{End: Leaf{Text: "Continue"}, Rungs: []Rung{{Box: Box{Question: "Enough power?"}, Side: &Box{Question: "Within the limits?"}}}}
	for label, figure := range map[string]Figure{
		"empty":           XY{X: Axis{Label: "empty"}},
		"one point":       XY{Series: []Series{{Name: "one point", Mark: Bars, X: []float64{3}, Y: []float64{0}}}},
		"S-2":             SubjectValues(fit, "Cmax"),
		"RT, stage 2":     SubjectRatios(fit, limits),
		"Normal quantile": Beside{Residuals(fit), NormalQQ(fit)},
		"vast":            Intervals{{Label: "vast", Ratio: 1, CI: analysis.Interval{1e-200, 1e200}, Limits: limits}},
		"Continue":        tree,
	} {
		for _, width := range []vg.Length{380, 740} {
			if texts := drawn(t, figure, width); !slices.Contains(texts, label) {
				t.Errorf("%T at width %v has the texts %q, without %q", figure, width, texts, label)
			}
		}
	}
}

func TestAContourOfAParaboloidIsACircle(t *testing.T) {
	var f Contour
	for x := -2.0; x <= 2; x += 0.125 {
		f.Xs, f.Ys = append(f.Xs, x), append(f.Ys, x)
	}
	for _, x := range f.Xs {
		var row []float64
		for _, y := range f.Ys {
			row = append(row, x*x+y*y)
		}
		f.Z = append(f.Z, row)
	}
	lines := f.trace(1.21)
	if len(lines) != 1 || lines[0].X[0] != lines[0].X[len(lines[0].X)-1] {
		t.Fatalf("got %d lines, want one closed one", len(lines))
	}
	for i, x := range lines[0].X {
		if r := math.Hypot(x, lines[0].Y[i]); math.Abs(r-1.1) > 0.005 {
			t.Errorf("point %d lies at radius %v, want 1.1", i, r)
		}
	}
}
