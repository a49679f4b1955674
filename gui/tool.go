package gui

import (
	"context"
	"errors"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/widget"

	"twostage/protocol"
	"twostage/protocol/plan"
	"twostage/storage/report/view"
)

// answer is what a tool found.
type answer struct {
	blocks []view.Block
	// design is set where the answer can be taken into the protocol.
	design *protocol.Design
}

// answered shows a result only if there is one.
func answered(err error, design *protocol.Design, show func() []view.Block) (answer, error) {
	if err != nil {
		return answer{}, err
	}
	return answer{show(), design}, nil
}

// calculation runs off the UI goroutine, on copies of a tool's inputs.
type calculation func(context.Context, plan.Progress) (answer, error)

// tool is a planning question that is answered on request.
type tool struct {
	title, purpose string
	// build adds the inputs, with defaults that suit the design, and returns the
	// function that freezes them into a calculation.
	build func(*form, protocol.Design) func(protocol.Design) calculation
}

// toolPane shows a tool's inputs until it has an answer, and then the answer.
type toolPane struct {
	app     *app
	tool    tool
	design  func() (protocol.Design, error)
	content fyne.CanvasObject

	form    *form
	prepare func(protocol.Design) calculation
	// edited keeps inputs that the user has changed from following the design.
	edited bool

	inputs              *fyne.Container
	result              *document
	bar                 *widget.ProgressBar
	run, back, use, end *widget.Button
	answer              answer
	cancel              context.CancelFunc
	round               int
}

func (a *app) newToolPane(t tool, design func() (protocol.Design, error)) *toolPane {
	p := &toolPane{app: a, tool: t, design: design, inputs: container.NewStack(), result: newDocument(), bar: newThinBar(), cancel: func() {}}
	p.run, p.back, p.end = a.primary("Compute", p.onRun), a.button("Change the inputs", p.reset), a.button("Cancel", p.reset)
	p.use = a.primary("Use this in the protocol", func() { a.planner.take(*p.answer.design) })
	top := container.NewVBox(thin(p.bar), container.NewHBox(p.run, p.end, p.back, p.use))
	p.content = container.NewBorder(top, nil, nil, nil, container.NewStack(p.inputs, p.result))
	p.outdate()
	return p
}

func (p *toolPane) showOnly(shown ...fyne.CanvasObject) {
	for _, o := range []fyne.CanvasObject{p.inputs, p.result, p.run, p.back, p.use, p.end} {
		o.Hide()
	}
	for _, o := range shown {
		o.Show()
	}
	p.content.Refresh()
}

// outdate drops the answer, which was for another design.
func (p *toolPane) outdate() {
	if design, err := p.design(); p.form == nil || err == nil && !p.edited {
		p.form = newForm(func() { p.edited = true })
		p.prepare = p.tool.build(p.form, design)
		column := container.NewVBox(newSheet(view.Paragraph(p.tool.purpose)), container.NewHBox(container.New(fixedWidth(520), p.form.box)))
		p.inputs.Objects = []fyne.CanvasObject{container.NewVScroll(column)}
	}
	p.reset()
}

func (p *toolPane) reset() {
	p.round++
	p.cancel()
	p.bar.SetValue(0)
	p.showOnly(p.inputs, p.run)
}

func (p *toolPane) onRun() {
	design, err := p.design()
	if err == nil && len(p.form.unreadable) > 0 {
		err = errMarkedFields
	}
	if err != nil {
		p.app.showError(err)
		return
	}
	calculate, round := p.prepare(design), p.round
	p.result.setBlocks(view.Callout{Text: "Computing…"})
	p.showOnly(p.result, p.end)
	var found answer
	p.cancel = p.app.start(0, p.bar, func(ctx context.Context, progress plan.Progress) (err error) {
		found, err = calculate(ctx, progress)
		return err
	}, func(err error) {
		if round == p.round {
			p.onAnswer(found, err)
		}
	})
}

func (p *toolPane) onAnswer(found answer, err error) {
	if err != nil {
		p.reset()
		p.app.showError(errors.Join(p.form.mark(err)...))
		return
	}
	p.answer = found
	p.bar.SetValue(0)
	p.result.setBlocks(found.blocks...)
	if found.design != nil && p.app.planner != nil && p.app.planner.open() {
		p.showOnly(p.result, p.back, p.use)
	} else {
		p.showOnly(p.result, p.back)
	}
}

func newThinBar() *widget.ProgressBar {
	bar := widget.NewProgressBar()
	bar.TextFormatter = func() string { return "" }
	return bar
}

// thin gives a progress bar the height of a rule.
func thin(bar *widget.ProgressBar) fyne.CanvasObject { return container.New(fixedHeight(3), bar) }

type fixedHeight float32

func (h fixedHeight) MinSize([]fyne.CanvasObject) fyne.Size { return fyne.NewSize(0, float32(h)) }

func (fixedHeight) Layout(objects []fyne.CanvasObject, size fyne.Size) {
	fixedWidth(0).Layout(objects, size)
}
