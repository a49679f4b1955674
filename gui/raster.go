package gui

import (
	"image"
	"image/color"

	"fyne.io/fyne/v2"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"

	"twostage/analysis/chart"
	"twostage/storage/crashlog"
)

// rasteriser draws a chart at the screen's own resolution, once for each size.
func rasteriser(figure chart.Figure, points float64, p chart.Palette) func(width, height int) image.Image {
	var drawn image.Image
	return func(width, height int) (out image.Image) {
		bounds := image.Rect(0, 0, max(width, 1), max(height, 1))
		if drawn != nil && drawn.Bounds() == bounds {
			return drawn
		}
		// This runs while the window is painted, where no dialog can open.
		defer func() {
			if cause := recover(); cause != nil {
				fyne.LogError("a chart could not be drawn", crashlog.Record(cause))
				out = image.NewRGBA(bounds)
			}
		}()
		dpi := max(int(float64(width)/points*float64(vg.Inch)), 1)
		pixel := vg.Inch / vg.Length(dpi)
		c := vgimg.NewWith(vgimg.UseWH(vg.Length(bounds.Dx())*pixel, vg.Length(bounds.Dy())*pixel), vgimg.UseDPI(dpi), vgimg.UseBackgroundColor(color.Transparent))
		figure.Draw(draw.New(unkerned{c}), p)
		drawn = c.Image()
		return drawn
	}
}

// unkerned sets text a letter at a time. The image canvas kerns far too
// tightly at small sizes, and runs "111" together.
type unkerned struct{ *vgimg.Canvas }

func (c unkerned) FillString(face font.Face, at vg.Point, text string) {
	for _, letter := range text {
		c.Canvas.FillString(face, at, string(letter))
		at.X += face.Width(string(letter))
	}
}
