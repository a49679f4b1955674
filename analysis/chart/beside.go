package chart

import (
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Beside sets two figures side by side.
type Beside [2]Figure

const gutter vg.Length = 12

// Height is that of the taller figure.
func (f Beside) Height(width vg.Length) vg.Length {
	return max(f[0].Height((width-gutter)/2), f[1].Height((width-gutter)/2))
}

// Draw gives each figure half of the width.
func (f Beside) Draw(c draw.Canvas, p Palette) {
	other := (c.Size().X + gutter) / 2
	f[0].Draw(draw.Crop(c, 0, -other, 0, 0), p)
	f[1].Draw(draw.Crop(c, other, 0, 0, 0), p)
}
