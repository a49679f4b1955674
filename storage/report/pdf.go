package report

import (
	"fmt"
	"image/color"
	"io"
	"strconv"
	"time"

	"github.com/jung-kurt/gofpdf"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"twostage/analysis/chart"
	"twostage/storage"
	"twostage/storage/report/typeset"
	"twostage/storage/report/view"
)

// Paper is a page size.
type Paper string

// The page sizes.
const (
	A4     Paper = "a4"
	Letter Paper = "letter"
)

// Document is the content of a PDF.
type Document struct {
	// Kind says what the document is, and Title what it is about.
	Kind, Title string
	// Banner, if any, heads every page. Footer is one line.
	Banner, Footer string
	// Keywords are ASCII, and stay readable in the file's bytes.
	Keywords string
	Made     time.Time
	// The first chapter follows the title; the table of contents comes next.
	Chapters []view.Section
}

// The margins, in points: 25 mm on the left for binding, 18 mm on the right.
const (
	leftMargin, rightMargin = 71, 51
	topMargin, bottomMargin = 68, 66
)

var marginFont = typeset.Font{Size: 9}

// document is a Document being written.
type document struct {
	Document
	pdf    *gofpdf.Fpdf
	size   gofpdf.SizeType
	setter typeset.Setter
}

// WritePDF writes the document. The same document gives the same bytes.
func (doc Document) WritePDF(w io.Writer, paper Paper) (err error) {
	// The library and the charts panic on what they cannot draw, as a damaged study may hold.
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("the PDF could not be drawn: %v", cause)
		}
	}()
	size, ok := map[Paper]gofpdf.SizeType{A4: {Wd: 595.28, Ht: 841.89}, Letter: {Wd: 612, Ht: 792}}[paper]
	if !ok {
		return fmt.Errorf("%q is no paper size: use %s or %s", paper, A4, Letter)
	}
	d := document{
		Document: doc, size: size, pdf: gofpdf.NewCustom(&gofpdf.InitType{UnitStr: "pt", Size: size}),
		setter: typeset.Setter{Width: size.Wd - leftMargin - rightMargin, Palette: chart.Light(), Print: true},
	}
	d.describe()
	pages, marks := d.layOut()
	for i := range marks {
		marks[i].link = d.pdf.AddLink()
	}
	for i, page := range pages {
		d.pdf.AddPage()
		if i == 0 {
			// Naming an opacity makes the library declare PDF 1.4, which submissions need.
			d.pdf.SetAlpha(1, "Normal")
		}
		d.margins(i+1, len(pages))
		for _, p := range page {
			d.draw(p.Strip, p.y)
			if p.starts != nil {
				d.pdf.Bookmark(typeset.Printable(p.starts.title), p.starts.level, p.y)
				d.pdf.SetLink(p.starts.link, p.y, i+1)
			}
			if p.names != nil {
				d.textRight(strconv.Itoa(p.names.page), p.Texts[0].Font, p.y+p.Texts[len(p.Texts)-1].Baseline)
				d.pdf.Link(leftMargin, p.y, d.setter.Width, p.Height, p.names.link)
			}
		}
	}
	return d.pdf.Output(w)
}

func (d *document) describe() {
	// The library writes into the font's bytes, so it gets copies.
	d.pdf.AddUTF8FontFromBytes("sans", "", append([]byte(nil), typeset.Font{}.TTF()...))
	d.pdf.AddUTF8FontFromBytes("sans", "B", append([]byte(nil), typeset.Font{Bold: true}.TTF()...))
	d.pdf.SetAutoPageBreak(false, 0)
	d.pdf.SetCatalogSort(true)
	d.pdf.SetCreationDate(d.Made.UTC())
	d.pdf.SetModificationDate(d.Made.UTC())
	d.pdf.SetTitle(typeset.Printable(d.Kind+": "+d.Title), true)
	d.pdf.SetCreator("TwoStage "+storage.Version(), false)
	d.pdf.SetKeywords(d.Keywords, false)
}

func (d *document) banner() []typeset.Strip {
	if d.Banner == "" {
		return nil
	}
	return d.setter.Lines(d.Banner, typeset.Font{Size: 9, Bold: true}, d.setter.Palette.Bad)
}

// margins draws the running head, the banner and the foot.
func (d *document) margins(page, pages int) {
	palette, foot := d.setter.Palette, d.size.Ht-bottomMargin+14
	title := marginFont.Wrap(typeset.Printable(d.Title), d.setter.Width-marginFont.Width(d.Kind)-30)
	if len(title) > 1 {
		title[0] += "…"
	}
	margin := func(text string, baseline float64) {
		d.text(typeset.Text{Font: marginFont, Color: palette.Muted, Text: text}, leftMargin, baseline)
	}
	margin(title[0], topMargin-24)
	d.textRight(d.Kind, marginFont, topMargin-24)
	for _, y := range []float64{topMargin - 19, foot} {
		d.box(typeset.Box{Width: d.setter.Width, Height: 0.6, Color: palette.Grid}, y)
	}
	y := float64(topMargin - 12)
	for _, strip := range d.banner() {
		d.draw(strip, y)
		y += strip.Height
	}
	margin(typeset.Printable(d.Footer), foot+13)
	margin("TwoStage "+storage.Version()+", "+d.Made.UTC().Format(time.DateTime+" UTC"), foot+25)
	d.textRight(fmt.Sprintf("Page %d of %d", page, pages), marginFont, foot+25)
}

func (d *document) draw(s typeset.Strip, y float64) {
	for _, b := range s.Boxes {
		d.box(b, y)
	}
	for _, t := range s.Texts {
		d.text(t, leftMargin, y)
	}
	if s.Chart != nil {
		c := &canvas{d, []color.Color{color.Black}}
		c.Push()
		c.Translate(vg.Point{X: leftMargin, Y: vg.Length(d.size.Ht - y - s.Height)})
		s.Chart.Draw(draw.NewCanvas(c, vg.Length(d.setter.Width), vg.Length(s.Height)), d.setter.Palette)
		c.Pop()
	}
}

func (d *document) box(b typeset.Box, y float64) {
	d.pdf.SetFillColor(onWhite(b.Color))
	d.pdf.Rect(leftMargin+b.X, y+b.Y, b.Width, b.Height, "F")
}

func (d *document) text(t typeset.Text, x, y float64) {
	style := ""
	if t.Font.Bold {
		style = "B"
	}
	d.pdf.SetFont("sans", style, t.Font.Size)
	d.pdf.SetTextColor(onWhite(t.Color))
	d.pdf.Text(x+t.X, y+t.Baseline, t.Text)
}

func (d *document) textRight(text string, font typeset.Font, baseline float64) {
	d.text(typeset.Text{Font: font, Color: d.setter.Palette.Muted, Text: text}, d.size.Wd-rightMargin-font.Width(text), baseline)
}
