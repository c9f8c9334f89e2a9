package h5

import (
	"cmp"
	"path"
	"regexp"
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

// opened is the result of an operation that opens or creates a node. Its zero value stands for a missing one.
type opened struct {
	ID   id
	Node Node
}

// in returns the node as one of a file.
func (o opened) in(f *File) Node {
	if o.ID == 0 {
		return Node{}
	}
	o.Node.file, o.Node.id = f, o.ID
	return o.Node
}

// describe describes an object that was just opened or created, or returns why that failed.
func (s *server) describe(object id, path string) (opened, error) {
	if err := check(object, "opening "+cmp.Or(path, "a reference")); err != nil {
		return opened{}, err
	}
	s.watchdog.reserve(bytesPerObject)
	s.noteFile(fileName(object))

	n := Node{Path: path}
	switch lib.H5Iget_type(object) {
	case groupHandle:
		n.IsGroup = true
	case datasetHandle:
		space := lib.H5Dget_space(object)
		datatype := lib.H5Dget_type(object)
		defer release(space, datatype)

		n.Shape = shapeOf(space)
		n.Class = classOf(datatype)
		n.Bytes = int(lib.H5Tget_size(datatype))
		n.Signed = n.Class == Integer && lib.H5Tget_sign(datatype) == twosComplement
	}
	return opened{ID: object, Node: n}, nil
}

// Close frees a node before its file is closed.
func (n Node) Close() {
	if n.Exists() {
		n.file.child.closeLater(n.id)
	}
}

// Child returns the node at a path below a group. It does not follow a link into another file.
func (n Node) Child(name string) Node {
	parts := strings.FieldsFunc(name, func(r rune) bool { return r == '/' })
	if !n.IsGroup || len(parts) == 0 {
		return Node{}
	}
	return childOperation.ask(n, parts).in(n.file)
}

var childOperation = define("child", object.child)

func (o object) child(parts []string) (opened, error) {
	var link string
	var kind linkKind
	for k := range parts {
		link = strings.Join(parts[:k+1], "/")
		exists := lib.H5Lexists(o.id, link, o.links)
		if exists < 0 && (k == 0 || kind == hardLink) {
			return opened{}, unlessHarmless(lastError("looking for " + path.Join(o.path, link)))
		}
		if exists <= 0 {
			return opened{}, nil
		}
		kind = o.linkKindOf(link)
		if kind == externalLink {
			return opened{}, nil
		}
	}

	child, err := o.describe(lib.H5Oopen(o.id, link, o.links), path.Join(cmp.Or(o.path, "."), link))
	if kind == softLink {
		return child, nil // it may lead nowhere, which is no damage
	}
	return child, unlessHarmless(err)
}

// unlessHarmless returns nil for a failure to find something that is no sign of damage: a path
// that leads through a dataset, or an object that only a later version of the library can read.
func unlessHarmless(err error) error {
	if err == nil || harmlessReason.MatchString(err.Error()) {
		return nil
	}
	return Damaged(err.Error())
}

var harmlessReason = regexp.MustCompile(
	`message type not found|not a group|bad version number for (datatype|layout) message`)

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
func (o object) linkKindOf(name string) linkKind {
	value := [2]byte{1}
	switch {
	case lib.H5Lget_val(o.id, name, &value[0], uintptr(len(value)), o.links) < 0:
		return hardLink
	case value[0] == 0:
		return externalLink
	}
	return softLink
}

// Children returns the sorted names in a group, without soft or external links.
func (n Node) Children() []string {
	if !n.IsGroup {
		return nil
	}
	return childrenOperation.ask(n, none{})
}

var childrenOperation = define("children", object.children)

func (o object) children(none) (names []string, err error) {
	var info groupInfo
	if err := check(lib.H5Gget_info(o.id, &info), "listing "+o.path); err != nil {
		return nil, err
	}
	for k := range min(info.links, mostNames) {
		name, ok := nameFrom(func(buffer *byte, size uintptr) int {
			return lib.H5Lget_name_by_idx(o.id, ".", byName, storedOrder, k, buffer, size, defaults)
		})
		if !ok {
			return nil, lastError("listing " + o.path)
		}
		if o.linkKindOf(name) == hardLink {
			names = append(names, name)
		}
		o.watchdog.progress()
	}
	slices.Sort(names)
	return names, nil
}

// Attributes returns the names of a node's attributes.
func (n Node) Attributes() []string { return attributesOperation.ask(n, none{}) }

var attributesOperation = define("attributes", object.attributes)

func (o object) attributes(none) (names []string, err error) {
	for k := range uint64(mostNames) {
		name, ok := nameFrom(func(buffer *byte, size uintptr) int {
			return lib.H5Aget_name_by_idx(o.id, ".", byName, increasingOrder, k, buffer, size, defaults)
		})
		if !ok {
			break
		}
		names = append(names, name)
		o.watchdog.progress()
	}
	return names, nil
}

// Reference returns an object reference to the node. It is the same by whichever name the node was reached.
func (n Node) Reference() uint64 { return referenceOperation.ask(n, none{}) }

var referenceOperation = define("reference", object.reference)

func (o object) reference(none) (reference uint64, err error) {
	status := lib.H5Rcreate(&reference, o.id, ".", toObject, noSpace)
	return reference, check(status, "referring to "+o.path)
}

// Follow returns the node that an object reference in the same file points to. The reference 0 points nowhere.
func (n Node) Follow(reference uint64) Node {
	if reference == 0 {
		return Node{}
	}
	return followOperation.ask(n, reference).in(n.file)
}

var followOperation = define("follow", object.follow)

func (o object) follow(reference uint64) (opened, error) {
	return o.describe(lib.H5Rdereference2(o.id, defaults, toObject, &reference), "")
}
