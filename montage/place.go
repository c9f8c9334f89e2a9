package montage

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/eegmend/eegmend/recording"
)

// usualCentre is the centre of an adult's head in the frame of [recording.Channel.Position].
var usualCentre = r3.Vec{Y: 0.005, Z: 0.038}

const (
	// An electrode on a scalp lies between these distances from usualCentre, in metres.
	nearestScalp, farthestScalp = 0.03, 0.2
	// rimAngle is the angle from the vertex to the ring through Fpz and T8, in radians.
	rimAngle = 92 * math.Pi / 180
)

// placeByPosition gives a place to each EEG channel that has a usable position, and whose label gives none.
func placeByPosition(labels []Label, channels []recording.Channel) {
	points := scalpPoints(labels, channels)
	var known []r3.Vec
	for c := range channels {
		if point, ok := points[c]; ok {
			known = append(known, point)
		}
	}
	if len(known) == 0 || isFlat(known) {
		return
	}

	centre := fitCentre(known)
	for c, point := range points {
		_, named := labels[c].positionOf(labels[c].Electrode)
		if !named && !isBipolar(labels[c], labels) {
			labels[c].measured = project(r3.Sub(point, centre))
			labels[c].isMeasured = true
		}
	}
}

// scalpPoints returns the positions of the EEG channels, by index. It leaves out those
// that cannot be on a head, and those that several channels share, as a placeholder is.
func scalpPoints(labels []Label, channels []recording.Channel) map[int]r3.Vec {
	points := map[int]r3.Vec{}
	users := map[r3.Vec]int{}
	for c, channel := range channels {
		point := r3.Vec{X: channel.Position[0], Y: channel.Position[1], Z: channel.Position[2]}
		distance := r3.Norm(r3.Sub(point, usualCentre))
		onHead := distance > nearestScalp && distance < farthestScalp // which NaN is not
		if labels[c].Type == recording.EEG && point != (r3.Vec{}) && onHead {
			points[c] = point
			users[point]++
		}
	}
	for c, point := range points {
		if users[point] > 1 {
			delete(points, c)
		}
	}
	return points
}

// isFlat reports whether points are a drawing of a cap, which has 0 for one of the coordinates.
func isFlat(points []r3.Vec) bool {
	hasDepth := slices.ContainsFunc(points, func(p r3.Vec) bool { return p.Y != 0 })
	hasHeight := slices.ContainsFunc(points, func(p r3.Vec) bool { return p.Z != 0 })
	return !hasDepth || !hasHeight
}

// isBipolar reports whether a channel is a link of a chain, which one position does not describe.
func isBipolar(label Label, all []Label) bool {
	isLinked := func(other Label) bool {
		isNeighbour := other.Electrode == label.Reference || other.Reference == label.Electrode
		return isNeighbour && other.Reference != "" && other.Reference != label.Reference
	}
	return label.Reference != "" && slices.ContainsFunc(all, isLinked)
}

// fitCentre returns the centre of the sphere through some points, by least squares.
// Along an axis on which they say little, as a few or a ring of them do, it stays near usualCentre.
func fitCentre(points []r3.Vec) r3.Vec {
	// The usual centre weighs as much as one electrode that lies this many metres from the others' mean.
	const priorWeight = 0.04
	var mean r3.Vec
	for _, p := range points {
		mean = r3.Add(mean, r3.Scale(1/float64(len(points)), p))
	}

	// The unknown is the shift s from the usual centre u. For each point p, (p - mean)·s = |p - u|²/2 + a constant.
	// The constant drops out, since the left sides sum to zero.
	sides := []float64{priorWeight, 0, 0, 0, priorWeight, 0, 0, 0, priorWeight}
	values := []float64{0, 0, 0}
	for _, p := range points {
		offset := r3.Sub(p, mean)
		sides = append(sides, offset.X, offset.Y, offset.Z)
		values = append(values, r3.Norm2(r3.Sub(p, usualCentre))/2)
	}
	var shift mat.VecDense
	if shift.SolveVec(mat.NewDense(len(values), 3, sides), mat.NewVecDense(len(values), values)) != nil {
		return usualCentre
	}
	return r3.Add(usualCentre, r3.Vec{X: shift.AtVec(0), Y: shift.AtVec(1), Z: shift.AtVec(2)})
}

// project returns the place that lies in a direction from the head's centre. Arcs from the vertex keep their length.
func project(direction r3.Vec) Position {
	radius := math.Atan2(math.Hypot(direction.X, direction.Y), direction.Z) / rimAngle
	front, right := math.Sincos(math.Atan2(direction.Y, direction.X))
	return Position{Right: radius * right, Front: radius * front}
}
