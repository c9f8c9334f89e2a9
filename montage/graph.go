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
	if l.written.amplifier != "" && l.Reference == "" { // each amplifier has its own
		return l.Electrode, l.written.amplifier + "-REF"
	}
	if l.Reference == "REF" {
		return l.Electrode, commonReference
	}
	if !l.Type.Brain() && isScalp(l.Reference) { // an eye channel may share the scalp's reference
		return l.Electrode, standardName(l.Reference, true)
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

// home returns the channel that gives a node its type and unit: the electrode's own, or for one
// that shows only as a reference, a brain channel that was recorded against it if there is any.
func (g *graph) home(node string) int {
	touching := g.edges[node]
	for _, c := range touching {
		if g.labels[c].Electrode == node {
			return c
		}
	}
	for _, c := range touching {
		if g.labels[c].Type.Brain() {
			return c
		}
	}
	return touching[0]
}

func (g *graph) typeOf(node string) recording.Type { return g.labels[g.home(node)].Type }

// onScalp reports whether a node is a scalp electrode, and not a pin or contact that is spelled like one.
func (g *graph) onScalp(node string) bool {
	return isScalp(node) && g.labels[g.home(node)].scalp
}

// node returns the node of an electrode's name or a channel's label.
func (g *graph) node(name string) (string, bool) {
	if c, ok := g.channelLabelled(name); ok {
		name = g.labels[c].Electrode
	}
	name = trim(asciiPunctuation.Replace(name))

	// T3 stays T3 as a contact of a shaft, but is the node T7 on the scalp.
	asWritten := standardName(name, false)
	onHead := standardName(name, true)
	isRecorded := asWritten != commonReference && g.has(asWritten)
	isBrainContact := isRecorded && g.typeOf(asWritten).Brain()
	if !isBrainContact && g.has(onHead) && g.onScalp(onHead) {
		return onHead, true
	}
	return asWritten, isRecorded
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
	return len(g.linkedTo(node, others)) == len(others)
}

// electrodes returns the electrodes of one type in the file's order, and then those that show only
// as a reference: the last of a bipolar chain, or the one that all others were recorded against.
func (g *graph) electrodes(t recording.Type) []string {
	var electrodes, references []string
	stems := map[string]bool{}
	for _, label := range g.labels {
		plus, minus := label.ends()
		if label.Type != t || plus == commonReference || !g.has(plus) {
			continue
		}
		electrodes = append(electrodes, plus)
		references = append(references, minus)
		if c, ok := parseContact(plus); ok && !label.scalp {
			stems[c.stem] = true
		}
	}

	// A name such as G2 or EXG1 is an amplifier's input, unless other contacts share its stem.
	for _, node := range unique(references) {
		c, numbered := parseContact(node)
		isElectrode := g.has(node) && (g.onScalp(node) || numbered && stems[c.stem])
		if isElectrode && g.typeOf(node) == t {
			electrodes = append(electrodes, node)
		}
	}
	return unique(electrodes)
}

// linkedTo returns those of some nodes that a chain of channels links to a root.
func (g *graph) linkedTo(root string, nodes []string) []string {
	paths := g.paths(root, anyRate)
	return slices.DeleteFunc(slices.Clone(nodes), func(node string) bool {
		_, reached := paths[node]
		return !reached
	})
}

// isBad reports whether an electrode's own channel is marked as bad.
func (g *graph) isBad(node string) bool {
	return slices.ContainsFunc(g.edges[node], func(c int) bool {
		return g.channels[c].Bad && g.labels[c].Electrode == node
	})
}
