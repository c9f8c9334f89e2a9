package h5

import (
	"cmp"
	"path"
	"slices"
	"strings"
)

// Node is a group or a dataset. The zero Node stands for one that is missing,
// and has no children, attributes or value. Closing its file closes it.
type Node struct {
	file *File
	id   id
	// Path is empty for a node that was reached by a reference.
	Path    string
	IsGroup bool
	// Shape is nil for a group and for a scalar.
	Shape []int
	// Class, Bytes and Signed describe a dataset's elements.
	Class  Class
	Bytes  int
	Signed bool
}

// Class is the kind of a dataset's elements.
type Class int

// The classes. Other is every one that is not listed.
const (
	Other Class = iota
	Integer
	Float
	String
	Compound
	Reference
)

// mostNames bounds the children or attributes that are listed for one node.
const mostNames = 50000

// Exists reports whether the node is not the zero Node.
func (n Node) Exists() bool { return n.file != nil }

// IsNumeric reports whether the node is a dataset of real numbers.
func (n Node) IsNumeric() bool { return n.Class == Integer || n.Class == Float }

// Name returns the last part of the node's path.
func (n Node) Name() string { return path.Base(n.Path) }

// Count returns the number of a dataset's elements, as a float64 since a damaged shape may overflow.
func (n Node) Count() float64 { return count(n.Shape) }

func count(shape []int) float64 {
	product := 1.0
	for _, size := range shape {
		product *= float64(size)
	}
	return product
}

// do runs a call on the library's thread, unless the node is missing or its file closed.
func (n Node) do(call func()) {
	if !n.Exists() {
		return
	}
	onThread(func() {
		if n.file.isOpen() {
			call()
		}
	})
}

// Close frees a node before its file is closed.
func (n Node) Close() {
	n.do(func() { release(n.id) })
}

// Child returns the node at a path below a group. It does not follow a link into another file.
func (n Node) Child(name string) (child Node) {
	parts := strings.FieldsFunc(name, func(r rune) bool { return r == '/' })
	if !n.IsGroup || len(parts) == 0 {
		return Node{}
	}
	n.do(func() {
		for k := range parts {
			link := strings.Join(parts[:k+1], "/")
			if lib.H5Lexists(n.id, link, defaults) <= 0 || linkKindOf(n.id, link) == externalLink {
				return
			}
		}
		relative := strings.Join(parts, "/")
		object := lib.H5Oopen(n.id, relative, defaults)
		if object < 0 {
			return // a soft link may lead nowhere, which is no damage
		}
		child = n.file.newNode(object, path.Join(cmp.Or(n.Path, "."), relative))
	})
	return child
}

// Has reports whether a group has every one of some children.
func (n Node) Has(names ...string) bool {
	for _, name := range names {
		child := n.Child(name)
		if !child.Exists() {
			return false
		}
		child.Close()
	}
	return true
}

// linkKind is the way in which a name in a group leads to its object.
type linkKind int

const (
	hardLink     linkKind = iota // directly
	softLink                     // by a path in the same file
	externalLink                 // by a path in another file
)

// linkKindOf tells a link's kind by its value. A hard link has none, that of a
// soft link is a path, and that of an external link starts with a zero byte.
func linkKindOf(group id, name string) linkKind {
	value := [2]byte{1}
	switch {
	case lib.H5Lget_val(group, name, &value[0], uintptr(len(value)), defaults) < 0:
		return hardLink
	case value[0] == 0:
		return externalLink
	}
	return softLink
}

// Children returns the sorted names in a group, without soft or external links.
func (n Node) Children() (names []string) {
	if !n.IsGroup {
		return nil
	}
	n.do(func() {
		var info groupInfo
		if !n.file.checkStatus(lib.H5Gget_info(n.id, &info), "listing "+n.Path) {
			return
		}
		for k := range min(info.links, mostNames) {
			name, ok := nameFrom(func(buffer *byte, size uintptr) int {
				return lib.H5Lget_name_by_idx(n.id, ".", byName, storedOrder, k, buffer, size, defaults)
			})
			if ok && linkKindOf(n.id, name) == hardLink {
				names = append(names, name)
			}
		}
	})
	slices.Sort(names)
	return names
}

// Attributes returns the names of a node's attributes.
func (n Node) Attributes() (names []string) {
	n.do(func() {
		for k := range uint64(mostNames) {
			name, ok := nameFrom(func(buffer *byte, size uintptr) int {
				return lib.H5Aget_name_by_idx(n.id, ".", byName, increasingOrder, k, buffer, size, defaults)
			})
			if !ok {
				return
			}
			names = append(names, name)
		}
	})
	return names
}

// Reference returns an object reference to the node. It is the same by whichever name the node was reached.
func (n Node) Reference() (reference uint64) {
	n.do(func() {
		n.file.checkStatus(lib.H5Rcreate(&reference, n.id, ".", toObject, noSpace), "referring to "+n.Path)
	})
	return reference
}

// Follow returns the node that an object reference in the same file points to. The reference 0 points nowhere.
func (n Node) Follow(reference uint64) (target Node) {
	if reference == 0 {
		return Node{}
	}
	n.do(func() {
		target = n.file.newNode(lib.H5Rdereference2(n.id, defaults, toObject, &reference), "")
	})
	return target
}
