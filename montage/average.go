package montage

import (
	"fmt"
	"slices"
	"strings"

	"github.com/eegmend/eegmend/recording"
)

// averaged returns the electrodes that make up the average reference of a type, and names them in
// a warning. It leaves out the ears and the mastoids, bad and dead inputs, and a few that are not linked to the rest.
func (p *planner) averaged(t recording.Type) []string {
	if members, known := p.averages[t]; known {
		return members
	}

	members := slices.DeleteFunc(p.graph.electrodes(t), func(node string) bool {
		isEar := isEarOrMastoid(node) && p.graph.onScalp(node)
		return isEar || p.graph.isBad(node)
	})
	members = p.mainGroup(members)

	if dead := p.findDead(members); len(dead) > 0 {
		p.warnOfDead(dead, "these inputs are railed or flat, and are left out of the average reference: ")
		for _, node := range dead {
			p.dead[node] = true
		}
		members = slices.DeleteFunc(members, func(node string) bool { return p.dead[node] })
	}
	if len(members) > 0 {
		message := fmt.Sprintf("the average reference is the mean of %d electrodes: %s",
			len(members), strings.Join(members, ", "))
		p.warn("average_reference", message, nil)
	}
	p.averages[t] = members
	return members
}

// mainGroup returns the electrodes that chains of channels link to each other, if those are most. Else it returns all.
func (p *planner) mainGroup(electrodes []string) []string {
	grouped := map[string]bool{}
	for _, node := range electrodes {
		if grouped[node] {
			continue
		}
		group := p.graph.linkedTo(node, electrodes)
		if isMost(len(group), len(electrodes)) {
			return group
		}
		for _, member := range group {
			grouped[member] = true
		}
	}
	return electrodes
}
