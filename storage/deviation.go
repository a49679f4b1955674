package storage

import (
	"errors"
	"fmt"

	"twostage/protocol"
)

// DeviationKind is a way to depart from the interim rule.
type DeviationKind string

// The departures that a team may record.
const (
	GoOn      DeviationKind = "go-on"
	StopEarly DeviationKind = "stop"
	OtherN2   DeviationKind = "other-n2"
)

// Deviation is the team's departure from the interim rule.
type Deviation struct {
	Entry Entry         `json:"-"`
	Kind  DeviationKind `json:"kind"`
	// N2 is the size of stage 2 that the team chose; 0 where it stopped.
	N2 int `json:"n2"`
	// What and Consequence say what was done and what it means for the type I error.
	What        string `json:"what"`
	Consequence string `json:"consequence"`
	// Superseded means that the interim look it departed from has been superseded.
	Superseded bool `json:"-"`
}

// PossibleDeviations lists the departures that can be recorded now.
func (s State) PossibleDeviations() []DeviationKind {
	switch s.Phase() {
	case protocol.AwaitingStage2, protocol.Stage2Imported:
		return []DeviationKind{OtherN2, StopEarly}
	case protocol.Ended:
		// After a pass or a fail, only a stage 2 that was dosed on a superseded look can go on.
		if o := s.Result(1).Look.Outcome; o == protocol.Futile || o == protocol.Continue || s.Import(2) != nil {
			return []DeviationKind{GoOn}
		}
	}
	return nil
}

// Deviate records a departure from the rule. For GoOn, an n2 of 0 means the
// size that the rule would have given; StopEarly takes none.
func (s *Study) Deviate(kind DeviationKind, n2 int, reason string) error {
	return s.act(func(state State) (change, error) {
		if err := state.allowsDeviation(kind); err != nil {
			return change{}, err
		}
		look := state.Result(1).Look
		if kind == GoOn && n2 == 0 {
			n2 = look.AdvisedN2()
			if stage2 := state.Import(2); stage2 != nil {
				n2 = len(stage2.Data.Subjects)
			}
		}
		least := 2
		if state.Design.Rule == protocol.Combination {
			least = 3
		}
		switch {
		case kind == StopEarly && n2 != 0:
			return change{}, errors.New("a study that stops has no n2")
		case kind != StopEarly && (n2 < least || n2 > 20_000):
			return change{}, fmt.Errorf("give the number of evaluable subjects for stage 2, from %d to 20000", least)
		case kind == OtherN2 && n2 == state.N2():
			return change{}, fmt.Errorf("stage 2 is already meant to have %d subjects", n2)
		}
		d := Deviation{Kind: kind, N2: n2}
		d.What, d.Consequence = describeDeviation(state.Design, look, kind, n2)
		return change{action: deviated, old: look.Conclusion, new: d.What, reason: reason, record: record{Deviation: &d}},
			checkReason(reason, true, "a departure from the rule")
	})
}

func (s State) allowsDeviation(kind DeviationKind) error {
	for _, possible := range s.PossibleDeviations() {
		if possible == kind {
			return nil
		}
	}
	why := "the study continues, so it can only stop early or dose another n2"
	switch phase := s.Phase(); {
	case kind != GoOn && kind != StopEarly && kind != OtherN2:
		return fmt.Errorf("%q is no deviation: use %s, %s or %s", kind, GoOn, StopEarly, OtherN2)
	case s.Result(1) == nil:
		why = "record the interim look first"
	case phase == protocol.Completed:
		why = "the final analysis is recorded"
	case phase == protocol.Ended && len(s.PossibleDeviations()) > 0:
		why = "the study has stopped, so the only departure left is to go on"
	case phase == protocol.Ended:
		why = "stage 1 settled the study with a " + string(s.Result(1).Look.Outcome) + ", and a stage 2 would test the same hypothesis again"
	}
	return errors.New("cannot record this deviation: " + why)
}

func describeDeviation(d protocol.Design, look protocol.Look, kind DeviationKind, n2 int) (what, consequence string) {
	const unknown = "The type I error in the planning evidence assumes that the rule is followed, so it no longer applies, and the true one may exceed 5%."
	const proven = "A combination test keeps its type I error whatever the size of stage 2 and whether or not futility advice is followed; only the power changes."
	switch {
	case kind == StopEarly:
		return "The study was stopped after stage 1 without a final analysis.",
			"Bioequivalence is not shown. Stopping without that claim cannot raise the type I error."
	case look.Outcome == protocol.Futile:
		what = fmt.Sprintf("The study goes on with %d subjects in stage 2, although the rule advised stopping for futility.", n2)
		consequence = "The futility stop was part of the design. " + unknown
	case look.Outcome != protocol.Continue:
		return fmt.Sprintf("Stage 2 is analysed with %d subjects, although the corrected stage 1 ends the study with a %s.", n2, look.Outcome), unknown
	case n2 == look.N2:
		return fmt.Sprintf("The study goes on with the %d subjects that the rule called for.", n2),
			"This returns to the rule. The type I error is that of the design, provided that no stage-2 result was known."
	default:
		what = fmt.Sprintf("Stage 2 is to have %d evaluable subjects instead of the %d that the rule called for.", n2, look.N2)
		consequence = "The size was chosen after stage 1 was seen. " + unknown
	}
	if d.Rule == protocol.Combination {
		consequence = proven
	}
	return what, consequence
}
