package montage

import (
	"slices"
	"strings"

	"github.com/eegmend/eegmend/recording"
)

// graph has an electrode or a reference at each node, and on each edge the
// recorded channel that is the difference of its two ends. A derivation is then
// the sum along a path, whether the input is referential or bipolar.
//
// A node is known by its standard name, as in [Label].
type graph struct {
	channels []recording.Channel
	labels   []Label
	// edges holds, for each node, the channels that touch it.
	edges map[string][]int
	// spelled holds each node as the file writes it.
	spelled map[string]string
}

// commonReference is the node of channels that name no reference, or only "REF".
const commonReference = ""

// term is a recorded channel times a weight.
type term struct {
	channel int
	weight  float64
}

// ends returns the two nodes whose difference a channel records.
func (l Label) ends() (plus, minus string) {
	if l.Reference == "REF" {
		return l.Electrode, commonReference
	}
	return l.Electrode, l.Reference
}

func newGraph(channels []recording.Channel) *graph {
	g := &graph{
		channels: channels,
		labels:   Describe(channels),
		edges:    map[string][]int{},
		spelled:  map[string]string{},
	}
	for c, label := range g.labels {
		plus, minus := label.ends()
		if plus == "" || plus == minus || label.Type == recording.Trigger {
			continue
		}
		g.edges[plus] = append(g.edges[plus], c)
		g.edges[minus] = append(g.edges[minus], c)

		// An electrode's own channel spells it best. A bare number, as in A'1-2, is no spelling at all.
		g.spelled[plus] = label.written.name
		if g.spelled[minus] == "" {
			g.spelled[minus] = label.written.reference
			if strings.Trim(label.written.reference, "0123456789") == "" {
				g.spelled[minus] = minus
			}
		}
	}
	return g
}

// has reports whether any channel touches a node.
func (g *graph) has(node string) bool { return len(g.edges[node]) > 0 }

// firstLabel returns the label of the first channel that touches a node, which gives the node its type.
func (g *graph) firstLabel(node string) Label { return g.labels[g.edges[node][0]] }

// node returns the node of an electrode's name or a channel's label.
func (g *graph) node(name string) (string, bool) {
	if c, ok := g.channelLabelled(name); ok {
		name = g.labels[c].Electrode
	}
	name = trim(asciiPunctuation.Replace(name))

	// T3 is the node T7 on the scalp, but stays T3 as a contact of a shaft.
	for _, scalp := range []bool{true, false} {
		node := standardName(name, scalp)
		if node != commonReference && g.has(node) {
			return node, true
		}
	}
	return "", false
}

// channelLabelled returns the first channel with the given label.
func (g *graph) channelLabelled(label string) (int, bool) {
	c := slices.IndexFunc(g.channels, func(channel recording.Channel) bool { return sameLabel(channel.Label, label) })
	return c, c >= 0
}

// anyRate lets [graph.paths] mix channels of all rates.
const anyRate = 0

// paths returns, for each node that can be reached from root by channels of
// one rate, the shortest sum of channels that gives that node minus root.
// It searches breadth first.
func (g *graph) paths(root string, rate float64) map[string][]term {
	paths := map[string][]term{root: nil}
	queue := []string{root}
	for len(queue) > 0 {
		from := queue[0]
		queue = queue[1:]
		for _, c := range g.edges[from] {
			if rate != anyRate && g.channels[c].Rate != rate {
				continue
			}
			to, step := g.cross(c, from)
			if _, seen := paths[to]; !seen {
				paths[to] = append(slices.Clone(paths[from]), step)
				queue = append(queue, to)
			}
		}
	}
	return paths
}

// cross returns the other end of a channel, and the term that gives that end minus this one.
func (g *graph) cross(channel int, from string) (to string, step term) {
	plus, minus := g.labels[channel].ends()
	if from == plus {
		return minus, term{channel: channel, weight: -1}
	}
	return plus, term{channel: channel, weight: 1}
}

// connected reports whether channels of any rates lead from a node to all of the others.
func (g *graph) connected(node string, others []string) bool {
	paths := g.paths(node, anyRate)
	for _, other := range others {
		if _, reached := paths[other]; !reached {
			return false
		}
	}
	return true
}

// electrodes returns the electrodes of one type in the file's order. One that
// is the reference of all of them was not recorded, and does not count.
func (g *graph) electrodes(t recording.Type) []string {
	var electrodes, references []string
	for _, label := range g.labels {
		plus, minus := label.ends()
		if label.Type == t && plus != commonReference && g.has(plus) {
			electrodes = append(electrodes, plus)
			references = append(references, minus)
		}
	}

	// In a bipolar recording, the last electrode of a chain shows only as a reference.
	references = unique(references)
	if len(references) > 1 {
		for _, node := range references {
			if isContact(node) || isScalp(node) {
				electrodes = append(electrodes, node)
			}
		}
	}
	return unique(electrodes)
}

// isBad reports whether an electrode's own channel is marked as bad.
func (g *graph) isBad(node string) bool {
	return slices.ContainsFunc(g.edges[node], func(c int) bool {
		return g.channels[c].Bad && g.labels[c].Electrode == node
	})
}
