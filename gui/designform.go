package gui

import (
	"errors"
	"maps"
	"slices"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"

	"twostage/analysis"
	"twostage/analysis/power"
	"twostage/protocol"
)

// designForm edits a design. Its inputs are named by the keys of the design
// file, so that the design's own validation marks them.
type designForm struct {
	*form
	design protocol.Design
	// rules holds the inputs of each metric, which follow the list of metrics.
	rules *fyne.Container
}

var names = codec[[]string]{
	func(metrics []string) string { return strings.Join(metrics, ", ") },
	func(text string) (metrics []string, _ error) {
		for name := range strings.FieldsFuncSeq(text, func(r rune) bool { return r == ',' || r == ';' }) {
			if name = strings.TrimSpace(name); name != "" {
				metrics = append(metrics, name)
			}
		}
		return metrics, nil
	},
}

func newDesignForm(design protocol.Design, onChanged func(), onLayout func()) *designForm {
	f := &designForm{form: newForm(onChanged), design: design.Clone(), rules: container.NewVBox()}
	f.addSizes()
	f.box.Add(bold("Metrics"))
	f.addMetrics()
	if design.Rule != protocol.SingleStage {
		f.box.Add(bold("Stage 2 and futility"))
		f.addStage2()
	}
	f.box.Add(bold("Analysis"))
	f.addAnalysis(onLayout)
	return f
}

// bindUsed adds an entry if the design's rule has a use for its key.
func bindUsed[T any](f *designForm, in input, c codec[T], variable *T) {
	if f.design.Uses(in.name) {
		bindEntry(f.form, in, c, variable)
	}
}

func (f *designForm) addSizes() {
	d := &f.design
	bindUsed(f, input{"n1", "Stage 1 size, n1", "Evaluable subjects; at least 12 for a submission."}, optional(whole), &d.N1)
	bindUsed(f, input{"n2", "Stage 2 size, n2", "Fixed now, whatever stage 1 shows."}, whole, &d.N2)
	bindUsed(f, input{"expected_cv", "Expected CV (%)", "Your best guess. It is used for planning only."}, cvPercent, &d.ExpectedCV)
	bindUsed(f, input{"gmr", "Planned ratio (%)", "The T/R for which power is computed."}, ratioPercent, &d.GMR)
	bindUsed(f, input{"power", "Target power (%)", "Usually 80 or 90."}, percent(50, 99.9), &d.Power)
	bindUsed(f, input{"alpha1", "α in stage 1", "One-sided; 0.0294 gives a 94.12% interval."}, number, &d.Alpha1)
	bindUsed(f, input{"alpha2", "α in stage 2", "The level of the pooled analysis."}, number, &d.Alpha2)
	if d.Uses("weights") {
		addEntry(f.form, input{"weights", "Weights of stage 1", "One gives the standard test, several the maximum test. α follows from them."},
			list(number), d.Weights, func(weights []float64) { *d = d.WithWeights(weights) })
	}
	bindUsed(f, input{"dropout", "Dropouts (%)", "Sets the number of subjects to dose."}, percent(0, 90), &d.Dropout)
}

func (f *designForm) addMetrics() {
	d := &f.design
	addEntry(f.form, input{"metrics", "Metrics", "Their names, with commas between them."}, names, d.Metrics, func(metrics []string) {
		d.Metrics = metrics
		maps.DeleteFunc(d.MetricRules, func(name string, _ protocol.MetricRule) bool { return !slices.Contains(metrics, name) })
		f.addRules()
	})
	bindUsed(f, input{"limits", "Limits (%)", "For every metric without limits of its own."}, ratios, &d.Limits)
	f.box.Add(f.rules)
	f.addRules()
}

func (f *designForm) addRules() {
	d := &f.design
	isRule := func(name string) bool { return strings.HasPrefix(name, "metric.") }
	maps.DeleteFunc(f.fields, func(name string, _ *field) bool { return isRule(name) })
	maps.DeleteFunc(f.unreadable, func(name string, _ error) bool { return isRule(name) })
	rules := *f.form
	rules.box = f.rules
	f.rules.RemoveAll()
	for _, metric := range d.Metrics {
		// A design file may spell the metric in another case.
		key := metric
		for name := range d.MetricRules {
			if strings.EqualFold(name, metric) {
				key = name
			}
		}
		own := d.MetricRules[key]
		store := func() {
			if d.MetricRules == nil {
				d.MetricRules = map[string]protocol.MetricRule{}
			}
			if d.MetricRules[key] = own; own.Limits.IsZero() && (own.Role == "" || own.Role == protocol.Primary) {
				delete(d.MetricRules, key)
			}
		}
		addChoice(&rules, input{"metric." + key + ".role", metric + " is judged", "A secondary metric is reported and decides nothing."}, d.RuleFor(metric).Role,
			func(role protocol.Role) { own.Role = role; store() },
			option[protocol.Role]{protocol.Primary, "By interval"}, option[protocol.Role]{protocol.PointEstimate, "By ratio"}, option[protocol.Role]{protocol.Secondary, "Secondary"})
		addEntry(&rules, input{"metric." + key + ".limits", metric + " limits (%)", "Optional; 90 – 111.11 for a narrow index."}, optional(ratios), own.Limits,
			func(limits analysis.Interval) { own.Limits = limits; store() })
	}
}

func (f *designForm) addStage2() {
	d := &f.design
	if d.Uses("min_n2") {
		share := d.MinN2Share
		addEntry(f.form, input{"min_n2", "Smallest n2", "Leave it empty for the method's own floor."}, optional(whole), d.MinN2, func(n int) {
			if d.MinN2, d.MinN2Share = n, 0; n == 0 {
				d.MinN2Share = share
			}
		})
	}
	bindUsed(f, input{"cap_n", "Cap on total N", "Optional. Stage 2 is trimmed to fit."}, optional(whole), &d.CapN)
	bindUsed(f, input{"futility_n", "Futile above N", "Optional. Stop if more subjects are needed."}, optional(whole), &d.FutilityN)
	bindUsed(f, input{"futility_ci", "Futility by CI (%)", "Optional. Stop if the 90% CI lies wholly outside."}, optional(ratios), &d.FutilityCI)
	bindUsed(f, input{"futility_pe", "Futility by ratio (%)", "Optional. Stop if the ratio lies outside."}, optional(ratios), &d.FutilityPE)
	if d.Uses("use_observed_gmr") {
		bindChoice(f.form, input{"use_observed_gmr", "Ratio for n2", "The observed ratio can call for very large stages."}, &d.UseObservedGMR,
			option[bool]{false, "Planned"}, option[bool]{true, "Observed"})
	}
	bindChoice(f.form, input{"passed_metrics", "An early pass", "For a metric that passes while another continues."}, &d.PassedMetrics,
		option[protocol.PassedMetrics]{protocol.Retest, "Is retested"}, option[protocol.PassedMetrics]{protocol.Keep, "Stands"})
}

func (f *designForm) addAnalysis(onLayout func()) {
	d := &f.design
	addChoice(f.form, input{"layout", "Layout", "Most methods were studied for one layout only."}, d.Layout, func(layout analysis.Layout) {
		d.Layout = layout
		onLayout()
	}, option[analysis.Layout]{analysis.Crossover, "Crossover"}, option[analysis.Layout]{analysis.Parallel, "Parallel"})
	if d.Uses("test") {
		bindChoice(f.form, input{"test", "Test", "Welch's test allows unequal variances."}, &d.Test,
			option[analysis.Test]{analysis.Welch, "Welch"}, option[analysis.Test]{analysis.PooledT, "Pooled t"})
	}
	bindChoice(f.form, input{"power_method", "Power method", "Use the one that the method's source used."}, &d.PowerMethod,
		option[power.Method]{power.Exact, "Exact"}, option[power.Method]{power.Noncentral, "Noncentral t"}, option[power.Method]{power.Shifted, "Shifted t"})
	bindUsed(f, input{"ci_decimals", "Decimals of the CI", "Rounded once, in percent; -1 for no rounding."}, whole, &d.CIDecimals)
}

// value returns the design, or marks what is wrong with it.
func (f *designForm) value() (protocol.Design, error) {
	return f.design.Clone(), errors.Join(f.mark(f.design.Validate())...)
}
