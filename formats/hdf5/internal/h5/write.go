package h5

import (
	"runtime"
	"strings"
	"unsafe"
)

// Group creates a group.
func (n Node) Group(name string) Node { return groupOperation.ask(n, name).in(n.file) }

var groupOperation = define("group", object.group)

func (o object) group(name string) (opened, error) {
	creation := withoutTimes(groupCreate)
	defer release(creation)

	group := lib.H5Gcreate2(o.id, name, defaults, creation, defaults)
	return o.describe(group, strings.TrimSuffix(o.path, "/")+"/"+name)
}

// namedValue is a value to be written. It spells out what a Value says by empty lists, which gob turns into nil.
type namedValue struct {
	Name string
	// Value has its shape filled in, so that nil stands for a scalar.
	Value  Value
	IsText bool
}

func named(name string, v Value) namedValue {
	if v.Shape == nil {
		v.Shape = []int{v.Len()}
	}
	return namedValue{Name: name, Value: v, IsText: v.Strings != nil}
}

// Put writes a small dataset in a group.
func (n Node) Put(name string, v Value) Node { return putOperation.ask(n, named(name, v)).in(n.file) }

var putOperation = define("put", object.put)

func (o object) put(v namedValue) (opened, error) {
	creation := withoutTimes(datasetCreate)
	defer release(creation)
	encoded := o.encode(v)
	defer encoded.release()

	// Only a chunk can have a checksum, and that of strings would cover no more than their addresses.
	if o.checksums && len(v.Value.Numbers) > 0 && v.Value.Shape != nil {
		lib.H5Pset_chunk(creation, int32(len(v.Value.Shape)), cSizes(v.Value.Shape))
		lib.H5Pset_fletcher32(creation)
	}
	dataset := lib.H5Dcreate2(o.id, v.Name, encoded.fileType, encoded.space, defaults, creation, defaults)
	created, err := o.describe(dataset, o.path+"/"+v.Name)
	if err != nil {
		return opened{}, err
	}
	status := lib.H5Dwrite(dataset, encoded.memoryType, wholeSpace, wholeSpace, defaults, encoded.data)
	return created, check(status, "writing "+v.Name)
}

// SetAttr writes an attribute, in place of one with that name.
func (n Node) SetAttr(name string, v Value) { setAttrOperation.ask(n, named(name, v)) }

var setAttrOperation = define("set attribute", object.setAttr)

func (o object) setAttr(v namedValue) (none, error) {
	if lib.H5Aexists(o.id, v.Name) > 0 {
		lib.H5Adelete(o.id, v.Name)
	}
	encoded := o.encode(v)
	defer encoded.release()

	attribute := lib.H5Acreate2(o.id, v.Name, encoded.fileType, encoded.space, defaults, defaults)
	if err := check(attribute, "creating the attribute "+v.Name); err != nil {
		return none{}, err
	}
	defer release(attribute)
	return none{}, check(lib.H5Awrite(attribute, encoded.memoryType, encoded.data), "writing the attribute "+v.Name)
}

// Delete removes a child.
func (n Node) Delete(name string) { deleteOperation.ask(n, name) }

var deleteOperation = define("delete", object.delete)

func (o object) delete(name string) (none, error) {
	return none{}, check(lib.H5Ldelete(o.id, name, defaults), "deleting "+name)
}

// withoutTimes returns creation properties that store no clock time, so that equal content gives equal bytes.
func withoutTimes(class id) id {
	list := lib.H5Pcreate(class)
	lib.H5Pset_obj_track_times(list, false)
	return list
}

// encodedValue is a Value in the form that the library writes.
type encodedValue struct {
	fileType, memoryType, space id
	data                        unsafe.Pointer
	// ownsType means that the datatype was made for this value, and is not one of the library's own.
	ownsType bool
}

// encode prepares a value for writing. The caller releases the result.
func (s *server) encode(written namedValue) *encodedValue {
	v := written.Value
	s.watchdog.allow(v.bytes())
	e := &encodedValue{space: newSpace(v.Shape)}

	switch {
	case v.References != nil:
		e.fileType = objectReference
		e.memoryType = objectReference
		e.data = unsafe.Pointer(&v.References[0])
	case !written.IsText:
		e.fileType = numberTypes[v.Type]
		e.memoryType = nativeDouble
		e.data = cNumbers(v.Numbers)
	case v.Fixed:
		e.makeStringType(uintptr(len(v.String())))
		e.data = unsafe.Pointer(unsafe.StringData(v.String()))
	default:
		e.makeStringType(variableLength)
		lib.H5Tset_cset(e.fileType, utf8Charset)
		e.data = cStrings(v.Strings)
	}
	return e
}

func (e *encodedValue) makeStringType(length uintptr) {
	e.fileType = lib.H5Tcopy(cString)
	lib.H5Tset_size(e.fileType, length)
	e.memoryType = e.fileType
	e.ownsType = true
}

func (e *encodedValue) release() {
	if e.ownsType {
		release(e.fileType)
	}
	release(e.space)
	runtime.KeepAlive(e.data) // the library has read it by now
}

// cNumbers returns numbers as a C array. The library wants an address even if there are none.
func cNumbers(numbers []float64) unsafe.Pointer {
	if len(numbers) == 0 {
		return unsafe.Pointer(new(float64))
	}
	return unsafe.Pointer(&numbers[0])
}

// cStrings returns texts as an array of C strings. A zero byte would end one early, so it becomes a space.
func cStrings(texts []string) unsafe.Pointer {
	pointers := make([]*byte, len(texts)+1) // with one to spare, so that even an empty array has an address
	for k, text := range texts {
		pointers[k] = unsafe.StringData(strings.ReplaceAll(text, "\x00", " ") + "\x00")
	}
	return unsafe.Pointer(&pointers[0])
}
