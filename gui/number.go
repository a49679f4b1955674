package gui

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"twostage/analysis"
)

// codec writes a value into an entry and reads it back.
type codec[T any] struct {
	format func(T) string
	parse  func(string) (T, error)
}

var (
	plainNumber = regexp.MustCompile(`^-?(\d+[.,]?\d*|[.,]\d+)$`)
	// thousands is a comma that could be a decimal mark or a separator.
	thousands = regexp.MustCompile(`^-?[1-9]\d{0,2},\d{3}$`)
	// between parts the items of a list or the ends of a range. A comma needs
	// a space after it, as it may be a decimal mark.
	between = regexp.MustCompile(`\s*(?:[–;-]|\bto\b|,\s)\s*|\s+`)
)

// parseScaled shifts the point in the text, so that 111.11% is the very 1.1111 of a design file.
func parseScaled(text, exponent string) (float64, error) {
	text = strings.TrimSpace(strings.TrimSuffix(strings.TrimSpace(text), "%"))
	if thousands.MatchString(text) {
		return 0, fmt.Errorf("%s can be read in two ways: leave the comma out, or use a point", text)
	}
	x, err := strconv.ParseFloat(strings.Replace(text, ",", ".", 1)+exponent, 64)
	if err != nil || !plainNumber.MatchString(text) {
		return 0, errors.New("enter a number")
	}
	return x, nil
}

func formatNumber(x float64) string { return strconv.FormatFloat(math.Round(x*1e8)/1e8, 'f', -1, 64) }

func parseCount(text string) (int, error) {
	n, err := strconv.Atoi(strings.TrimSpace(text))
	if err != nil {
		return 0, errors.New("enter a whole number")
	}
	return n, nil
}

var (
	number = codec[float64]{formatNumber, func(text string) (float64, error) { return parseScaled(text, "") }}
	whole  = codec[int]{strconv.Itoa, parseCount}

	cvPercent    = percent(1, 200)
	ratioPercent = percent(10, 1000)
	// ratios is a range of ratios in percent.
	ratios = interval(ratioPercent)
)

// percent shows a fraction in percent, and takes one from lo to hi percent.
func percent(lo, hi float64) codec[float64] {
	return codec[float64]{
		func(x float64) string { return formatNumber(math.Round(x*1e6) / 1e4) },
		func(text string) (float64, error) {
			x, err := parseScaled(text, "e-2")
			if err == nil && (x < lo/100-1e-12 || x > hi/100+1e-12) {
				err = fmt.Errorf("enter a percentage from %g to %g", lo, hi)
			}
			return x, err
		},
	}
}

// optional shows the zero value as an empty entry.
func optional[T comparable](c codec[T]) codec[T] {
	var zero T
	return codec[T]{
		func(value T) string {
			if value == zero {
				return ""
			}
			return c.format(value)
		},
		func(text string) (T, error) {
			if strings.TrimSpace(text) == "" {
				return zero, nil
			}
			return c.parse(text)
		},
	}
}

// list is for values that are not negative.
func list[T any](c codec[T]) codec[[]T] {
	return codec[[]T]{
		func(values []T) string {
			texts := make([]string, len(values))
			for i, v := range values {
				texts[i] = c.format(v)
			}
			return strings.Join(texts, "; ")
		},
		func(text string) (values []T, _ error) {
			for _, item := range between.Split(strings.Trim(text, " ;,"), -1) {
				v, err := c.parse(item)
				if err != nil {
					return nil, fmt.Errorf("%w; separate several with semicolons", err)
				}
				values = append(values, v)
			}
			return values, nil
		},
	}
}

// optionalList takes an empty entry as no values.
func optionalList[T any](c codec[T]) codec[[]T] {
	values := list(c)
	return codec[[]T]{values.format, func(text string) ([]T, error) {
		if strings.TrimSpace(text) == "" {
			return nil, nil
		}
		return values.parse(text)
	}}
}

func interval(c codec[float64]) codec[analysis.Interval] {
	return codec[analysis.Interval]{
		func(i analysis.Interval) string { return c.format(i[0]) + " – " + c.format(i[1]) },
		func(text string) (i analysis.Interval, err error) {
			ends := between.Split(strings.TrimSpace(text), -1)
			if len(ends) != 2 {
				return i, errors.New("enter the lower and the upper end, with a dash between them")
			}
			for k, end := range ends {
				if i[k], err = c.parse(end); err != nil {
					return i, err
				}
			}
			if i[0] > i[1] {
				err = errors.New("enter the lower end first")
			}
			return i, err
		},
	}
}
