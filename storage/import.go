package storage

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"twostage/analysis"
	"twostage/protocol"
	"twostage/storage/pkfile"
)

// Import is one version of a stage's data.
type Import struct {
	Entry  Entry  `json:"-"`
	Stage  int    `json:"stage"`
	File   string `json:"file"`
	SHA256 string `json:"sha256"`
	// Content is the file, byte for byte.
	Content []byte           `json:"-"`
	Options pkfile.Options   `json:"options"`
	Data    analysis.Dataset `json:"data"`
	// Unusable lists the cells, such as BLQ, that were set aside with a reason.
	Unusable []pkfile.ExcludedValue `json:"unusable,omitempty"`
	Warnings []string               `json:"warnings,omitempty"`
	// Changes are those from the version that this one replaced.
	Changes []pkfile.Change `json:"changes,omitempty"`
	// Late marks a replacement made after a treatment comparison was recorded.
	Late bool `json:"-"`
	// SupersededBy is the entry that replaced this version, or 0.
	SupersededBy int `json:"-"`
}

// ImportTask is the import of stage 1 or 2.
func ImportTask(stage int) protocol.Task {
	if stage == 2 {
		return protocol.ImportStage2
	}
	return protocol.ImportStage1
}

// ImportOptions offers the choices of the last import for the next file.
func (s State) ImportOptions() pkfile.Options {
	if len(s.Imports) == 0 {
		return pkfile.Options{}
	}
	return s.Imports[len(s.Imports)-1].Options.ForNextFile()
}

// Preview reads a file as Import would, and changes nothing. The preview's data
// are the stage's alone, and its problems and warnings include those that arise
// from the rest of the study. The changes are from the stage's present data.
func (s State) Preview(stage int, file pkfile.File, options pkfile.Options) (pkfile.Preview, []pkfile.Change, error) {
	if stage != 1 && stage != 2 {
		return pkfile.Preview{}, nil, fmt.Errorf("the stage must be 1 or 2, not %d", stage)
	}
	if err := s.Phase().Allows(ImportTask(stage)); err != nil {
		return pkfile.Preview{}, nil, err
	}
	p, err := pkfile.Inspect(pkfile.Request{File: file, Layout: s.Design.Layout, Metrics: s.Design.Metrics, Stage: stage, Options: options})
	if err != nil || !p.Ready() {
		return p, nil, err
	}
	other := p.Data.Stage(3 - stage)
	p.Data = p.Data.Stage(stage)
	p.Excluded = slices.DeleteFunc(p.Excluded, func(v pkfile.ExcludedValue) bool { return v.Stage != stage })
	switch {
	case len(p.Data.Subjects) == 0:
		p.Problems = append(p.Problems, pkfile.Problem{Cause: fmt.Sprintf("the file has no rows of stage %d", stage)})
		return p, nil, nil
	case len(other.Subjects) > 0 && stage == 2:
		for _, c := range pkfile.Compare(s.Import(1).Data, other) {
			p.Problems = append(p.Problems, pkfile.Problem{Cause: "its stage-1 rows differ from those that the interim look used: " + c.String()})
		}
	case len(other.Subjects) > 0:
		p.Warnings = append(p.Warnings, fmt.Sprintf("The file also has %d subjects of stage 2. Only stage 1 is taken from it at this step.", len(other.Subjects)))
	}
	for _, w := range s.importWarnings(stage, p.Data) {
		if !slices.Contains(p.Warnings, w) {
			p.Warnings = append(p.Warnings, w)
		}
	}
	if old := s.Import(stage); old != nil {
		return p, pkfile.Compare(old.Data, p.Data), nil
	}
	return p, nil, nil
}

func (s State) importWarnings(stage int, data analysis.Dataset) []string {
	var warnings []string
	planned := s.Design.N1
	if stage == 2 {
		planned = s.N2()
		warnings = pkfile.CrossCheck(s.Import(1).Data, data)
	} else if second := s.Import(2); second != nil {
		warnings = pkfile.CrossCheck(data, second.Data)
	}
	if n, dosed := len(data.Subjects), s.Design.ToDose(planned); planned > 0 && (n < planned || n > dosed) {
		plan := fmt.Sprint(planned)
		if s.Design.Dropout > 0 {
			plan += fmt.Sprintf(" evaluable, with %d dosed", dosed)
		}
		warnings = append(warnings, fmt.Sprintf("Stage %d has %d subjects; the plan is %s.", stage, n, plan))
	}
	var standing []string
	for _, e := range s.Excluded() {
		if e.Stage == stage {
			standing = append(standing, e.Target())
		}
	}
	if len(standing) > 0 {
		warnings = append(warnings, "Exclusions made before this file was imported apply to it too: "+strings.Join(standing, ", ")+".")
	}
	return warnings
}

// Import takes a stage's rows from a file, and keeps the file. Where the stage
// has data already it is a correction: it needs a reason, and supersedes the
// results that rested on them. A file that cannot be taken gives a
// *pkfile.NotReadyError.
func (s *Study) Import(stage int, file pkfile.File, options pkfile.Options, reason string) (Import, error) {
	err := s.act(func(state State) (change, error) {
		p, changes, err := state.Preview(stage, file, options)
		if err != nil {
			return change{}, err
		}
		old := state.Import(stage)
		err = checkReason(reason, old != nil, fmt.Sprintf("stage %d already has data, and replacing them", stage))
		if !p.Ready() {
			err = errors.Join(&pkfile.NotReadyError{File: file.Name, Problems: p.Problems, Questions: p.Questions()}, err)
		}
		i := Import{
			Stage: stage, File: storable(file.Name), SHA256: checksum(file.Content),
			Options: p.Options, Data: p.Data, Unusable: p.Excluded, Warnings: p.Warnings, Changes: changes,
		}
		c := change{action: imported, new: i.summary() + "; read as: " + p.Options.String(), reason: reason, record: record{Import: &i}, file: &file}
		if old != nil {
			c.action, c.old = replaced, old.summary()
			c.new += "; " + summariseChanges(changes)
		}
		return c, err
	})
	if err != nil {
		return Import{}, err
	}
	return *s.State().Import(stage), nil
}

func (i Import) summary() string {
	return fmt.Sprintf("stage %d, %d subjects, from %s, SHA-256 %s", i.Stage, len(i.Data.Subjects), i.File, i.SHA256)
}

// summariseChanges names the first few; the entry's record has them all.
func summariseChanges(changes []pkfile.Change) string {
	const named = 10
	if len(changes) == 0 {
		return "no value changed"
	}
	var parts []string
	for _, c := range changes[:min(len(changes), named)] {
		parts = append(parts, c.String())
	}
	if len(changes) > named {
		parts = append(parts, fmt.Sprintf("and %d more", len(changes)-named))
	}
	return "changes: " + strings.Join(parts, "; ")
}
