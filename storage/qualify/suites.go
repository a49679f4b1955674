package qualify

import (
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"twostage/analysis"
	"twostage/analysis/power"
	"twostage/protocol"
	"twostage/protocol/plan"
	"twostage/protocol/plan/bayes"
	"twostage/protocol/plan/scaled"
	"twostage/storage"
	"twostage/storage/identity"
	"twostage/storage/pkfile"
	"twostage/storage/report"
	"twostage/storage/sample"
)

var suites = []struct {
	topic, source string
	run           func(*checker) error
}{
	{"Published examples", "The papers named in each check, as printed", published},
	{"Power of the two one-sided tests", "PowerTOST 1.5-7", tostPower},
	{"Whole trials, from file to decision", "R 4.2 lm, PowerTOST 1.5-7 and Power2Stage 0.5-4.9000, on synthetic trials", trials},
	{"Operating characteristics by quadrature", "A separate quadrature", integrated},
	{"Operating characteristics by simulation", "Power2Stage 0.5-4.9000; the tolerance is four standard errors of the difference", simulated},
	{"Scaled bioequivalence", "PowerTOST 1.5-7, a million simulated studies", scaledCriteria},
	{"Bayes stopping boundaries", "A separate backward induction", bayesBoundaries},
	{"The study file on this machine", "The steps of the built-in sample study", studyFile},
}

var usualLimits = analysis.Interval{0.8, 1.25}

// designKeys is a design in a reference file. Its JSON values are valid TOML too.
type designKeys map[string]json.RawMessage

func (k designKeys) design() (protocol.Design, error) {
	var text strings.Builder
	for _, key := range slices.Sorted(maps.Keys(k)) {
		fmt.Fprintf(&text, "%s = %s\n", key, k[key])
	}
	return protocol.ParseDesign([]byte(text.String()))
}

func tostPower(c *checker) error {
	return eachRow(c, "power.json", func(_ int, row struct {
		Alpha, GMR, CV, Exact, Nct, Shifted float64
		N                                   int
	},
	) error {
		expected := []float64{row.Exact, row.Nct, row.Shifted}
		for i, method := range []power.Method{power.Exact, power.Noncentral, power.Shifted} {
			found, err := power.TOST{Method: method, Alpha: [2]float64{row.Alpha, row.Alpha}, Limits: usualLimits, Ratio: row.GMR}.Crossover(row.CV, row.N)
			if err != nil {
				return err
			}
			c.near(fmt.Sprintf("%s, CV %g, ratio %g, n %d, α %g", method, row.CV, row.GMR, row.N, row.Alpha), expected[i], found, 1e-7)
		}
		return nil
	})
}

func trials(c *checker) error {
	return eachRow(c, "trials.json", func(number int, row struct {
		Design   designKeys
		CSV      string
		Expected struct{ Interim, Final *protocol.Look }
	},
	) error {
		d, err := row.Design.design()
		if err != nil {
			return err
		}
		read, err := pkfile.Read(pkfile.Request{File: pkfile.File{Name: "trial", Content: []byte(row.CSV)}, Layout: d.Layout, Metrics: d.Metrics})
		if err != nil {
			return err
		}
		interim, err := d.Interim(read.Data)
		if err != nil {
			return err
		}
		compareLooks(c, d, fmt.Sprintf("Trial %d (%s), interim", number, d.Method), *row.Expected.Interim, interim)
		if row.Expected.Final == nil {
			return nil
		}
		final, err := d.Final(interim, read.Data)
		if err == nil {
			compareLooks(c, d, fmt.Sprintf("Trial %d (%s), final", number, d.Method), *row.Expected.Final, final)
		}
		return err
	})
}

func compareLooks(c *checker, d protocol.Design, name string, expected, found protocol.Look) {
	relative := 1e-6
	if d.Rule == protocol.Combination {
		// The reference's critical value is itself approximate.
		relative = 2e-4
	}
	same(c, name+": outcome", expected.Outcome, found.Outcome)
	if expected.N2 > 0 {
		same(c, name+": n2", expected.N2, found.N2)
	}
	for i, m := range expected.Metrics {
		for end, side := range []string{"lower", "upper"} {
			c.near(fmt.Sprintf("%s: %s, %s limit", name, m.Name, side), m.CI[end], found.Metrics[i].CI[end], relative*m.CI[end])
		}
	}
}

type characteristicsRow struct {
	Design                designKeys
	CV, GMR               float64
	Sims                  int
	Integrated, Simulated *plan.Figures
}

func (row characteristicsRow) compute(c *checker, engine plan.Engine, studies int) (name string, _ plan.Point, _ error) {
	d, err := row.Design.design()
	if err != nil {
		return "", plan.Point{}, err
	}
	found, err := plan.Characterise(c.ctx, d, plan.Scenarios{CVs: []float64{row.CV}, GMRs: []float64{row.GMR}, Engine: engine, Studies: studies}, nil)
	if err != nil {
		return "", plan.Point{}, err
	}
	return fmt.Sprintf("%s, n1 %d, CV %g, ratio %g", d.Method, d.N1, row.CV, row.GMR), found.Points[0], nil
}

func integrated(c *checker) error {
	return eachRow(c, "operating-characteristics.json", func(_ int, row characteristicsRow) error {
		if row.Integrated == nil {
			return nil
		}
		name, found, err := row.compute(c, plan.Integrate, 0)
		if err == nil {
			c.near(name+": P(BE)", row.Integrated.Pass, found.Pass, 2e-5)
			c.near(name+": P(stage 2)", row.Integrated.Stage2, found.Stage2, 2e-5)
		}
		return err
	})
}

func simulated(c *checker) error {
	const studies = 200_000
	return eachRow(c, "operating-characteristics.json", func(_ int, row characteristicsRow) error {
		if row.Integrated != nil {
			return nil
		}
		name, found, err := row.compute(c, plan.Simulate, studies)
		if p := row.Simulated.Pass; err == nil {
			c.near(name+": P(BE)", p, found.Pass, 4*math.Sqrt(p*(1-p)*(1/float64(row.Sims)+1.0/studies)))
		}
		return err
	})
}

func scaledCriteria(c *checker) error {
	return eachRow(c, "scaled.json", func(_ int, row struct {
		CV, GMR, EMA, FDA float64
		N                 int
	},
	) error {
		for i, regulator := range []scaled.Regulator{scaled.EMA, scaled.FDA} {
			found, err := scaled.Study{Regulator: regulator, N: row.N}.Evaluate(row.CV, row.GMR)
			if err != nil {
				return err
			}
			c.near(fmt.Sprintf("%s, n %d, CV %g, ratio %g: P(BE)", strings.ToUpper(string(regulator)), row.N, row.CV, row.GMR), []float64{row.EMA, row.FDA}[i], found.PBE, 0.003)
		}
		return nil
	})
}

func bayesBoundaries(c *checker) error {
	return eachRow(c, "bayes.json", func(_ int, row struct {
		Loss               bayes.Loss
		C, S, Inner, Outer float64
	},
	) error {
		found, err := bayes.Boundaries(c.ctx, row.Loss, row.C, []float64{row.S})
		if err == nil {
			name := fmt.Sprintf("%s loss, c %g, s %g", row.Loss, row.C, row.S)
			c.near(name+": inner", row.Inner, found[0].Inner, 0.02)
			c.near(name+": outer", row.Outer, found[0].Outer, 0.02)
		}
		return err
	})
}

// studyFile conducts a study in a temporary folder.
func studyFile(c *checker) error {
	dir, err := os.MkdirTemp("", "twostage-")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(dir) }()
	chosen, path, pdf := sample.All()[1], filepath.Join(dir, "study"+storage.Extension), filepath.Join(dir, "report.pdf")
	study, err := chosen.Create(path, identity.Person{})
	if err != nil {
		return err
	}
	if err := chosen.Conduct(c.ctx, study); err != nil {
		return err
	}
	if err := report.ExportPDF(study, pdf, report.A4); err != nil {
		return err
	}
	content, err := os.ReadFile(pdf)
	if err != nil {
		return err
	}
	if study, err = storage.Open(path, identity.Person{}); err != nil {
		return err
	}
	state := study.State()
	_, err = state.TraceExport(content)
	same(c, "Phase after reopening", protocol.Completed, state.Phase())
	same(c, "Audit entries, one for each of seven actions", 7, len(state.Trail))
	same(c, "The audit chain verifies", true, state.Damage == nil)
	same(c, "The report is traced to its entry", true, err == nil)
	return nil
}
