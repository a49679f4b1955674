package main

import (
	"os"
	"runtime"
	"testing"
)

func TestPageIsCurrent(t *testing.T) {
	if runtime.GOARCH != "amd64" {
		t.Skip("fused multiplication can change a last digit on other processors")
	}
	want, err := os.ReadFile("../../published-tables.md")
	if err != nil {
		t.Fatal(err)
	}
	if got, err := render(t.Context()); err != nil || got != string(want) {
		t.Errorf("docs/published-tables.md is out of date; run make tables (%v)", err)
	}
}
