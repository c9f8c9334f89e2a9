package edf

import "github.com/eegmend/eegmend/recording"

// What the reserved field holds. It is blank in plain EDF. EDF+ and BDF+ put
// the format's name there with a suffix, which says whether records may have gaps between them.
const (
	plainBDFMarker      = "24BIT"
	continuousSuffix    = "+C"
	discontinuousSuffix = "+D"
)

// sampleWidth is the number of bytes in a sample, which is all that tells EDF from BDF.
type sampleWidth int

const (
	edfWidth sampleWidth = 2
	bdfWidth sampleWidth = 3
)

// name returns "EDF" or "BDF".
func (w sampleWidth) name() string {
	if w == bdfWidth {
		return "BDF"
	}
	return "EDF"
}

func (w sampleWidth) bits() int { return 8 * int(w) }

// min and max return the least and the greatest digital value.
func (w sampleWidth) min() int64 { return -1 << (w.bits() - 1) }
func (w sampleWidth) max() int64 { return 1<<(w.bits()-1) - 1 }

// holds reports whether every value from low to high can be stored.
func (w sampleWidth) holds(low, high int64) bool {
	return low >= w.min() && high <= w.max()
}

// unitCalibration returns the calibration under which physical values equal the digital ones.
func (w sampleWidth) unitCalibration() recording.Calibration {
	return recording.Calibration{
		PhysicalMin: float64(w.min()),
		PhysicalMax: float64(w.max()),
		DigitalMin:  w.min(),
		DigitalMax:  w.max(),
	}
}

// annotationLabel returns the label that marks a signal as holding annotations instead of samples.
func (w sampleWidth) annotationLabel() string { return w.name() + " Annotations" }

func isAnnotationLabel(label string) bool {
	return label == edfWidth.annotationLabel() || label == bdfWidth.annotationLabel()
}
