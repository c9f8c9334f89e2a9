package montage

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/eegmend/eegmend/recording"
)

// problems returns the reasons why the montage cannot be applied, if there are any.
func (p *planner) problems() error {
	const mostListed = 4

	var problems []string
	if len(p.missing) > 0 {
		problems = append(problems, p.describeMissing(unique(p.missing)))
	}
	problems = unique(append(problems, p.impossible...))
	if len(problems) == 0 {
		return nil
	}
	return errors.New(strings.Join(abridge(problems, mostListed), "; "))
}

// describeMissing names the electrodes that the recording lacks, and explains any that it seems to have.
func (p *planner) describeMissing(names []string) string {
	text := "these electrodes are missing: " + strings.Join(names, ", ")
	if len(p.missingOnLines) > 0 {
		text += fmt.Sprintf(" (line %s)", listed(unique(p.missingOnLines)))
	}

	lookalikes := slices.DeleteFunc(slices.Clone(names), func(name string) bool {
		_, exists := p.graph.node(name)
		return !exists
	})
	if len(lookalikes) > 0 {
		text += fmt.Sprintf(" (here %s number a cap's pins or an implant's contacts, not places on the head)",
			strings.Join(lookalikes, ", "))
	}
	if slices.ContainsFunc(names, isEarOrMastoid) && p.scalpOnly {
		text += "; if other channels were on the ears, name them as the reference, as in EXG1+EXG2"
	}
	return text
}

// offers returns what can be derived in place of a montage that failed. Each offer ends in a semicolon and a space.
func (p *planner) offers(failed Montage) string {
	const mostListed = 64

	var text string
	if slices.ContainsFunc(p.graph.labels, func(l Label) bool { return l.written.amplifier != "" }) {
		text = "the labels show several amplifiers, which may be on different people and are never mixed, " +
			"so first make a file of one amplifier's channels, such as 1-*; "
	}
	if len(p.possible) > 0 && failed.derivations != nil {
		text += fmt.Sprintf("these of its derivations are possible, and can be given as the montage: %s; ",
			strings.Join(abridge(unique(p.possible), mostListed), ","))
	}
	workable := slices.DeleteFunc(slices.Clone(builtInNames), func(name string) bool {
		return newPlanner(p.graph, nil).plan(Named(name)) != nil
	})
	if len(workable) > 0 {
		text += fmt.Sprintf("the built-in montages that suit this recording are: %s; ", strings.Join(workable, ", "))
	}
	return text
}

func (p *planner) warn(code, message string, channels []string) {
	p.warnings = append(p.warnings, recording.Warning{Code: code, Message: message, Channels: channels})
}

// warnOfMissingElectrodes tells how the montage did without the electrodes that it can spare.
func (p *planner) warnOfMissingElectrodes() {
	if ears := unique(p.missingEars); len(ears) > 0 {
		var mastoids []string
		for _, ear := range ears {
			mastoids = append(mastoids, mastoidBehind[ear])
		}
		message := fmt.Sprintf("there is no %s, so the mastoid, about 2 cm away, is used: %s",
			strings.Join(ears, " or "), listed(mastoids))
		p.warn("mastoid_for_ear", message, nil)
	}
	if len(p.leftOut) > 0 {
		message := fmt.Sprintf("there is no %s, so the montage leaves out %s",
			strings.Join(unique(p.leftOutFor), " or "), listed(p.leftOut))
		p.warn("derivation_left_out", message, nil)
	}
}

// warnOfUnderived names the recorded channels that no derivation replaces.
func (p *planner) warnOfUnderived(dropped, kept []string) {
	var parts []string
	if len(dropped) > 0 {
		parts = append(parts, "leaves out "+listed(dropped))
	}
	if len(kept) > 0 {
		parts = append(parts, "passes "+listed(kept)+" through as recorded")
	}
	if len(parts) > 0 {
		p.warn("not_derived", "the montage "+strings.Join(parts, "; it "), slices.Concat(dropped, kept))
	}
}

// warnOfDeadReference checks the inputs of a reference that the user chose, by comparing them with other electrodes.
func (p *planner) warnOfDeadReference(reference, others []string) {
	dead := p.findDead(unique(slices.Concat(reference, others)))
	dead = slices.DeleteFunc(dead, func(node string) bool { return !slices.Contains(reference, node) })
	if len(dead) > 0 {
		p.warnOfDead(dead, "the reference is railed or flat, which spoils every derivation; choose another than ")
	}
}

// warnOfDead adds a warning that ends with the labels of some electrodes' channels.
func (p *planner) warnOfDead(electrodes []string, opening string) {
	labels := make([]string, len(electrodes))
	for k, node := range electrodes {
		labels[k] = p.graph.channels[p.graph.home(node)].Label
	}
	p.warn("dead_input", opening+listed(labels), labels)
}
