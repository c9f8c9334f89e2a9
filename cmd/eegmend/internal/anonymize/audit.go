package anonymize

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"regexp"

	"github.com/eegmend/eegmend/formats"
	"github.com/eegmend/eegmend/formats/npy"
	"github.com/eegmend/eegmend/recording"
)

// errStillNamed is wrapped by the error for a copy in which the search finds something.
var errStillNamed = errors.New("a name, a code or a date is still in its copy")

// ownIdentification matches what we put in a copy's identification fields.
var ownIdentification = regexp.MustCompile(`^(` + pseudonymPattern + `|Startdate \S+)`)

// audit reads a copy as its recipient will, and searches every text in it. The cleaner must be a new one.
func audit(ctx context.Context, path string, c *cleaner) error {
	file, err := formats.OpenContext(ctx, path, recording.Hints{})
	if err != nil {
		return err
	}
	info := file.Info()
	if err := file.Close(); err != nil {
		return err
	}

	c.options.DropText = false // which would hide a text from the search
	c.clean(info)
	for _, field := range []string{info.PatientID, info.RecordingID} {
		c.clear("identification fields", ownIdentification.ReplaceAllString(field, ""), ownFields)
	}
	if _, isArray := file.(*npy.File); isArray {
		if err := auditSidecar(npy.SidecarPath(path), c); err != nil {
			return err
		}
	}
	if len(c.found) > 0 {
		return fmt.Errorf("%w, in the %s", errStillNamed, c.fields())
	}
	return nil
}

// auditSidecar searches the one text of a sidecar that is not in the description: the unit that a channel once had.
func auditSidecar(path string, c *cleaner) error {
	content, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	var sidecar struct {
		Channels []struct{ Original struct{ Unit string } }
	}
	if err := json.Unmarshal(content, &sidecar); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	for _, channel := range sidecar.Channels {
		c.clear("sidecar's original units", channel.Original.Unit, ownFields)
	}
	return nil
}

// auditNew is audit for a copy that was just written. One that does not pass is removed, since it must not be shared.
func auditNew(ctx context.Context, path string, c *cleaner) error {
	err := audit(context.WithoutCancel(ctx), path, c) // no copy is left unsearched, even after Ctrl-C
	if err == nil {
		return nil
	}
	for _, written := range formats.Files(path) {
		err = errors.Join(err, os.Remove(written))
	}
	return fmt.Errorf("%w; the copy is removed, so take that text out of the original and try again", err)
}
