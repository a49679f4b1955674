// Command twostage-cli plans, conducts and reports two-stage bioequivalence
// trials from scripts. It does the same work as the desktop app.
package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"os/signal"

	"github.com/spf13/cobra"
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	code := run(ctx, os.Args[1:], os.Stdin, os.Stdout, os.Stderr)
	stop()
	os.Exit(code)
}

// run returns 0 whenever the work was done, whatever the trial's outcome.
func run(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	root := &cobra.Command{
		Use: "twostage-cli", Short: "Plan, conduct and report two-stage bioequivalence trials",
		SilenceUsage: true, SilenceErrors: true,
	}
	root.PersistentFlags().Bool("json", false, "write JSON for programs")
	root.AddCommand(analyzeCommand())
	root.AddCommand(planCommands()...)
	root.AddCommand(comparatorCommands()...)
	root.SetArgs(args)
	root.SetIn(stdin)
	root.SetOut(stdout)
	root.SetErr(stderr)
	if err := root.ExecuteContext(ctx); err != nil {
		fmt.Fprintln(stderr, "twostage-cli:", err)
		return 1
	}
	return 0
}
