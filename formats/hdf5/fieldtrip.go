package hdf5

import (
	"cmp"
	"errors"
	"fmt"
	"path"

	"github.com/eegmend/eegmend/formats/hdf5/internal/h5"
	"github.com/eegmend/eegmend/formats/internal/chantype"
	"github.com/eegmend/eegmend/recording"
)

// fieldTrip is the dialect of FieldTrip's raw data: a MATLAB struct whose cell array "trial" has a matrix in each cell.
type fieldTrip struct {
	// path is that of the struct.
	path string
}

// fieldTripSettings is the field that says how the data were made. Additions go
// there, since FieldTrip loads a file by itself only if it has a single variable.
const fieldTripSettings = "cfg"

func recogniseFieldTrip(group h5.Node) (candidate, bool) {
	if !group.Has("trial", "label") || group.Child("trial").Class != h5.Reference {
		return candidate{}, false
	}
	return candidate{
		name:     group.Path,
		alias:    path.Join(group.Path, "trial"),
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
	units := fieldTripColumn(data.Child("hdr"), "chanunit")
	labels := matlabTexts(data.Child("label"))
	if len(labels) != len(d.channels) {
		return fmt.Errorf("there are %d labels for %d channels", len(labels), len(d.channels))
	}
	for c, label := range labels {
		channel := &d.info.Channels[c]
		channel.Label = label
		channel.Rate = rate
		channel.Unit = units[label]
	}
	chantype.SetStated(d.info.Channels, fieldTripTypes(data, labels))

	// The field sampleinfo holds the first sample of every trial, and then the last of every trial.
	var starts []float64
	if bounds := matlabNumbers(data.Child("sampleinfo")); len(bounds) == 2*len(trials) {
		starts = bounds[:len(trials)]
	}
	return d.segmentTrials(rate, starts)
}

func (ft fieldTrip) readAdditions(file *h5.File, d *description) {
	additionsAtRoot(ft.path).read(file, d)
	additionsInField(ft.path, fieldTripSettings).read(file, d)
}

func (ft fieldTrip) annotate(file *h5.File, r revision) error {
	content, err := r.addition()
	if err != nil {
		return err
	}
	newMATLABWriter(file).addToField(ft.path, fieldTripSettings, content)
	return nil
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

// fieldTripTypes returns the name of the type for each label, or "". The data's own word counts
// first, then that of the header of the file that they came from, and then that of the sensors' descriptions.
func fieldTripTypes(data h5.Node, labels []string) []string {
	types := make([]string, len(labels))
	for _, source := range []h5.Node{data, data.Child("hdr"), data.Child("grad"), data.Child("elec")} {
		stated := fieldTripColumn(source, "chantype")
		for c, label := range labels {
			types[c] = cmp.Or(types[c], stated[label])
		}
	}
	return types
}

// fieldTripColumn returns, by label, the known values of a field that has a text for each of a struct's labels.
// Those need not be the labels of the data, which may have lost channels since.
func fieldTripColumn(source h5.Node, field string) map[string]string {
	values := matlabTexts(source.Child(field))
	if values == nil {
		return nil
	}
	labels := matlabTexts(source.Child("label"))
	byLabel := map[string]string{}
	for k := range min(len(labels), len(values)) {
		if values[k] != "unknown" {
			byLabel[labels[k]] = cmp.Or(byLabel[labels[k]], values[k])
		}
	}
	return byLabel
}
