package main

import (
	"context"
	"runtime/debug"

	"github.com/urfave/cli/v2"

	"github.com/eegmend/eegmend/cmd/eegmend/internal/pipeline"
	"github.com/eegmend/eegmend/recording"
)

// pythonGCPercent replaces gcPercent. Beside a caller that holds the whole recording, the heap hardly counts.
const pythonGCPercent = 200

// pythonFlag is private to the Python package, which ships with the command. The two change together.
func pythonFlag() cli.Flag {
	return &cli.BoolFlag{Name: "python", Hidden: true}
}

// runTaskForPython corrects a recording that the caller holds in memory, and so writes no copy of it.
// It sends the changed parts to stdout, and then the JSON of [runTaskForJSON].
func runTaskForPython(ctx context.Context, ui *console, task pipeline.Task, earlier []recording.Warning) error {
	debug.SetGCPercent(pythonGCPercent)
	task.Out = ""
	task.AllEEG = true
	task.Changes = ui.stdout
	return runTaskForJSON(ctx, ui, task, earlier)
}
