package ocular

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/eegmend/eegmend/correct/internal/dsp"
	"github.com/eegmend/eegmend/correct/internal/electrode"
)

// Lead says what a channel records: the potential of one electrode less that of another.
type Lead struct {
	Channel     int
	Plus, Minus Electrode
	// EOG marks a channel beside the eyes. Its electrodes are not used, since labels seldom tell them.
	EOG bool
	// Measured means that the place of Plus comes from a position, and not from a name.
	Measured bool
}

// Electrode is one end of a lead.
type Electrode = electrode.Electrode

// channelsOf returns the channel of each lead.
func channelsOf(leads []Lead) []int {
	channels := make([]int, len(leads))
	for k, lead := range leads {
		channels[k] = lead.Channel
	}
	return channels
}

// scalp turns the traces of some leads into potentials that do not depend on the reference or the montage.
// The potentials are in this order: placed electrodes, other electrodes, and the EOG as it was recorded.
type scalp struct {
	nets []net
	// eog holds the indices of the EOG leads.
	eog []int
	// placed counts the potentials of placed electrodes, and electrodes those of all electrodes.
	placed, electrodes int
	// rank is how many of the electrodes' potentials are independent.
	rank int
	// transform holds the weight of each lead in each potential.
	transform [][]float64
	// standard holds the usual fields of the eyes, with a value for each potential.
	standard standardFields
	// contrast is the largest share of a blink that lies between two linked, placed electrodes.
	contrast float64
	// measured means that some places come from positions.
	measured bool
}

// net is a connected set of electrodes, such as a bipolar chain, or all those that share a reference.
type net struct {
	// nodes starts with the root, and each later one is reached by a lead from an earlier one.
	nodes []node
	// anchors holds the nodes whose mean is taken for zero.
	anchors []int
}

// node is an electrode whose potential is that of its parent, plus a lead's trace times a sign.
type node struct {
	electrode    Electrode
	parent, lead int
	sign         float64
	// recorded is false for a common reference that has no place.
	recorded bool
	// row is the index of its potential.
	row int
}

func newScalp(arena *dsp.Arena, leads []Lead) *scalp {
	s := &scalp{}
	leads = slices.Clone(leads)
	for k := range leads {
		leads[k].Plus.Placed = isModelled(leads[k].Plus)
		leads[k].Minus.Placed = isModelled(leads[k].Minus)
		s.measured = s.measured || leads[k].Measured
	}

	linked := map[string]bool{}
	for k, lead := range leads {
		switch {
		case lead.EOG:
			s.eog = append(s.eog, k)
		case !linked[lead.Minus.Name]:
			s.addNet(walk(leads, lead.Minus, linked))
		}
	}

	s.number(true)
	s.placed = s.electrodes
	s.number(false)
	s.standard = standardFields{
		blink:    s.fieldOf(blinkGain),
		sideways: s.fieldOf(sidewaysGain),
		spread:   s.fieldOf(spreadGain),
	}

	// The transform is linear, so its matrix is what it makes of the identity.
	identity := make([][]float64, len(leads))
	for k := range identity {
		identity[k] = arena.Take(len(leads))
		identity[k][k] = 1
	}
	if len(leads) > 0 {
		s.transform = s.potentials(arena, identity)
	}
	return s
}

// walk returns the electrodes that leads link to a root, breadth first, and marks them as linked.
func walk(leads []Lead, root Electrode, linked map[string]bool) []node {
	linked[root.Name] = true
	nodes := []node{{electrode: root}}
	for parent := 0; parent < len(nodes); parent++ {
		for k, lead := range leads {
			next := node{electrode: lead.Plus, parent: parent, lead: k, sign: 1}
			switch {
			case lead.EOG:
				continue
			case lead.Plus.Name == nodes[parent].electrode.Name:
				nodes[parent].recorded = true
				next.electrode = lead.Minus
				next.sign = -1
			case lead.Minus.Name != nodes[parent].electrode.Name:
				continue
			}
			if !linked[next.electrode.Name] {
				linked[next.electrode.Name] = true
				nodes = append(nodes, next)
			}
		}
		nodes[parent].recorded = nodes[parent].recorded || nodes[parent].electrode.Placed
	}
	return nodes
}

// addNet chooses a net's zero. That is the mean of its electrodes, which no reference changes. But
// where they are all alike, as Fp1 and Fp2 are, the mean holds the blink, and the reference must serve.
func (s *scalp) addNet(nodes []node) {
	var placed, recorded []int
	var gains []float64
	for k, n := range nodes {
		if n.recorded {
			recorded = append(recorded, k)
		}
		if n.electrode.Placed {
			placed = append(placed, k)
			gains = append(gains, blinkGain(n.electrode))
		}
	}
	// An unrecorded node is the common reference. There is none in a bipolar chain.
	reference := slices.IndexFunc(nodes, func(n node) bool { return !n.recorded })
	contrast := 0.0
	if placed != nil {
		contrast = floats.Max(gains) - floats.Min(gains)
	}

	anchors := recorded
	switch {
	case contrast >= leastContrast:
		anchors = placed
	case reference >= 0 && (placed != nil || len(recorded) < fewestUnplaced):
		anchors = []int{reference}
		contrast = floats.Max(append(gains, 0))
		s.rank++
	}
	s.nets = append(s.nets, net{nodes: nodes, anchors: anchors})
	s.rank += len(recorded) - 1
	s.contrast = max(s.contrast, contrast)
}

// number gives the next rows to the recorded electrodes that are placed, or to those that are not.
func (s *scalp) number(placed bool) {
	for _, n := range s.nets {
		for k := range n.nodes {
			if n.nodes[k].recorded && n.nodes[k].electrode.Placed == placed {
				n.nodes[k].row = s.electrodes
				s.electrodes++
			}
		}
	}
}

// size returns the number of potentials.
func (s *scalp) size() int { return s.electrodes + len(s.eog) }

// seesEyes reports whether the placed electrodes show a blink well enough to look for it there.
func (s *scalp) seesEyes() bool { return s.contrast >= leastContrast }

// blind reports whether there is nowhere to look for the eyes.
func (s *scalp) blind() bool { return !s.seesEyes() && s.size() == s.placed }

// showsField reports whether there are enough electrodes to tell one field from another.
func (s *scalp) showsField() bool { return s.rank >= leastRank }

// fieldOf returns the potentials of a source, given its gain at a place. They are 0 where that is unknown.
func (s *scalp) fieldOf(gain func(Electrode) float64) []float64 {
	field := make([]float64, s.size())
	for _, n := range s.nets {
		zero := 0.0
		for _, anchor := range pick(n.nodes, n.anchors) {
			if anchor.electrode.Placed {
				zero += gain(anchor.electrode) / float64(len(n.anchors))
			}
		}
		for _, member := range n.nodes {
			if member.electrode.Placed {
				field[member.row] = gain(member.electrode) - zero
			}
		}
	}
	return field
}

// potentials turns a trace for each lead into one for each potential.
func (s *scalp) potentials(arena *dsp.Arena, traces [][]float64) [][]float64 {
	length := len(traces[0])
	rows := make([][]float64, s.electrodes, s.size())
	for _, n := range s.nets {
		// Against the root, the root's own potential is 0, and its neighbours' is their lead's trace.
		fromRoot := [][]float64{arena.Take(length)}
		for _, member := range n.nodes[1:] {
			potential := traces[member.lead]
			if member.parent != 0 || member.sign < 0 {
				parent := fromRoot[member.parent]
				potential = floats.AddScaledTo(arena.Room(length), parent, member.sign, potential)
			}
			fromRoot = append(fromRoot, potential)
		}

		shares := slices.Repeat([]float64{1 / float64(len(n.anchors))}, len(n.anchors))
		zero := arena.Mix(pick(fromRoot, n.anchors), shares)
		for k, member := range n.nodes {
			if member.recorded {
				rows[member.row] = floats.SubTo(arena.Room(length), fromRoot[k], zero)
			}
		}
	}
	return append(rows, pick(traces, s.eog)...)
}

// fieldFrom turns a source's gain in each lead into its potentials.
func (s *scalp) fieldFrom(gains []float64) []float64 {
	field := make([]float64, s.size())
	for row, weights := range s.transform {
		field[row] = floats.Dot(weights, gains)
	}
	return field
}

// leadWeights turns a filter on the potentials into the same filter on the leads.
func (s *scalp) leadWeights(filter []float64) []float64 {
	weights := make([]float64, len(s.transform[0]))
	for row, factor := range filter {
		floats.AddScaled(weights, factor, s.transform[row])
	}
	return weights
}

// isReference reports whether a source's gain in each lead is so alike as to be a movement of their reference.
func (s *scalp) isReference(gains []float64) bool {
	return s.showsField() && floats.Norm(s.fieldFrom(gains), 2) < leastFieldShare*floats.Norm(gains, 2)
}

// tolerance returns the squared length of a field that departs from another by some share at every electrode.
func (s *scalp) tolerance(share float64) float64 {
	return share * share * float64(max(s.rank, 1))
}
