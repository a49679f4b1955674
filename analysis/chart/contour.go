package chart

import (
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Contour draws the lines along which Z[i][j], the value at Xs[i] and Ys[j],
// equals each level.
type Contour struct {
	X, Y   Axis
	Xs, Ys []float64
	Z      [][]float64
	Levels []Rule
}

// Height is that of an XY.
func (Contour) Height(width vg.Length) vg.Length { return XY{}.Height(width) }

// Draw paints each level as a series, named in the legend.
func (f Contour) Draw(c draw.Canvas, p Palette) {
	xy := XY{X: f.X, Y: f.Y}
	if len(f.Xs) > 1 && len(f.Ys) > 1 {
		xy.X.Min, xy.X.Max, xy.Y.Min, xy.Y.Max = f.Xs[0], f.Xs[len(f.Xs)-1], f.Ys[0], f.Ys[len(f.Ys)-1]
	}
	for _, level := range f.Levels {
		lines := f.trace(level.At)
		if len(lines) > 0 {
			lines[0].Name = level.Label
		}
		xy.Series = append(xy.Series, lines...)
	}
	xy.Draw(c, p)
}

// edge joins a grid node to its neighbour above or to the right.
type edge struct {
	i, j int
	up   bool
}

func (e edge) end() (i, j int) {
	if e.up {
		return e.i, e.j + 1
	}
	return e.i + 1, e.j
}

// trace finds a level's lines by marching squares. gonum's plotter.Contour
// does not hand out its lines, which the legend and the dashes need.
func (f Contour) trace(level float64) []Series {
	neighbours := map[edge][]edge{}
	var all []edge
	for i := 0; i+1 < len(f.Xs); i++ {
		for j := 0; j+1 < len(f.Ys); j++ {
			var crossed []edge
			for _, e := range []edge{{i, j, false}, {i + 1, j, true}, {i, j + 1, false}, {i, j, true}} {
				if ei, ej := e.end(); (f.Z[e.i][e.j] < level) != (f.Z[ei][ej] < level) {
					crossed = append(crossed, e)
				}
			}
			for k, e := range crossed {
				neighbours[e] = append(neighbours[e], crossed[k^1])
			}
			all = append(all, crossed...)
		}
	}
	var lines []Series
	done := map[edge]bool{}
	// Open lines are followed from an end; what is left are loops.
	for _, degree := range []int{1, 2} {
		for _, start := range all {
			if done[start] || len(neighbours[start]) != degree {
				continue
			}
			var line Series
			for e := start; !done[e]; {
				done[e] = true
				f.addCrossing(&line, e, level)
				for _, next := range neighbours[e] {
					if !done[next] {
						e = next
					}
				}
			}
			if degree == 2 {
				f.addCrossing(&line, start, level)
			}
			lines = append(lines, line)
		}
	}
	return lines
}

func (f Contour) addCrossing(line *Series, e edge, level float64) {
	i, j := e.end()
	t := (level - f.Z[e.i][e.j]) / (f.Z[i][j] - f.Z[e.i][e.j])
	line.X = append(line.X, f.Xs[e.i]+t*(f.Xs[i]-f.Xs[e.i]))
	line.Y = append(line.Y, f.Ys[e.j]+t*(f.Ys[j]-f.Ys[e.j]))
}
