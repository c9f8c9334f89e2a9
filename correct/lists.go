package correct

import "slices"

// filter returns a new list of the items that pass a test, or nil if none does.
func filter[T any](items []T, passes func(T) bool) []T {
	var passed []T
	for _, item := range items {
		if passes(item) {
			passed = append(passed, item)
		}
	}
	return passed
}

// without returns a copy of a list, less the items that pass a test.
func without[T any](items []T, passes func(T) bool) []T {
	return slices.DeleteFunc(slices.Clone(items), passes)
}

// among returns a test of whether a channel is one of some.
func among(channels []int) func(channel int) bool {
	return func(channel int) bool { return slices.Contains(channels, channel) }
}

// sortedSet returns a new list with each of some numbers once, in ascending order.
func sortedSet(numbers []int) []int {
	return slices.Compact(slices.Sorted(slices.Values(numbers)))
}

// groupBy splits items by a key, keeping their order.
func groupBy[T any, K comparable](items []T, keyOf func(T) K) [][]T {
	var groups [][]T
	groupOf := map[K]int{}
	for _, item := range items {
		key := keyOf(item)
		group, exists := groupOf[key]
		if !exists {
			group = len(groups)
			groupOf[key] = group
			groups = append(groups, nil)
		}
		groups[group] = append(groups[group], item)
	}
	return groups
}

// resized returns a buffer of the given length, in the memory of the old one if it fits. Its values are undefined.
func resized[T any](buffer []T, length int) []T {
	return slices.Grow(buffer[:0], length)[:length]
}
