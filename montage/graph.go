package montage

import (
	"slices"
	"strings"

	"github.com/eegmend/eegmend/recording"
)

// term is a recorded channel times a weight.
type term struct {
	channel int
	weight  float64
}

// graph has an electrode or reference at each node, and a recorded channel on
// each edge. A derivation is then a path, whether the input is referential or bipolar.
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

func ends(l Label) (plus, minus string) {
	if l.Reference == "REF" {
		return l.Electrode, commonReference
	}
	return l.Electrode, l.Reference
}

func newGraph(channels []recording.Channel) *graph {
	g := &graph{channels, Describe(channels), map[string][]int{}, map[string]string{}}
	for c, l := range g.labels {
		plus, minus := ends(l)
		if plus == "" || plus == minus || l.Type == recording.Trigger {
			continue
		}
		g.edges[plus], g.edges[minus] = append(g.edges[plus], c), append(g.edges[minus], c)
		if g.spelled[plus] = l.written.name; g.spelled[minus] == "" {
			g.spelled[minus] = l.written.reference
			if strings.Trim(l.written.reference, "0123456789") == "" {
				g.spelled[minus] = minus
			}
		}
	}
	return g
}

// node returns the node of an electrode's name or a channel's label.
func (g *graph) node(name string) (string, bool) {
	if c := g.recorded(name); c >= 0 {
		name = g.labels[c].Electrode
	}
	for _, scalp := range []bool{true, false} {
		if node := (labelSet{}).standardName(trim(primes.Replace(name)), scalp); node != commonReference && g.edges[node] != nil {
			return node, true
		}
	}
	return "", false
}

// recorded returns the first channel with the given label, or -1.
func (g *graph) recorded(label string) int {
	return slices.IndexFunc(g.channels, func(c recording.Channel) bool { return strings.EqualFold(trim(c.Label), trim(label)) })
}

// paths returns, for each node that can be reached from root by channels of
// one rate, the shortest sum of channels that gives that node minus root.
// A rate of 0 allows all channels.
func (g *graph) paths(root string, rate float64) map[string][]term {
	found := map[string][]term{root: nil}
	for queue := []string{root}; len(queue) > 0; queue = queue[1:] {
		from := queue[0]
		for _, c := range g.edges[from] {
			to, minus := ends(g.labels[c])
			weight := 1.0
			if to == from {
				to, weight = minus, -1
			}
			if _, seen := found[to]; !seen && (rate == 0 || g.channels[c].Rate == rate) {
				found[to], queue = append(slices.Clip(found[from]), term{c, weight}), append(queue, to)
			}
		}
	}
	return found
}

// electrodes returns the electrodes of one type in the file's order. One that
// is the reference of all of them was not recorded, and does not count.
func (g *graph) electrodes(t recording.Type) []string {
	var own, references []string
	for _, l := range g.labels {
		if plus, minus := ends(l); l.Type == t && g.edges[plus] != nil && plus != commonReference {
			own, references = append(own, plus), append(references, minus)
		}
	}
	if references = unique(references); len(references) > 1 {
		own = append(own, slices.DeleteFunc(references, func(node string) bool {
			_, numbered := parseContact(node)
			return !numbered && !isScalp(node)
		})...)
	}
	return unique(own)
}

// bad reports whether an electrode's own channel is marked as bad.
func (g *graph) bad(node string) bool {
	return slices.ContainsFunc(g.edges[node], func(c int) bool { return g.channels[c].Bad && g.labels[c].Electrode == node })
}

func unique(names []string) []string {
	seen := map[string]bool{}
	return slices.DeleteFunc(names, func(name string) bool {
		defer func() { seen[name] = true }()
		return seen[name]
	})
}
