package gui

import (
	"strings"

	"fyne.io/fyne/v2"

	"twostage/storage"
	"twostage/storage/report"
	"twostage/storage/report/view"
)

func (a *app) reportPage(state storage.State) fyne.CanvasObject {
	tabs := sectionTabs(
		view.Section{Title: "Conclusion", Blocks: view.Summary(state)},
		view.Section{Title: "Deviations and warnings", Blocks: view.Findings(state)},
		view.Section{Title: "Signatures", Blocks: view.Signatures(state)})
	data, results := a.button("Data…", func() { a.exportSheets(report.Data) }), a.button("Results…", func() { a.exportSheets(report.Results) })
	qc := a.button("QC bundle…", func() {
		a.exportFile("Export the QC bundle, with programs for R and SAS", "QC", ".zip", report.ExportQC)
	})
	enable(data, len(state.Imports) > 0)
	enable(results, len(state.Results) > 0)
	enable(qc, state.Result(1) != nil)
	design := a.button("Design file…", func() { a.exportFile("Export the design", "design", ".toml", report.ExportDesign) })
	return page(report.Kind(state), tabs, design, data, results, qc, a.primary("Export the PDF…", a.exportReport))
}

// paperChoice starts at the size last chosen.
func (a *app) paperChoice() (choice[report.Paper], []fyne.CanvasObject) {
	paper := newChoice(option[report.Paper]{report.A4, "A4"}, option[report.Paper]{report.Letter, "Letter"})
	paper.setValue(report.Paper(a.fyne.Preferences().String(paperKey)))
	paper.OnChanged = func(string) { a.fyne.Preferences().SetString(paperKey, string(paper.value())) }
	return paper, []fyne.CanvasObject{newField("Paper", "", paper.Select).Container}
}

func (a *app) exportReport() {
	study := a.study
	paper, options := a.paperChoice()
	a.save(saving{title: "Export the report", name: strings.ToLower(report.Kind(study.State())), extensions: []string{".pdf"}, options: options, write: func(path string) job {
		size := paper.value()
		return quick(func() error { return report.ExportPDF(study, path, size) })
	}})
}

func (a *app) exportSheets(content report.Content) {
	study := a.study
	a.save(saving{title: "Export for a spreadsheet", name: string(content), extensions: []string{".xlsx", ".csv"}, write: func(path string) job {
		return quick(func() error { return report.ExportSheets(study, path, content) })
	}})
}

func (a *app) exportFile(title, name, extension string, export func(*storage.Study, string) error) {
	study := a.study
	a.save(saving{title: title, name: name, extensions: []string{extension}, write: func(path string) job {
		return quick(func() error { return export(study, path) })
	}})
}
