package report

import (
	"fmt"
	"slices"

	"twostage/storage/report/typeset"
)

// mark is a chapter or a heading within one.
type mark struct {
	title       string
	level, page int
	link        int
}

// placed is a strip on its way to a page.
type placed struct {
	typeset.Strip
	y       float64
	newPage bool
	// starts is the mark that the strip begins; names is the one that it lists
	// in the table of contents.
	starts, names *mark
}

var chapterFont = typeset.Font{Size: 15, Bold: true}

func unplaced(strips []typeset.Strip) []placed {
	out := make([]placed, len(strips))
	for i, s := range strips {
		out[i].Strip = s
	}
	return out
}

// layOut puts the title and the first chapter first, then the table of
// contents and the other chapters.
func (d *document) layOut() (pages [][]placed, marks []*mark) {
	palette := d.setter.Palette
	chapterTitle := func(title string) []placed {
		strips := unplaced(d.setter.Lines(title, chapterFont, palette.Ink))
		strips[0].Space, strips[0].starts, strips[len(strips)-1].Keep = 26, &mark{title: title}, true
		return strips
	}
	chapters := make([][]placed, len(d.Chapters))
	for i, c := range d.Chapters {
		chapters[i] = chapterTitle(fmt.Sprintf("%d  %s", i+1, c.Title))
		marks = append(marks, chapters[i][0].starts)
		for _, p := range unplaced(d.setter.Set(c.Blocks)) {
			if p.Heading != "" {
				p.starts = &mark{title: p.Heading, level: 1}
				marks = append(marks, p.starts)
			}
			chapters[i] = append(chapters[i], p)
		}
	}
	flow := slices.Concat(
		unplaced(d.setter.Lines(d.Kind, typeset.Font{Size: 12}, palette.Series[0])),
		unplaced(d.setter.Lines(d.Title, typeset.Font{Size: 19, Bold: true}, palette.Ink)),
		chapters[0])
	if len(chapters) > 1 {
		contents := append(chapterTitle("Contents"), d.contents(marks)...)
		marks = append(marks, contents[0].starts)
		// The last chapter is for signatures, which get a page of their own.
		contents[0].newPage, chapters[1][0].newPage, chapters[len(chapters)-1][0].newPage = true, true, true
		flow = slices.Concat(flow, contents, slices.Concat(chapters[1:]...))
	}
	return d.paginate(flow), marks
}

func (d *document) contents(marks []*mark) []placed {
	const indent, forNumber = 14, 40
	narrow := d.setter
	narrow.Width -= indent + forNumber
	var lines []placed
	for _, m := range marks {
		line := narrow.Lines(m.title, typeset.Font{Size: 10, Bold: m.level == 0}, narrow.Palette.Ink)[0]
		for i := range line.Texts {
			line.Texts[i].X += indent * float64(m.level)
		}
		line.Space = 6 - 5*float64(m.level)
		line.Boxes = []typeset.Box{{Y: line.Height, Width: d.setter.Width, Height: 0.3, Color: narrow.Palette.Grid}}
		lines = append(lines, placed{Strip: line, names: m})
	}
	return lines
}

func (d *document) paginate(flow []placed) [][]placed {
	top, bottom := float64(topMargin), d.size.Ht-bottomMargin
	for _, strip := range d.banner() {
		top += strip.Height
	}
	pages, y := [][]placed{nil}, top
	put := func(p placed) {
		if y > top {
			y += p.Space
		}
		if p.starts != nil {
			p.starts.page = len(pages)
		}
		p.y = y
		pages[len(pages)-1] = append(pages[len(pages)-1], p)
		y += p.Height
	}
	for i, p := range flow {
		need := p.Space + p.Height
		// Strips that belong together move together, unless they would fill most of a page.
		if run := runHeight(flow[i:]); (i == 0 || !flow[i-1].Keep) && run < 0.8*(bottom-top) {
			need = run
		}
		if y > top && (p.newPage || y+need > bottom) {
			pages, y = append(pages, nil), top
			for _, head := range unplaced(p.Repeat) {
				put(head)
			}
		}
		put(p)
	}
	return pages
}

// runHeight is the height of the first strip and of those it is kept with.
func runHeight(flow []placed) (height float64) {
	for _, p := range flow {
		if height += p.Space + p.Height; !p.Keep {
			break
		}
	}
	return height
}
