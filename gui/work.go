package gui

import (
	"context"
	"errors"
	"math"
	"strings"
	"sync/atomic"
	"time"
	"unicode"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/dialog"
	"fyne.io/fyne/v2/widget"

	"twostage/protocol/plan"
	"twostage/storage/crashlog"
	"twostage/storage/report/view"
)

// job is work for another goroutine. It must touch no widget.
type job func(ctx context.Context, progress plan.Progress) error

// quick makes a job of work that is too short to cancel.
func quick(work func() error) job {
	return func(context.Context, plan.Progress) error { return work() }
}

// guarded keeps a fault in a handler from closing the app.
func (a *app) guarded(handler func()) func() {
	return func() {
		defer func() {
			if cause := recover(); cause != nil {
				a.showError(crashlog.Record(cause))
			}
		}()
		handler()
	}
}

func (j job) run(ctx context.Context, progress plan.Progress) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = crashlog.Record(cause)
		}
	}()
	return j(ctx, progress)
}

// start runs a job after a pause, moving the bar, and then calls done on the
// UI goroutine. It returns the function that cancels the job.
func (a *app) start(pause time.Duration, bar *widget.ProgressBar, j job, done func(error)) context.CancelFunc {
	ctx, cancel := context.WithCancel(context.Background())
	var shown atomic.Int64
	progress := func(share float64) {
		if step := int64(math.Floor(50 * share)); shown.Swap(step) != step {
			a.later(func() { bar.SetValue(share) })
		}
	}
	bar.SetValue(0)
	a.spawn(pause, func() {
		defer cancel()
		err := ctx.Err()
		if err == nil {
			err = j.run(ctx, progress)
		}
		a.later(a.guarded(func() { done(err) }))
	})
	return cancel
}

// wait runs a job behind a dialog with progress and Cancel.
func (a *app) wait(title string, j job, done func(error)) {
	bar, stop := widget.NewProgressBar(), widget.NewButton("Cancel", nil)
	d := dialog.NewCustomWithoutButtons(title, container.New(fixedWidth(340), bar), a.window)
	d.SetButtons([]fyne.CanvasObject{stop})
	d.Show()
	stop.OnTapped = a.start(0, bar, j, func(err error) {
		d.Hide()
		done(err)
	})
}

// do runs a job on the study, then shows the study as it stands.
func (a *app) do(title string, j job, then func()) {
	a.wait(title, j, func(err error) {
		if err == nil && then != nil {
			then()
		}
		a.refresh()
		a.showError(err)
	})
}

// question is a dialog whose answer starts a job. It stays open, with what was
// typed, until the job succeeds.
type question struct {
	title, confirm string
	content        []fyne.CanvasObject
	focus          fyne.Focusable
	// submit reads the inputs.
	submit func() (job, error)
	then   func()
}

const dialogWidth = 600

func (a *app) ask(q question) {
	problem := newSheet()
	d := dialog.NewCustomWithoutButtons(q.title, container.New(fixedWidth(dialogWidth), container.NewVBox(append(q.content, problem)...)), a.window)
	fail := func(err error) {
		problem.setBlocks(view.Problem(sentence(err)))
		fit(d)
	}
	confirm := a.primary(q.confirm, func() {
		j, err := q.submit()
		if err != nil {
			fail(err)
			return
		}
		a.wait(q.title, j, func(err error) {
			if errors.Is(err, context.Canceled) {
				return
			} else if err != nil {
				a.refreshIfMoved()
				fail(err)
				return
			}
			d.Hide()
			if q.then != nil {
				q.then()
			}
			a.refresh()
		})
	})
	d.SetButtons([]fyne.CanvasObject{a.button("Cancel", d.Hide), confirm})
	d.Show()
	fit(d)
	if entry, ok := q.focus.(*widget.Entry); ok && !entry.MultiLine {
		entry.OnSubmitted = func(string) { confirm.OnTapped() }
	}
	if q.focus != nil {
		a.window.Canvas().Focus(q.focus)
	}
}

// fit sizes a dialog again, once its text has wrapped.
func fit(d dialog.Dialog) { d.Resize(d.MinSize()) }

// tell shows blocks, with any further buttons beside Close. Each button closes the dialog.
func (a *app) tell(title string, blocks []view.Block, buttons ...*widget.Button) {
	const tallest = 430
	text := newSheet(blocks...)
	text.layOut(dialogWidth)
	var content fyne.CanvasObject = text
	if text.extent.Height > tallest {
		content = container.NewGridWrap(fyne.NewSize(dialogWidth, tallest), newDocument(blocks...))
	}
	d := dialog.NewCustomWithoutButtons(title, container.New(fixedWidth(dialogWidth), content), a.window)
	row := []fyne.CanvasObject{a.button("Close", d.Hide)}
	for _, b := range buttons {
		tapped := b.OnTapped
		b.OnTapped = func() {
			d.Hide()
			tapped()
		}
		row = append(row, b)
	}
	d.SetButtons(row)
	d.Show()
}

func (a *app) showError(err error) {
	if err != nil && !errors.Is(err, context.Canceled) {
		a.tell("That did not work", []view.Block{view.Paragraph(sentence(err))})
	}
}

// sentence gives an error a capital and a full stop. A file's name and α keep their case.
func sentence(err error) string {
	text := []rune(strings.TrimRight(err.Error(), ". \n"))
	word, _, _ := strings.Cut(string(text), " ")
	if word != "" && strings.Trim(word, "abcdefghijklmnopqrstuvwxyz") == "" {
		text[0] = unicode.ToUpper(text[0])
	}
	return string(text) + "."
}
