package main

import "github.com/spf13/cobra"

func comparatorCommands() []*cobra.Command { return nil }
