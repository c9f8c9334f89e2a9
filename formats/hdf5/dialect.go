package hdf5

import (
	"github.com/eegmend/eegmend/formats/hdf5/internal/h5"
)

// A dialect is one program's way of keeping a recording in HDF5. A value of it
// stands for one recording in one file, and is made by that dialect's recogniser.
//
// A dialect deals with metadata only. It says where the samples are, and [File] reads and writes them.
type dialect interface {
	// describe fills in what the file says about the recording. It is called first.
	describe(file *h5.File, d *description) error
	// readAdditions adds the annotations and history that earlier corrections left beside the recording.
	readAdditions(file *h5.File, d *description)
	// annotate makes a copy of the file say what a revision adds.
	annotate(file *h5.File, r revision) error
}

// A recogniser reports whether a group holds a recording in its dialect.
type recogniser func(group h5.Node) (candidate, bool)

// recognisers are tried in order on each group of somebody else's file. A new dialect is added here.
//
// Two dialects are not listed. Our own is recognised at the root before any
// search, and the plain one takes the datasets of the groups that none of these claims.
var recognisers = []recogniser{recogniseNWB, recogniseFieldTrip, recogniseEEGLAB, recogniseMCS}

// candidate is something in a file that could be the recording.
type candidate struct {
	// name is the path by which it is listed and chosen.
	name string
	// alias, unless empty, is another path that chooses it.
	alias string
	// shape is shown in the list to choose from.
	shape []int
	// declared means that the file itself says that this is an electrical signal.
	declared bool
	dialect  dialect
}
