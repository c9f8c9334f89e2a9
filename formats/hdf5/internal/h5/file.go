package h5

import "cmp"

// File is an open HDF5 file. Reading or writing metadata never returns an
// error; the first one is kept for Err and Close instead.
type File struct {
	Root Node
	// id is 0 once the file is closed.
	id id
	// name is the file's path as the library spells it.
	name string
	err  error
}

// Open opens a file for reading.
func Open(name string) (*File, error) {
	return openWith(func(access id) id { return lib.H5Fopen(name, readOnly, access) })
}

// Edit opens a file for reading and writing.
func Edit(name string) (*File, error) {
	return openWith(func(access id) id { return lib.H5Fopen(name, readWrite, access) })
}

// Create makes an empty file, in place of what is there.
func Create(name string) (*File, error) {
	return openWith(func(access id) id { return lib.H5Fcreate(name, truncate, defaults, access) })
}

// openWith returns the file that open gives, set up so that closing it closes its nodes too.
func openWith(open func(access id) id) (*File, error) {
	if err := Load(); err != nil {
		return nil, err
	}
	f := new(File)
	onThread(func() {
		access := lib.H5Pcreate(fileAccess)
		defer release(access)
		lib.H5Pset_fclose_degree(access, closeEverything)

		f.id = open(access)
		if !f.check(f.id, "the HDF5 library cannot open it") {
			return
		}
		f.Root = f.newNode(lib.H5Oopen(f.id, "/", defaults), "/")
		f.name = fileName(f.id)
	})
	return f, f.err
}

// At returns the node at a path from the root, or the zero Node.
func (f *File) At(path string) Node {
	if path == "/" {
		return f.Root
	}
	return f.Root.Child(path)
}

// Err returns the first error in reading or writing metadata.
func (f *File) Err() (err error) {
	onThread(func() { err = f.err })
	return err
}

// Close closes the file and its nodes, and returns its first error.
func (f *File) Close() error {
	onThread(func() {
		if f.isOpen() {
			f.checkStatus(lib.H5Fclose(f.id), "closing it")
			f.id = 0
		}
	})
	return f.Err()
}

func (f *File) isOpen() bool { return f.id > 0 }

// check reports whether a call that returned a handle succeeded. If this is
// the file's first failure, it keeps the library's reason.
func (f *File) check(handle id, doing string) bool {
	if handle < 0 && f.err == nil {
		f.err = lastError(doing)
	}
	return handle >= 0
}

// checkStatus is check for a call that returned a status.
func (f *File) checkStatus(status int32, doing string) bool { return f.check(id(status), doing) }

// newNode describes an object that was just opened or created. If that failed, it returns the zero Node.
func (f *File) newNode(object id, path string) Node {
	if !f.check(object, "opening "+cmp.Or(path, "a reference")) {
		return Node{}
	}
	n := Node{file: f, id: object, Path: path}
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
	return n
}
