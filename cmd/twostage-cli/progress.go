package main

import (
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"github.com/spf13/cobra"
	"golang.org/x/term"

	"twostage/protocol/plan"
)

// withProgress runs long work under a bar, if standard error is a terminal.
func withProgress[T any](cmd *cobra.Command, work func(plan.Progress) (T, error)) (T, error) {
	screen, ok := cmd.ErrOrStderr().(*os.File)
	if !ok || !term.IsTerminal(int(screen.Fd())) {
		return work(nil)
	}
	const steps = 1000
	bar := progressbar.NewOptions(steps, progressbar.OptionSetWriter(screen), progressbar.OptionSetDescription("Computing"),
		progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionClearOnFinish())
	// A bar that cannot be drawn does not spoil the result.
	defer func() { _ = bar.Finish() }()
	return work(func(done float64) { _ = bar.Set(min(int(steps*done), steps-1)) })
}
