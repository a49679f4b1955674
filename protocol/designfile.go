package protocol

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/BurntSushi/toml"

	"twostage/analysis"
	"twostage/analysis/power"
)

// designFile is the TOML form of a design. A nil field keeps the preset's value.
type designFile struct {
	Method         *Method               `toml:"method"`
	N1             *int                  `toml:"n1"`
	N2             *int                  `toml:"n2"`
	Metrics        *[]string             `toml:"metrics"`
	Alpha1         *float64              `toml:"alpha1"`
	Alpha2         *float64              `toml:"alpha2"`
	Weights        *[]float64            `toml:"weights"`
	GMR            *float64              `toml:"gmr"`
	Power          *float64              `toml:"power"`
	PowerMethod    *power.Method         `toml:"power_method"`
	UseObservedGMR *bool                 `toml:"use_observed_gmr"`
	Limits         *[]float64            `toml:"limits"`
	CIDecimals     *int                  `toml:"ci_decimals"`
	MinN2          *int                  `toml:"min_n2"`
	CapN           *int                  `toml:"cap_n"`
	FutilityN      *int                  `toml:"futility_n"`
	FutilityCI     *[]float64            `toml:"futility_ci"`
	FutilityPE     *[]float64            `toml:"futility_pe"`
	PassedMetrics  *PassedMetrics        `toml:"passed_metrics"`
	Layout         *analysis.Layout      `toml:"layout"`
	Test           *analysis.Test        `toml:"test"`
	Dropout        *float64              `toml:"dropout"`
	ExpectedCV     *float64              `toml:"expected_cv"`
	Metric         map[string]metricFile `toml:"metric,omitempty"`
}

type metricFile struct {
	Limits *[]float64 `toml:"limits"`
	Role   Role       `toml:"role,omitempty"`
}

// ParseDesign reads a design file: a preset, and keys that override it.
func ParseDesign(text []byte) (Design, error) {
	var file designFile
	meta, err := toml.Decode(string(text), &file)
	if err != nil {
		return Design{}, fmt.Errorf("not a valid design file: %w", err)
	}
	var f findings
	for _, key := range meta.Undecoded() {
		f.require(false, key.String(), "is not a key of a design file")
	}
	// The decoder ignores case, and would pick either of gmr and GMR. It also
	// passes over a value where it expects a table.
	for _, key := range meta.Keys() {
		last, namesMetric := key[len(key)-1], key[0] == "metric" && len(key) == 2
		f.require(key[0] == strings.ToLower(key[0]) && (namesMetric || last == strings.ToLower(last)), key.String(), "keys are written in lower case")
		f.require(key.String() != "metric" || meta.Type(key...) == "Hash", "metric", "must be a table, such as [metric.AUC]; the list of names is metrics")
	}
	f.require(file.Method != nil, "method", `is needed, for example method = "potvin-b"`)
	if len(f) > 0 {
		return Design{}, errors.Join(f...)
	}
	preset, err := FindPreset(*file.Method)
	if err != nil {
		return Design{}, err
	}
	d := file.apply(preset.Design, &f)
	if len(f) > 0 {
		return Design{}, errors.Join(f...)
	}
	return d, d.Validate()
}

func override[T any](field, value *T) {
	if value != nil {
		*field = *value
	}
}

// overrideInterval takes an empty list as "off".
func (f *findings) overrideInterval(key string, field *analysis.Interval, value *[]float64) {
	switch {
	case value == nil:
	case len(*value) == 0:
		*field = analysis.Interval{}
	case len(*value) == 2:
		*field = analysis.Interval(*value)
		f.require(!field.IsZero(), key, "cannot be 0 to 0; an empty list, [], turns an option off")
	default:
		f.require(false, key, "needs two numbers, the lower and the upper end, not %d", len(*value))
	}
}

func (file designFile) apply(d Design, f *findings) Design {
	if file.Weights != nil {
		d = d.WithWeights(*file.Weights)
	}
	if file.MinN2 != nil {
		d.MinN2, d.MinN2Share = *file.MinN2, 0
	}
	// A combination test's level may be restated as published, to four decimals.
	level := func(field, value *float64) {
		if value != nil && (d.Rule != Combination || math.IsNaN(*value) || math.Abs(*value-*field) > 5e-5) {
			*field = *value
		}
	}
	level(&d.Alpha1, file.Alpha1)
	level(&d.Alpha2, file.Alpha2)
	override(&d.N1, file.N1)
	if d.Rule == GroupSequential {
		d.N2 = evenUp(d.N1)
	}
	override(&d.N2, file.N2)
	override(&d.Metrics, file.Metrics)
	override(&d.GMR, file.GMR)
	override(&d.Power, file.Power)
	override(&d.PowerMethod, file.PowerMethod)
	override(&d.UseObservedGMR, file.UseObservedGMR)
	override(&d.CIDecimals, file.CIDecimals)
	override(&d.CapN, file.CapN)
	override(&d.FutilityN, file.FutilityN)
	override(&d.PassedMetrics, file.PassedMetrics)
	override(&d.Layout, file.Layout)
	override(&d.Test, file.Test)
	override(&d.Dropout, file.Dropout)
	override(&d.ExpectedCV, file.ExpectedCV)
	f.overrideInterval("limits", &d.Limits, file.Limits)
	f.overrideInterval("futility_ci", &d.FutilityCI, file.FutilityCI)
	f.overrideInterval("futility_pe", &d.FutilityPE, file.FutilityPE)
	for name, m := range file.Metric {
		rule := MetricRule{Role: m.Role}
		f.overrideInterval("metric."+name+".limits", &rule.Limits, m.Limits)
		if d.MetricRules == nil {
			d.MetricRules = map[string]MetricRule{}
		}
		d.MetricRules[name] = rule
	}
	return d
}

func ifUsed[T any](d Design, key string, value T) *T {
	if !d.Uses(key) {
		return nil
	}
	return &value
}

func ends(i analysis.Interval) []float64 {
	if i.IsZero() {
		return []float64{}
	}
	return i[:]
}

// TOML writes the design as a design file that states every parameter in use.
func (d Design) TOML() ([]byte, error) {
	file := designFile{
		Method: &d.Method, N1: &d.N1, N2: ifUsed(d, "n2", d.N2), Metrics: &d.Metrics,
		Alpha1: ifUsed(d, "alpha1", d.Alpha1), Alpha2: ifUsed(d, "alpha2", d.Alpha2), Weights: ifUsed(d, "weights", d.Weights),
		GMR: &d.GMR, Power: &d.Power, PowerMethod: &d.PowerMethod, UseObservedGMR: ifUsed(d, "use_observed_gmr", d.UseObservedGMR),
		Limits: new(ends(d.Limits)), CIDecimals: &d.CIDecimals,
		CapN: ifUsed(d, "cap_n", d.CapN), FutilityN: ifUsed(d, "futility_n", d.FutilityN),
		FutilityCI: ifUsed(d, "futility_ci", ends(d.FutilityCI)), FutilityPE: ifUsed(d, "futility_pe", ends(d.FutilityPE)),
		PassedMetrics: ifUsed(d, "passed_metrics", d.PassedMetrics), Layout: &d.Layout, Test: ifUsed(d, "test", d.Test),
		Dropout: &d.Dropout, ExpectedCV: &d.ExpectedCV, Metric: map[string]metricFile{},
	}
	if d.MinN2Share == 0 {
		file.MinN2 = ifUsed(d, "min_n2", d.MinN2)
	} else if d.MinN2 != 0 {
		// The key replaces the preset's share of n1, so it must cover both floors.
		file.MinN2 = new(d.MinStage2())
	}
	for name, rule := range d.MetricRules {
		m := metricFile{Role: rule.Role}
		if !rule.Limits.IsZero() {
			m.Limits = new(rule.Limits[:])
		}
		file.Metric[name] = m
	}
	var out bytes.Buffer
	err := toml.NewEncoder(&out).Encode(file)
	return out.Bytes(), err
}
