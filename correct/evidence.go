package correct

import (
	"math"
	"slices"

	"github.com/eegmend/eegmend/correct/internal/ocular"
	"github.com/eegmend/eegmend/montage"
	"github.com/eegmend/eegmend/recording"
)

// More channels than this add noise to a covariance, and hardly any information.
const mostEvidence = 64

// evidence is the channels from which the eyes' activity is judged.
type evidence struct {
	// watched is read to detect events; the layout's leads count within it.
	watched []int
	layout  ocular.Layout
	// channels is read to fit them. Its first near ones lie close to the eyes.
	channels []int
	near     int
}

// chooseEvidence picks among the good EEG and EOG channels that have the targets' rate.
func (r *run) chooseEvidence(targets []int) evidence {
	_, inVolts := r.microvolts(targets[0])
	var usable []int
	for c, channel := range r.info.Channels {
		_, ok := r.microvolts(c)
		if t := r.labels[c].Type; channel.Rate == r.info.Channels[targets[0]].Rate && !channel.Bad && ok == inVolts &&
			(t == recording.EEG || t == recording.EOG || slices.Contains(targets, c)) {
			usable = append(usable, c)
		}
	}
	if usable == nil {
		usable = targets
	}
	var e evidence
	lead := func(c int, sign float64) ocular.Lead {
		if !slices.Contains(e.watched, c) {
			e.watched = append(e.watched, c)
		}
		return ocular.Lead{Trace: slices.Index(e.watched, c), Sign: sign}
	}
	poles, exact := r.poles(usable)
	for side, channels := range poles {
		for _, p := range channels {
			e.layout.Poles[side] = append(e.layout.Poles[side], lead(p.Trace, p.Sign))
		}
	}
	if e.watched == nil {
		// Without a frontal label, the eyes are looked for in the EOG and in what the user chose.
		e.watched = slices.DeleteFunc(slices.Clone(usable), func(c int) bool { return r.labels[c].Type != recording.EOG && !slices.Contains(targets, c) })
		e.watched = spread(e.watched, mostEvidence)
		e.channels, e.near = spread(union(e.watched, usable), mostEvidence), len(e.watched)
		if len(e.watched) == mostEvidence {
			e.channels = e.watched
		}
		return e
	}
	near := slices.Clone(e.watched)
	reference, placed := r.labels[near[0]].ReferencePosition()
	e.layout.CentralReference = placed && reference.Distance(montage.Position{}) < 0.3
	for _, c := range usable {
		p, placed := r.labels[c].Position()
		switch inner := math.Abs(p.Right) < 0.6; {
		case r.labels[c].Type == recording.EOG:
			near = union(near, []int{c})
		case !placed || slices.Contains(near, c):
		case r.labels[c].Electrode == "F7" || r.labels[c].Electrode == "F8":
			side := sideOf(p)
			e.layout.Temples[side], near = append(e.layout.Temples[side], lead(c, 1)), append(near, c)
		case exact && inner && slices.Contains([]string{"F3", "Fz", "F4"}, r.labels[c].Electrode):
			e.layout.Frontal = append(e.layout.Frontal, lead(c, 1))
		case exact && inner && slices.Contains([]string{"C3", "Cz", "C4"}, r.labels[c].Electrode):
			e.layout.Central = append(e.layout.Central, lead(c, 1))
		case p.Front > 0.7 || p.Front > 0.25 && !inner:
			near = append(near, c)
		}
	}
	near = near[:min(len(near), mostEvidence/2)]
	others := slices.DeleteFunc(slices.Clone(usable), func(c int) bool { return slices.Contains(near, c) })
	e.channels, e.near = slices.Concat(near, spread(others, mostEvidence-len(near))), len(near)
	return e
}

// poles returns the channels above the left and the right eye, by their index in the recording.
// They are exact if they lie on the frontal pole, and not just nearest to it.
func (r *run) poles(usable []int) (poles [2][]ocular.Lead, exact bool) {
	channels := make([]recording.Channel, len(r.info.Channels))
	for c, channel := range r.info.Channels {
		if channels[c] = channel; !slices.Contains(usable, c) {
			channels[c].Type = recording.Other
		}
	}
	frontal, _, _ := montage.Frontal(channels) // without any, the caller looks elsewhere
	for _, c := range frontal {
		own, ownPlaced := r.labels[c].Position()
		other, otherPlaced := r.labels[c].ReferencePosition()
		sign := 1.0
		if otherPlaced && (!ownPlaced || other.Front > own.Front) {
			own, other, sign = other, own, -1
		}
		if otherPlaced && ownPlaced && own.Front-other.Front < 0.1 {
			continue // across the forehead, a blink cancels
		}
		side := sideOf(own)
		poles[side], exact = append(poles[side], ocular.Lead{Trace: c, Sign: sign}), own.Front > 0.7
	}
	return poles, exact
}

// sideOf returns 1 on the right, and 0 on the left or the midline.
func sideOf(p montage.Position) int {
	if p.Right > 0 {
		return 1
	}
	return 0
}

// union returns a, and then what else b holds.
func union(a, b []int) []int {
	all := slices.Clone(a)
	for _, c := range b {
		if !slices.Contains(all, c) {
			all = append(all, c)
		}
	}
	return all
}

// spread returns at most count channels, evenly from first to last.
func spread(channels []int, count int) []int {
	if len(channels) <= count {
		return channels
	}
	picked := make([]int, count)
	for k := range picked {
		picked[k] = channels[k*len(channels)/count]
	}
	return picked
}
