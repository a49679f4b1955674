package storage

import (
	"testing"

	"github.com/BurntSushi/toml"
)

func TestThePackagesCarryTheProgramsVersion(t *testing.T) {
	var app struct{ Details struct{ Version string } }
	must(toml.DecodeFile("../FyneApp.toml", &app))(t)
	if app.Details.Version != release {
		t.Errorf("FyneApp.toml has %s, and the program %s", app.Details.Version, release)
	}
}
