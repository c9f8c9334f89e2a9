package npy

import (
	"context"
	"math"
	"slices"

	"github.com/eegmend/eegmend/recording"
)

// digital shows some channels of an array as the whole numbers that they came from.
type digital struct {
	file      *File
	info      recording.Info
	originals []*original
}

// Digital returns the recording with the units, calibration and digital values
// that the sidecar remembers. That takes a pass over the array, since a channel
// whose values no longer lie on those steps has to stay as it is.
func (f *File) Digital(ctx context.Context) (recording.Source, error) {
	d := &digital{f, f.info.Clone(), slices.Clone(f.originals)}
	var remembered []int
	for c, o := range d.originals {
		if o != nil && o.Calibration.Digital() && o.Gain != 0 {
			remembered = append(remembered, c)
		} else {
			d.originals[c] = nil
		}
	}
	if remembered == nil {
		return f, nil
	}
	err := recording.Scan(ctx, f, remembered, func(block []recording.Range) error {
		for _, r := range block {
			if o := d.originals[r.Channel]; o != nil && slices.ContainsFunc(r.Samples, func(v float64) bool {
				stored := (v - o.Offset) / o.Gain
				return !(math.Abs(stored-math.RoundToEven(stored)) < 1e-4)
			}) {
				d.originals[r.Channel] = nil
			}
		}
		return nil
	})
	for c, o := range d.originals {
		if o != nil {
			d.info.Channels[c].Unit, d.info.Channels[c].Calibration, d.info.Channels[c].Uncalibrated = o.Unit, o.Calibration, o.Uncalibrated
		}
	}
	return d, err
}

func (d *digital) Info() recording.Info { return d.info }

func (d *digital) Read(ranges ...recording.Range) error {
	if err := d.file.Read(ranges...); err != nil {
		return err
	}
	for _, r := range ranges {
		if o := d.originals[r.Channel]; o != nil {
			for n, v := range r.Samples {
				r.Samples[n] = math.RoundToEven((v - o.Offset) / o.Gain)
			}
		}
	}
	return nil
}
