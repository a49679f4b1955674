package main

import (
	"reflect"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"twostage/storage/pkfile"
)

func importOptions(t *testing.T, base pkfile.Options, args string) (pkfile.Options, error) {
	t.Helper()
	cmd := &cobra.Command{}
	read := importFlags(cmd)
	if err := cmd.ParseFlags(strings.Fields(args)); err != nil {
		t.Fatal(err)
	}
	return read(base)
}

func TestImportFlagsLieOverTheBase(t *testing.T) {
	base := pkfile.Options{Test: "X", Reference: "Y"}.ForNextFile()
	if got, err := importOptions(t, base, ""); err != nil || !reflect.DeepEqual(got, base) {
		t.Errorf("without flags: %v, %v", got, err)
	}
	got, err := importOptions(t, base, "--test A --reference B --column stage= --column Subject=No --metric AUC=AUClast --where Analyte=M1 "+
		"--test-column Cmax=new --reference-column Cmax=old --sequence-tr 1 --first-period x --exclude-value 7:new=n=0 --exclude-unusable why "+
		"--sheet PK --encoding gbk --decimal comma --shape by-subject")
	want := pkfile.Options{
		Sheet: "PK", Encoding: "gbk", Decimal: pkfile.DecimalComma, Shape: pkfile.BySubject,
		Columns: map[pkfile.Role]string{pkfile.RoleStage: pkfile.NoColumn, pkfile.RoleSubject: "No"},
		Metrics: map[string]pkfile.Source{"AUC": {Name: "AUClast"}, "Cmax": {Test: "new", Reference: "old"}},
		Where:   map[string]string{"Analyte": "M1"}, Test: "A", Reference: "B", SequenceTR: "1", FirstPeriod: "x",
		Exclude: []pkfile.Exclusion{{Row: 7, Column: "new", Reason: "n=0"}}, ExcludeUnusable: "why", Earlier: base.Earlier,
	}
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, %v\nwant %v", got, err, want)
	}
}

func TestImportFlagsRefuse(t *testing.T) {
	for args, cause := range map[string]string{
		"--column subject":                   "takes ROLE=VALUE",
		"--column dose=D":                    "not one of the roles",
		"--column stage=X --column period=X": "two roles",
		"--metric AUC=":                      "takes METRIC=VALUE",
		"--test A --test B":                  "--test is given twice",
		"--exclude-value 7:Cmax":             "takes ROW:COLUMN=REASON",
		"--exclude-unusable=":                "needs a reason",
	} {
		if _, err := importOptions(t, pkfile.Options{}, args); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%s: %v", args, err)
		}
	}
}
