package storage

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"twostage/protocol"
	"twostage/protocol/plan"
)

// Result is a look as it was recorded. It is never computed again.
type Result struct {
	Entry Entry `json:"-"`
	// Stage is 1 for the interim look and 2 for the final analysis.
	Stage int           `json:"stage"`
	Look  protocol.Look `json:"look"`
	// Risk is set for the interim look.
	Risk *plan.InterimRisk `json:"risk,omitempty"`
	// Otherwise is the look without the late exclusions and restorations.
	Otherwise *protocol.Look `json:"otherwise,omitempty"`
	// SupersededBy is the entry whose correction outdated the result, or 0.
	SupersededBy int `json:"-"`
}

// RecordInterim makes the interim look and stores it.
func (s *Study) RecordInterim(ctx context.Context, progress plan.Progress) (Result, error) {
	return s.record(func(state State) (Result, error) {
		if err := state.Phase().Allows(protocol.RecordInterim); err != nil {
			return Result{}, err
		}
		r, err := state.bothWays(1, func(history []Exclusion) (protocol.Look, error) {
			return state.Design.Interim(state.analysed(history))
		})
		if err != nil {
			return Result{}, err
		}
		risk, err := plan.AssessInterim(ctx, state.Design, r.Look, progress)
		if err != nil && ctx.Err() == nil {
			// The decision does not rest on these figures, and must not wait for them.
			r.Look.Warnings = append(r.Look.Warnings, fmt.Sprintf("The type I error at this study's size could not be computed: %v.", err))
			return r, nil
		}
		r.Risk = &risk
		return r, err
	})
}

// RecordFinal makes the final analysis and stores it.
func (s *Study) RecordFinal() (Result, error) {
	return s.record(func(state State) (Result, error) {
		if err := state.Phase().Allows(protocol.RecordFinal); err != nil {
			return Result{}, err
		}
		interim := state.Result(1)
		return state.bothWays(2, func(history []Exclusion) (protocol.Look, error) {
			first := interim.Look
			if len(history) < len(state.Exclusions) && interim.Otherwise != nil {
				first = *interim.Otherwise
			}
			return state.Design.Final(first, state.analysed(history))
		})
	})
}

// bothWays makes a look with the exclusions in force and, if late ones bear on
// it, also with those that stood before any comparison was seen.
func (s State) bothWays(stage int, look func(history []Exclusion) (protocol.Look, error)) (Result, error) {
	r := Result{Stage: stage}
	var err error
	if r.Look, err = look(s.Exclusions); err != nil {
		return Result{}, err
	}
	early := slices.DeleteFunc(slices.Clone(s.Exclusions), func(e Exclusion) bool { return e.Late })
	bearing := func(history []Exclusion) []Exclusion {
		return slices.DeleteFunc(inForce(history), func(e Exclusion) bool { return e.Stage > stage })
	}
	if slices.Equal(bearing(early), bearing(s.Exclusions)) {
		return r, nil
	}
	if otherwise, err := look(early); err != nil {
		r.Look.Warnings = append(r.Look.Warnings, fmt.Sprintf("There is no result without the late exclusions and restorations: %v.", err))
	} else {
		r.Otherwise = &otherwise
	}
	return r, nil
}

func (s *Study) record(compute func(State) (Result, error)) (Result, error) {
	var stage int
	err := s.act(func(state State) (change, error) {
		r, err := compute(state)
		if err != nil {
			return change{}, err
		}
		stage = r.Stage
		c := change{action: interimRecorded, new: summarise(state.Design, r.Look), record: record{Result: &r}}
		if stage == 2 {
			c.action = finalRecorded
		}
		if old := find(state.Results, func(old Result) bool { return old.Stage == stage }); old != nil {
			c.old = summarise(state.Design, old.Look)
		}
		return c, nil
	})
	if err != nil {
		return Result{}, err
	}
	return *find(s.State().Results, func(r Result) bool { return r.Stage == stage }), nil
}

func summarise(d protocol.Design, look protocol.Look) string {
	parts := []string{string(look.Outcome)}
	if look.N2 > 0 {
		parts[0] += fmt.Sprintf(" with n2 = %d", look.N2)
	}
	for _, m := range look.Metrics {
		if m.Fit != nil {
			parts = append(parts, fmt.Sprintf("%s %.2f%% (%s), n = %d", m.Name, 100*m.GMR, d.FormatCI(m.CI), m.N))
		}
	}
	return strings.Join(parts, "; ")
}
