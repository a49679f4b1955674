// Package report writes what leaves a study: the PDF report, data and results
// for spreadsheets, and the bundle for an independent check.
package report

import (
	"fmt"
	"io"
	"time"

	"twostage/protocol"
	"twostage/storage"
	"twostage/storage/report/view"
)

// ExportPDF writes and logs the report, as far as the study has come.
func ExportPDF(study *storage.Study, path string, paper Paper) error {
	return study.Export(path, "report", func(w io.Writer, s storage.State) error {
		return studyDocument(s, time.Now()).WritePDF(w, paper)
	})
}

// Kind names the report that a study gives now.
func Kind(s storage.State) string {
	switch phase := s.Phase(); {
	case phase == protocol.Draft:
		return "Draft protocol"
	case phase == protocol.Ended, phase == protocol.Completed:
		return "Final statistical report"
	case len(s.Results) == 0:
		return "Protocol report"
	}
	return "Interim statistical report"
}

func studyDocument(s storage.State, made time.Time) Document {
	doc := Document{
		Kind: Kind(s), Title: s.Details.Title, Keywords: s.Stamp(), Made: made, Chapters: view.Report(s),
		Footer: fmt.Sprintf("Audit chain at entry %d: %.64s", len(s.Trail), s.Head()),
	}
	switch {
	case s.Damage != nil:
		doc.Banner = fmt.Sprintf("DAMAGED STUDY FILE: %s. Do not rely on this report.", s.Damage)
	case s.ReadOnly:
		doc.Banner = "Made from a read-only study file, so this export is not in the audit trail."
	}
	return doc
}

// ExportDesign writes and logs the protocol's design as a design file.
func ExportDesign(study *storage.Study, path string) error {
	return study.Export(path, "design", func(w io.Writer, s storage.State) error {
		text, err := s.Design.TOML()
		if err == nil {
			_, err = w.Write(text)
		}
		return err
	})
}
