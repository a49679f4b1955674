package main

import (
	"encoding/json"
	"fmt"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"twostage/analysis"
	"twostage/protocol"
	"twostage/storage/report/view"
)

// emit writes the value under --json, and otherwise the blocks as text.
func emit[T any](cmd *cobra.Command, value T, blocks ...view.Block) error {
	if asJSON, _ := cmd.Flags().GetBool("json"); !asJSON {
		return view.WriteText(cmd.OutOrStdout(), blocks)
	}
	out := json.NewEncoder(cmd.OutOrStdout())
	out.SetIndent("", "  ")
	out.SetEscapeHTML(false)
	return out.Encode(value)
}

// require marks flags that the command has just defined as needed.
func require(cmd *cobra.Command, flags ...string) {
	for _, flag := range flags {
		cobra.CheckErr(cmd.MarkFlagRequired(flag))
	}
}

// designFlag adds --design, and returns the function that reads its file.
func designFlag(cmd *cobra.Command) func() (protocol.Design, error) {
	path := cmd.Flags().String("design", "", "design file (TOML)")
	require(cmd, "design")
	return func() (protocol.Design, error) {
		text, err := os.ReadFile(*path)
		if err != nil {
			return protocol.Design{}, fmt.Errorf("cannot read the design file: %w", err)
		}
		design, err := protocol.ParseDesign(text)
		if err != nil {
			return protocol.Design{}, fmt.Errorf("%s: %w", *path, err)
		}
		return design, nil
	}
}

// brief drops from a look the points of single subjects, which only plots use.
func brief(look protocol.Look) protocol.Look {
	look.Metrics = slices.Clone(look.Metrics)
	for i := range look.Metrics {
		for _, fit := range []**analysis.Fit{&look.Metrics[i].Fit, &look.Metrics[i].Stage2Fit} {
			if *fit != nil {
				*fit = new(**fit)
				(*fit).Points = nil
			}
		}
	}
	return look
}
