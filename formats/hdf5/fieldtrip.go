package hdf5

import (
	"errors"
	"fmt"
	"slices"

	"github.com/eegmend/eegmend/formats/hdf5/internal/h5"
	"github.com/eegmend/eegmend/recording"
)

// fieldTrip is the dialect of FieldTrip's raw data: a MATLAB struct whose cell array "trial" has a matrix in each cell.
type fieldTrip struct {
	// path is that of the struct.
	path string
}

func recogniseFieldTrip(group h5.Node) (candidate, bool) {
	if !group.Has("trial", "label") || group.Child("trial").Class != h5.Reference {
		return candidate{}, false
	}
	return candidate{
		name:     group.Path,
		alias:    group.Path + "/trial",
		declared: true,
		dialect:  fieldTrip{path: group.Path},
	}, true
}

func (ft fieldTrip) describe(file *h5.File, d *description) error {
	d.info.Format = "FieldTrip"
	data := file.At(ft.path)

	trials, err := fieldTripTrials(data.Child("trial"))
	if err != nil {
		return err
	}
	if err := d.addChannels(trials...); err != nil {
		return err
	}

	rate := fieldTripRate(data)
	unitOf := fieldTripUnits(data)
	labels := matlabTexts(data.Child("label"))
	if len(labels) != len(d.channels) {
		return fmt.Errorf("there are %d labels for %d channels", len(labels), len(d.channels))
	}
	for c, label := range labels {
		channel := &d.info.Channels[c]
		channel.Label = label
		channel.Rate = rate
		channel.Unit = unitOf(label)
	}

	// The field sampleinfo holds the first sample of every trial, and then the last of every trial.
	var starts []float64
	if bounds := matlabNumbers(data.Child("sampleinfo")); len(bounds) == 2*len(trials) {
		starts = bounds[:len(trials)]
	}
	return d.segmentTrials(rate, starts)
}

func (ft fieldTrip) readAdditions(file *h5.File, d *description) {
	additionsAtRoot(ft.path).read(file, d)
}

func (ft fieldTrip) annotate(file *h5.File, before, after recording.Info) error {
	return additionsAtRoot(ft.path).add(file, before, after, writeMATLABTable)
}

func fieldTripTrials(cells h5.Node) (trials []*array, err error) {
	for k, reference := range cells.Value().References {
		matrix := cells.Follow(reference)
		if len(matrix.Shape) != 2 || isMATLABEmpty(matrix) {
			return nil, fmt.Errorf("trial %d is not a matrix of channels by samples", k+1)
		}
		trials = append(trials, newArray(matrix, recording.ChannelsLast))
	}
	if trials == nil {
		return nil, errors.New("there are no trials")
	}
	return trials, nil
}

// fieldTripRate returns the stated rate, or else that of the first trial's times, or else 0.
func fieldTripRate(data h5.Node) float64 {
	stated := data.Child("fsample").Value().NumberOr(0)
	timeCells := data.Child("time").Value().References
	if stated != 0 || len(timeCells) == 0 {
		return stated
	}

	times := data.Follow(timeCells[0]).Value().Numbers
	steps := len(times) - 1
	if steps < 1 {
		return 0
	}
	return float64(steps) / (times[steps] - times[0])
}

// fieldTripUnits returns a function that gives the unit for a label, or "". The units
// are in the header of the file that the data came from, which may have had other channels.
func fieldTripUnits(data h5.Node) func(label string) string {
	units := matlabTexts(data.Child("hdr/chanunit"))
	labels := matlabTexts(data.Child("hdr/label"))
	return func(label string) string {
		k := slices.Index(labels, label)
		if k < 0 || k >= len(units) || units[k] == "unknown" {
			return ""
		}
		return units[k]
	}
}
