package protocol

import (
	"fmt"
	"strconv"
	"strings"

	"twostage/analysis"
)

func percent(x float64) string { return fmt.Sprintf("%.2f%%", 100*x) }

// short prints a number to at most that many decimals, without trailing zeros.
func short(x float64, decimals int) string {
	return strings.TrimSuffix(strings.TrimRight(strconv.FormatFloat(x, 'f', decimals, 64), "0"), ".")
}

func shortPercent(x float64) string { return short(100*x, 3) + "%" }

func level(alpha float64) string { return "α = " + short(alpha, 5) }

func coverage(alpha float64) string { return short(100*(1-2*alpha), 2) + "% CI" }

func span(i analysis.Interval, decimals int) string {
	return fmt.Sprintf("%.*f–%.*f%%", decimals, 100*i[0], decimals, 100*i[1])
}

func cvRange(i analysis.Interval) string { return span(i, 0) }

// list joins words as "a, b and c".
func list(words []string) string {
	if len(words) < 2 {
		return strings.Join(words, "")
	}
	return strings.Join(words[:len(words)-1], ", ") + " and " + words[len(words)-1]
}

// FormatCI prints an interval in percent, to the decimals at which the design
// compares it with the limits.
func (d Design) FormatCI(ci analysis.Interval) string {
	if d.CIDecimals == Unrounded {
		return span(ci, 4)
	}
	return span(ci, d.CIDecimals)
}

func (d Design) groupWord() string {
	if d.Layout == analysis.Parallel {
		return "group"
	}
	return "sequence"
}
