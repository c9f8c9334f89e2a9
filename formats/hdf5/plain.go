package hdf5

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/eegmend/eegmend/formats/hdf5/internal/h5"
	"github.com/eegmend/eegmend/formats/internal/names"
	"github.com/eegmend/eegmend/recording"
)

// plain is the dialect of files that follow no standard: one matrix, or a vector
// for each channel. Their metadata are found by the names that people usually give them.
type plain struct {
	// name is the recording's name as a candidate.
	name string
	// paths are those of its datasets, in the order of the channels.
	paths    []string
	metadata *metadataFinder
	// fromMATLAB means that MATLAB saved the data, so that additions must be values that it can load.
	// It is set by describe.
	fromMATLAB bool
	// labelsGiven means that the hints name the channels. It is set by describe.
	labelsGiven bool
}

func (p *plain) describe(file *h5.File, d *description) error {
	p.labelsGiven = len(d.hints.Labels) > 0
	for _, path := range p.paths {
		if err := p.describeDataset(file.At(path), d); err != nil {
			return err
		}
	}
	return nil
}

func (p *plain) readAdditions(file *h5.File, d *description) {
	additionsAtRoot(p.name).read(file, d)
}

func (p *plain) annotate(file *h5.File, r revision) error {
	content, err := p.addition(r)
	if err != nil {
		return err
	}
	if p.fromMATLAB {
		newMATLABWriter(file).add(additionsAtRoot(p.name), content)
	} else {
		additionsAtRoot(p.name).add(file, content)
	}
	return nil
}

// addition returns what a revision adds. For a matrix without labels, that includes any that it was given.
func (p *plain) addition(r revision) (addition, error) {
	hasLabels := slices.ContainsFunc(r.fileLabels, func(label string) bool { return label != "" })
	if hasLabels || !p.labelsGiven {
		return r.addition()
	}
	labels := r.after.Labels()
	content, err := r.additionWithLabels(labels)
	content.labels = labels
	return content, err
}

// describeDataset adds the channels of one dataset.
func (p *plain) describeDataset(dataset h5.Node, d *description) error {
	if rank := len(dataset.Shape); rank < 1 || rank > 2 {
		return fmt.Errorf("the shape %v has %d dimensions, and a plain dataset may have 1 or 2", dataset.Shape, rank)
	}
	if isMATLABValue(dataset) {
		p.fromMATLAB = true
	}

	labels := p.labelsOf(dataset)
	units := p.metadata.texts(dataset, names.Unit)
	layout, err := plainLayout(dataset, d.hints, len(labels))
	if err != nil {
		return err
	}
	first := len(d.channels)
	if err := d.addChannels(newArray(dataset, layout)); err != nil {
		return err
	}
	added := d.info.Channels[first:]
	if labels != nil && len(labels) != len(added) {
		d.warn("labels_unread", fmt.Sprintf("the file has %d labels for %d channels, so the channels are numbered",
			len(labels), len(added)))
	}

	rate := p.metadata.rate(dataset)
	gain, offset := plainScale(dataset)
	if rate < 0 || gain == 0 {
		return errors.New("its rate is negative or its scale is 0")
	}
	for k := range added {
		added[k].Rate = rate
		if len(labels) == len(added) {
			added[k].Label = strings.TrimSpace(labels[k])
		}
		switch len(units) {
		case len(added):
			added[k].Unit = units[k]
		case 1:
			added[k].Unit = units[0]
		}
		d.setScale(first+k, gain, offset)
	}
	return nil
}

// labelsOf returns the labels of a dataset's channels, or nil if none are found.
func (p *plain) labelsOf(dataset h5.Node) []string {
	nearest := p.metadata.texts(dataset, names.Labels)
	switch {
	case isVector(dataset):
		// Labels further off than its own attribute would be those of all the vectors.
		return []string{cmp.Or(usualAttr(dataset, names.Labels).String(), dataset.Name())}
	case len(nearest) == 1:
		return splitLabels(nearest[0])
	}
	return nearest
}

// splitLabels reads labels that are listed in one text, such as "Fp1,Fp2" or "['Fp1', 'Fp2']".
func splitLabels(list string) []string {
	isSeparator := func(r rune) bool { return strings.ContainsRune(`,;"'`, r) }
	isBlank := func(label string) bool { return strings.TrimSpace(label) == "" }

	labels := strings.FieldsFunc(strings.Trim(list, "[]"), isSeparator)
	return slices.DeleteFunc(labels, isBlank)
}

// plainLayout returns which axis counts a dataset's channels, given how many labels were found.
func plainLayout(dataset h5.Node, hints recording.Hints, labels int) (recording.Layout, error) {
	shape := dataset.Shape
	if !isVector(dataset) {
		return hints.Orient(shape[0], shape[1], labels)
	}
	isColumn := len(shape) == 2 && shape[1] == 1
	if isColumn {
		return recording.ChannelsLast, nil
	}
	return recording.ChannelsFirst, nil
}

// plainScale returns the terms of physical = stored × gain + offset, by the names in NWB and the CF conventions.
func plainScale(dataset h5.Node) (gain, offset float64) {
	conversion := dataset.Attr("conversion")
	scaleFactor := dataset.Attr("scale_factor")
	gain = conversion.NumberOr(scaleFactor.NumberOr(1))
	return gain, dataset.Attr("add_offset").NumberOr(0)
}

// isVector reports whether a dataset holds one channel, be it as a row or a column.
func isVector(dataset h5.Node) bool {
	shape := dataset.Shape
	return len(shape) == 1 || len(shape) == 2 && slices.Min(shape) == 1
}
