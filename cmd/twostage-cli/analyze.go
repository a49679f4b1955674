package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"twostage/analysis"
	"twostage/protocol"
	"twostage/storage/pkfile"
	"twostage/storage/report/view"
)

// analyzeResult is the JSON of the analyze command.
type analyzeResult struct {
	Interim protocol.Look  `json:"interim"`
	Final   *protocol.Look `json:"final,omitempty"`
	// Warnings concern the file; each look has its own.
	Warnings []string               `json:"warnings,omitempty"`
	Excluded []pkfile.ExcludedValue `json:"excluded,omitempty"`
	ReadAs   pkfile.Options         `json:"read_as"`
}

func analyzeCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "analyze --design DESIGN FILE",
		Short: "Analyse a data file under a design, and store nothing",
		Long: "Makes the interim look on the stage-1 rows of FILE and, if FILE has stage-2 rows and the rule\n" +
			"says continue, the final one. FILE is delimited text, an .xlsx workbook or a SAS transport file.",
		Example: "  twostage-cli analyze --design design.toml pk.csv\n" +
			"  twostage-cli analyze --design design.toml pk.xlsx --test A --metric AUC=AUClast",
		Args: cobra.ExactArgs(1),
	}
	readDesign, readOptions := designFlag(cmd), importFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		design, err := readDesign()
		if err != nil {
			return err
		}
		options, err := readOptions(pkfile.Options{})
		if err != nil {
			return err
		}
		file, err := pkfile.Load(args[0])
		if err != nil {
			return err
		}
		preview, err := pkfile.Read(pkfile.Request{File: file, Layout: design.Layout, Metrics: design.Metrics, Options: options})
		if err != nil {
			return withFlagHints(err)
		}
		result, err := analyzeData(design, preview)
		if err != nil {
			return fmt.Errorf("%s: %w", file.Name, err)
		}
		blocks := result.blocks(design)
		if result.Interim = brief(result.Interim); result.Final != nil {
			result.Final = new(brief(*result.Final))
		}
		return emit(cmd, result, blocks...)
	}
	return cmd
}

func analyzeData(design protocol.Design, preview pkfile.Preview) (result analyzeResult, err error) {
	result = analyzeResult{Warnings: preview.Warnings, Excluded: preview.Excluded, ReadAs: preview.Options}
	stage1, stage2 := preview.Data.Stage(1), preview.Data.Stage(2)
	if len(stage1.Subjects) == 0 {
		return result, fmt.Errorf("stage 1 %w: the file has only rows of stage 2", analysis.ErrNotEstimable)
	}
	if result.Interim, err = design.Interim(stage1); err != nil || len(stage2.Subjects) == 0 {
		return result, err
	}
	if result.Interim.Outcome != protocol.Continue {
		result.Warnings = append(result.Warnings, fmt.Sprintf("The rule ends the study after stage 1, so the file's rows of stage 2 (n = %d) were not analysed.", len(stage2.Subjects)))
		return result, nil
	}
	for _, warning := range pkfile.CrossCheck(stage1, stage2) {
		// The final look has its own warning of ids that both stages use.
		if !strings.HasPrefix(warning, "Both stages use") {
			result.Warnings = append(result.Warnings, warning)
		}
	}
	final, err := design.Final(result.Interim, preview.Data)
	result.Final = &final
	return result, err
}

func (r analyzeResult) blocks(design protocol.Design) []view.Block {
	title := view.Heading("Interim look")
	if design.Rule == protocol.SingleStage {
		title = "Analysis"
	}
	blocks := slices.Concat(view.Warnings(r.Warnings), view.ImportExclusions(r.Excluded), []view.Block{title}, view.Look(design, r.Interim))
	if r.Final != nil {
		blocks = slices.Concat(blocks, []view.Block{view.Heading("Final analysis")}, view.Look(design, *r.Final))
	}
	return append(blocks, view.Note("Read as: "+r.ReadAs.String()+"."))
}
