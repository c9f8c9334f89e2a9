package h5

import (
	"bytes"
	"cmp"
	"path"
	"slices"
	"strings"
)

// File is an open HDF5 file. Reading or writing metadata never returns an
// error; the first one is kept for Err and Close instead.
type File struct {
	Root Node
	id   id
	name string
	err  error
}

// Node is a group or a dataset. The zero Node stands for one that is missing,
// and has no children, attributes or value. Closing its file closes it.
type Node struct {
	file *File
	id   id
	// Path is empty for a node that was reached by a reference.
	Path    string
	IsGroup bool
	Shape   []int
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

// Open opens a file, for reading or also for writing.
func Open(name string, write bool) (*File, error) {
	flags := map[bool]uint32{true: 1}[write]
	return start(name, func(access id) id { return lib.H5Fopen(name, flags, access) })
}

// Create makes an empty file, in place of what is there.
func Create(name string) (*File, error) {
	const truncate = 2
	return start(name, func(access id) id { return lib.H5Fcreate(name, truncate, 0, access) })
}

func start(name string, open func(access id) id) (*File, error) {
	if err := Load(); err != nil {
		return nil, err
	}
	f := &File{name: name}
	onThread(func() {
		const closeEverything = 3
		access := lib.H5Pcreate(fileAccess)
		defer lib.H5Idec_ref(access)
		lib.H5Pset_fclose_degree(access, closeEverything)
		if f.id = open(access); f.ok(f.id, "the HDF5 library cannot open it") {
			f.Root = f.node(lib.H5Oopen(f.id, "/", 0), "/")
			f.name = fileName(f.id)
		}
	})
	return f, f.err
}

// ok keeps the library's error if a result is negative.
func (f *File) ok(result id, doing string) bool {
	if result < 0 && f.err == nil {
		f.err = lastError(doing)
	}
	return result >= 0
}

// Err returns the first error in reading or writing metadata.
func (f *File) Err() (err error) {
	onThread(func() { err = f.err })
	return err
}

// Close closes the file and its nodes, and returns its first error.
func (f *File) Close() error {
	onThread(func() {
		if f.id > 0 {
			f.ok(id(lib.H5Fclose(f.id)), "closing it")
			f.id = 0
		}
	})
	return f.Err()
}

func (f *File) node(object id, path string) Node {
	const group, dataset = 2, 5
	if !f.ok(object, "opening "+cmp.Or(path, "a reference")) {
		return Node{}
	}
	n := Node{file: f, id: object, Path: path, IsGroup: lib.H5Iget_type(object) == group}
	if lib.H5Iget_type(object) == dataset {
		space, kind := lib.H5Dget_space(object), lib.H5Dget_type(object)
		defer release(space, kind)
		n.Shape, n.Class, n.Bytes = shapeOf(space), classOf(kind), int(lib.H5Tget_size(kind))
		n.Signed = n.Class == Integer && lib.H5Tget_sign(kind) == 1
	}
	return n
}

func release(ids ...id) {
	for _, handle := range ids {
		lib.H5Idec_ref(handle)
	}
}

func classOf(kind id) Class {
	return map[int32]Class{0: Integer, 1: Float, 3: String, 6: Compound, 7: Reference}[lib.H5Tget_class(kind)]
}

func shapeOf(space id) (shape []int) {
	var sizes [32]uint64 // the most dimensions that HDF5 allows
	for _, size := range sizes[:max(0, lib.H5Sget_simple_extent_dims(space, &sizes[0], nil))] {
		shape = append(shape, int(min(size, 1<<62)))
	}
	return shape
}

// nameFrom calls a function that fills a buffer with a name and returns its length.
func nameFrom(get func(buffer *byte, size uintptr) int) (string, bool) {
	buffer := make([]byte, 4096)
	length := get(&buffer[0], uintptr(len(buffer)))
	name, _, _ := bytes.Cut(buffer, []byte{0})
	return string(name), length >= 0
}

func fileName(object id) string {
	name, _ := nameFrom(func(buffer *byte, size uintptr) int { return lib.H5Fget_name(object, buffer, size) })
	return name
}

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
	if n.Exists() {
		onThread(func() {
			if n.file.id > 0 {
				call()
			}
		})
	}
}

// Close frees a node early.
func (n Node) Close() { n.do(func() { release(n.id) }) }

// Child returns the node at a path below a group. It does not follow a link into another file.
func (n Node) Child(name string) Node {
	parts := strings.FieldsFunc(name, func(r rune) bool { return r == '/' })
	if !n.IsGroup || len(parts) == 0 {
		return Node{}
	}
	var child Node
	n.do(func() {
		for k := range parts {
			prefix := strings.Join(parts[:k+1], "/")
			// The value of a soft link is a path; that of an external link starts with a zero.
			value := [2]byte{1}
			if lib.H5Lexists(n.id, prefix, 0) <= 0 || lib.H5Lget_val(n.id, prefix, &value[0], 2, 0) >= 0 && value[0] == 0 {
				return
			}
		}
		if object := lib.H5Oopen(n.id, strings.Join(parts, "/"), 0); object >= 0 { // a soft link may dangle
			child = n.file.node(object, path.Join(cmp.Or(n.Path, "."), path.Join(parts...)))
		}
	})
	return child
}

// mostNames bounds the children or attributes that are listed for one node.
const mostNames = 50000

// Children returns the names in a group, in order, without soft or external links.
func (n Node) Children() (names []string) {
	n.do(func() {
		var info groupInfo
		if !n.IsGroup || !n.file.ok(id(lib.H5Gget_info(n.id, &info)), "listing "+n.Path) {
			return
		}
		const byName, storedOrder = 0, 2
		for k := range min(info.links, mostNames) {
			name, ok := nameFrom(func(buffer *byte, size uintptr) int {
				return lib.H5Lget_name_by_idx(n.id, ".", byName, storedOrder, k, buffer, size, 0)
			})
			var value [2]byte
			if ok && lib.H5Lget_val(n.id, name, &value[0], 2, 0) < 0 {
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
				return lib.H5Aget_name_by_idx(n.id, ".", 0, 0, k, buffer, size, 0)
			})
			if !ok {
				return
			}
			names = append(names, name)
		}
	})
	return names
}

// Follow returns the node that an object reference in the same file points to.
func (n Node) Follow(reference uint64) (target Node) {
	n.do(func() {
		if reference != 0 {
			target = n.file.node(lib.H5Rdereference2(n.id, 0, 0, &reference), "")
		}
	})
	return target
}
