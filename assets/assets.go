// Package assets embeds the files that the programs carry with them.
package assets

import "embed"

// Reference holds reference/*.json: figures from independent programs, which
// the tests and the qualification of an installation recompute.
//
//go:embed reference/*.json
var Reference embed.FS
