// Package assets embeds the files that the programs carry with them.
package assets

import "embed"

// Reference holds reference/*.json: figures from independent programs, which
// the tests and the qualification of an installation recompute.
//
//go:embed reference/*.json
var Reference embed.FS

// Samples holds samples/NAME-STAGE.csv: synthetic data, drawn from the
// log-normal crossover model.
//
//go:embed samples/*.csv
var Samples embed.FS

// Icon is icon.svg as a PNG of 512 pixels.
//
//go:embed icon.png
var Icon []byte
