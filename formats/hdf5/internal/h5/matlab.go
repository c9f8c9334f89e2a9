package h5

import (
	"runtime"
	"unsafe"
)

// This file has the operations that only the files of MATLAB and NWB need.

// matlabFields is the attribute that lists a struct's fields in order. Each name is a sequence of single characters.
const matlabFields = "MATLAB_fields"

// sequence is hvl_t, one element of a datatype of variable length.
type sequence struct {
	length uintptr
	data   *byte
}

// MATLABFields returns the fields that a struct lists, or nil if it has no such list.
func (n Node) MATLABFields() []string { return matlabFieldsOperation.ask(n, none{}) }

var matlabFieldsOperation = define("MATLAB fields", object.matlabFields)

func (o object) matlabFields(none) (names []string, err error) {
	const paddedWithZeros = 1 // H5T_STR_NULLPAD
	if lib.H5Aexists(o.id, matlabFields) <= 0 {
		return nil, nil
	}
	attribute := lib.H5Aopen(o.id, matlabFields, defaults)
	space := lib.H5Aget_space(attribute)
	// Converted to a string that must end in a zero, a single character would be lost.
	character := lib.H5Tcopy(cString)
	lib.H5Tset_strpad(character, paddedWithZeros)
	datatype := lib.H5Tvlen_create(character)
	defer release(attribute, space, character, datatype)

	elements := lib.H5Sget_simple_extent_npoints(space)
	if elements <= 0 || elements > mostNames {
		return nil, nil
	}
	sequences := make([]sequence, elements)
	if lib.H5Aread(attribute, datatype, unsafe.Pointer(&sequences[0])) < 0 {
		return nil, nil // it is a list of another kind
	}
	for _, s := range sequences {
		names = append(names, string(unsafe.Slice(s.data, s.length)))
		lib.H5free_memory(unsafe.Pointer(s.data))
	}
	return names, nil
}

// SetMATLABFields lists a struct's fields, of which there must be at least one.
func (n Node) SetMATLABFields(names []string) { setMATLABFieldsOperation.ask(n, names) }

var setMATLABFieldsOperation = define("set MATLAB fields", object.setMATLABFields)

func (o object) setMATLABFields(names []string) (none, error) {
	sequences := make([]sequence, len(names))
	for k, name := range names {
		sequences[k] = sequence{length: uintptr(len(name)), data: unsafe.StringData(name)}
	}
	defer runtime.KeepAlive(sequences)

	if lib.H5Aexists(o.id, matlabFields) > 0 {
		lib.H5Adelete(o.id, matlabFields)
	}
	space := newSpace([]int{len(names)})
	datatype := lib.H5Tvlen_create(cString)
	defer release(space, datatype)

	attribute := lib.H5Acreate2(o.id, matlabFields, datatype, space, defaults, defaults)
	if err := check(attribute, "creating the attribute "+matlabFields); err != nil {
		return none{}, err
	}
	defer release(attribute)
	status := lib.H5Awrite(attribute, datatype, unsafe.Pointer(&sequences[0]))
	return none{}, check(status, "writing the attribute "+matlabFields)
}

// move is the argument of Move.
type move struct{ Name, NewPath string }

// Move gives a child another path, which starts at the root. References to it stay valid.
func (n Node) Move(name, newPath string) { moveOperation.ask(n, move{Name: name, NewPath: newPath}) }

var moveOperation = define("move", object.move)

func (o object) move(m move) (none, error) {
	return none{}, check(lib.H5Lmove(o.id, m.Name, o.id, m.NewPath, defaults, defaults), "moving "+m.Name)
}

// PutASCII writes a list of texts that is marked as ASCII, as NWB's dates are. Put would mark it as UTF-8.
func (n Node) PutASCII(name string, texts []string) {
	putASCIIOperation.ask(n, named(name, Value{Strings: texts}))
}

var putASCIIOperation = define("put ASCII", object.putASCII)

func (o object) putASCII(v namedValue) (none, error) {
	const asciiCharset = 0 // H5T_CSET_ASCII
	creation := withoutTimes(datasetCreate)
	defer release(creation)
	encoded := o.encode(v)
	defer encoded.release()
	lib.H5Tset_cset(encoded.fileType, asciiCharset)

	dataset := lib.H5Dcreate2(o.id, v.Name, encoded.fileType, encoded.space, defaults, creation, defaults)
	if err := check(dataset, "creating "+v.Name); err != nil {
		return none{}, err
	}
	defer release(dataset)
	status := lib.H5Dwrite(dataset, encoded.memoryType, wholeSpace, wholeSpace, defaults, encoded.data)
	return none{}, check(status, "writing "+v.Name)
}
