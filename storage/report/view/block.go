// Package view turns results into headings, sentences, tables and figures.
// The desktop app, the terminal and the PDF render the same blocks, so all
// three give one account. The wording of blocks may change between releases.
package view

import "twostage/analysis/chart"

// Block is a Heading, Paragraph, Note, Problem, Callout, Facts, Table or Figure.
type Block interface{ block() }

// Heading titles the blocks that follow it within a section.
type Heading string

// Paragraph is running text.
type Paragraph string

// Note is small print that explains the block before it.
type Note string

// Problem says what is wrong with an input, beside that input.
type Problem string

// Callout is a conclusion or a warning. Its text says what its tone says.
type Callout struct {
	Tone chart.Tone
	Text string
}

// Fact is a labelled value.
type Fact struct{ Label, Value string }

// Facts is a list of labelled values.
type Facts []Fact

// Table has as many cells in each row as in Header. Renderers right-align the
// columns for which Numeric holds.
type Table struct {
	Caption string
	Header  []string
	Rows    [][]string
}

// Figure is a chart. The terminal leaves it out, so a table or a sentence
// beside it gives the figures that matter.
type Figure struct {
	Caption string
	Chart   chart.Figure
}

// Section is a titled run of blocks: a tab on screen, a chapter in the report.
type Section struct {
	Title  string
	Blocks []Block
}

func (Heading) block()   {}
func (Paragraph) block() {}
func (Note) block()      {}
func (Problem) block()   {}
func (Callout) block()   {}
func (Facts) block()     {}
func (Table) block()     {}
func (Figure) block()    {}

// Numeric reports whether every filled cell of a column is a figure.
func (t Table) Numeric(column int) bool {
	for _, row := range t.Rows {
		if !figureLike.MatchString(row[column]) {
			return false
		}
	}
	return column > 0
}
