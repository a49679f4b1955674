package main

import (
	"encoding/json"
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
