package typeset

import (
	"fmt"
	"strings"
	"sync"
	"unicode"

	"codeberg.org/go-fonts/liberation/liberationsansbold"
	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"golang.org/x/image/font"
	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"golang.org/x/text/unicode/norm"
)

// Font is Liberation Sans, the face of the charts too, at a size in points.
type Font struct {
	Size float64
	Bold bool
}

// TTF returns the font's file.
func (f Font) TTF() []byte {
	if f.Bold {
		return liberationsansbold.TTF
	}
	return liberationsansregular.TTF
}

// advances holds the width in em of each character that a face has. It stops at
// U+FFFF, as the PDF library does.
type advances map[rune]float64

func readAdvances(f Font) advances {
	widths := advances{}
	face, err := sfnt.Parse(f.TTF())
	if err != nil {
		return widths
	}
	var buffer sfnt.Buffer
	em := fixed.I(int(face.UnitsPerEm()))
	for r := ' '; r <= 0xFFFF; r++ {
		if glyph, err := face.GlyphIndex(&buffer, r); err == nil && glyph != 0 {
			if advance, err := face.GlyphAdvance(&buffer, glyph, em, font.HintingNone); err == nil {
				widths[r] = float64(advance) / float64(em)
			}
		}
	}
	return widths
}

var faces = sync.OnceValues(func() (regular, bold advances) {
	return readAdvances(Font{}), readAdvances(Font{Bold: true})
})

// Width measures text without kerning. A character that the face lacks counts
// as one em, which is what a screen's fallback font takes.
func (f Font) Width(text string) float64 {
	widths, bold := faces()
	if f.Bold {
		widths = bold
	}
	var sum float64
	for _, r := range text {
		if w, ok := widths[r]; ok {
			sum += w
		} else {
			sum++
		}
	}
	return sum * f.Size
}

// Printable writes each character that a page cannot show as its code point,
// like [U+4E2D]. Hebrew is among them, as lines are set from left to right only.
func Printable(text string) string {
	regular, bold := faces()
	var out strings.Builder
	for _, r := range norm.NFC.String(text) {
		_, inRegular := regular[r]
		_, inBold := bold[r]
		switch {
		case r == '\n':
			out.WriteRune(r)
		case unicode.IsSpace(r):
			out.WriteByte(' ')
		case inRegular && inBold && unicode.IsGraphic(r) && !unicode.Is(unicode.Hebrew, r):
			out.WriteRune(r)
		default:
			fmt.Fprintf(&out, "[U+%04X]", r)
		}
	}
	return out.String()
}

// slack absorbs the rounding in a width that was computed from the text itself.
const slack = 1e-6

// Wrap breaks text into lines no wider than width: at line ends, at spaces and,
// where a word is too long, within it. Empty text is one empty line.
func (f Font) Wrap(text string, width float64) []string {
	var lines []string
	for paragraph := range strings.SplitSeq(strings.TrimSpace(text), "\n") {
		line := ""
		for word := range strings.FieldsSeq(paragraph) {
			if line != "" && f.Width(line+" "+word) <= width+slack {
				line += " " + word
				continue
			}
			if line != "" {
				lines = append(lines, line)
			}
			start, used := 0, 0.0
			for i, r := range word {
				w := f.Width(string(r))
				if used += w; used > width+slack && i > start {
					lines, start, used = append(lines, word[start:i]), i, w
				}
			}
			line = word[start:]
		}
		lines = append(lines, line)
	}
	return lines
}
