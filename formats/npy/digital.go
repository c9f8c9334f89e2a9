package npy

import (
	"context"
	"math"
	"slices"

	"github.com/eegmend/eegmend/recording"
)

// digital shows some channels of an array as the whole numbers that they came from.
type digital struct {
	file *File
	info recording.Info
	// originals is nil for each channel that stays as the array has it.
	originals []*original
}

// Digital returns the recording with the units, calibration and digital values
// that the sidecar remembers. That takes a pass over the array, since a channel
// whose values no longer lie on those steps has to stay as it is.
func (f *File) Digital(ctx context.Context) (recording.Source, error) {
	originals := make([]*original, len(f.originals))
	var remembered []int
	for c, o := range f.originals {
		if o != nil && o.Calibration.Digital() && o.Gain != 0 {
			originals[c] = o.forUnit(f.info.Channels[c].Unit)
			remembered = append(remembered, c)
		}
	}
	if remembered == nil {
		return f, nil
	}

	err := recording.Scan(ctx, f, remembered, func(block []recording.Range) error {
		for _, r := range block {
			if o := originals[r.Channel]; o != nil && slices.ContainsFunc(r.Samples, o.isBetweenSteps) {
				originals[r.Channel] = nil
			}
		}
		return nil
	})

	info := f.info.Clone()
	for c, o := range originals {
		if o == nil {
			continue
		}
		info.Channels[c].Unit = o.Unit
		info.Channels[c].Calibration = o.Calibration
		info.Channels[c].Uncalibrated = o.Uncalibrated
	}
	return &digital{file: f, info: info, originals: originals}, err
}

func (d *digital) Info() recording.Info { return d.info }

func (d *digital) Read(ranges ...recording.Range) error {
	if err := d.file.Read(ranges...); err != nil {
		return err
	}
	for _, r := range ranges {
		o := d.originals[r.Channel]
		if o == nil {
			continue
		}
		for n, v := range r.Samples {
			r.Samples[n] = math.RoundToEven(o.toStored(v))
		}
	}
	return nil
}

// toStored undoes the scaling of one of the array's values.
func (o *original) toStored(value float64) float64 { return (value - o.Offset) / o.Gain }

// isBetweenSteps reports whether one of the array's values cannot have come from a whole number, as NaN cannot.
func (o *original) isBetweenSteps(value float64) bool {
	const tolerance = 1e-4 // of a step
	stored := o.toStored(value)
	onStep := math.Abs(stored-math.RoundToEven(stored)) < tolerance
	return !onStep
}

// forUnit returns the original of a channel whose values in the array have the given unit. If that is no longer
// the unit that they were written in, the digital values stay, but stand for the array's values in the new unit.
// The original of nil is nil.
func (o *original) forUnit(unit string) *original {
	if o == nil || o.agreesWith(unit) {
		return o
	}
	restated := *o
	restated.Unit = unit
	restated.Uncalibrated = false
	restated.Calibration.PhysicalMin = float64(float64(o.Calibration.DigitalMin)*o.Gain) + o.Offset
	restated.Calibration.PhysicalMax = float64(float64(o.Calibration.DigitalMax)*o.Gain) + o.Offset
	return &restated
}

// agreesWith reports whether a digital step has one size by the calibration and by the array, given the array's unit.
func (o *original) agreesWith(unit string) bool {
	const tolerance = 1e-3 // as a share; units differ far more
	if unit == "" {
		return true
	}
	arrayVolts, arrayIsVoltage := recording.Channel{Unit: unit}.Volts()
	originalVolts, wasVoltage := recording.Channel{Unit: o.Unit, Uncalibrated: o.Uncalibrated}.Volts()
	if !arrayIsVoltage || !wasVoltage {
		return unit == o.Unit && !o.Uncalibrated
	}
	step, _ := o.Calibration.Scale()
	return math.Abs(o.Gain*arrayVolts/(step*originalVolts)-1) < tolerance
}
