package h5

import (
	"runtime"
	"strings"
	"unsafe"
)

// Group creates a group.
func (n Node) Group(name string) (group Node) {
	n.do(func() {
		creation := withoutTimes(groupCreate)
		defer release(creation)

		object := lib.H5Gcreate2(n.id, name, defaults, creation, defaults)
		group = n.file.newNode(object, strings.TrimSuffix(n.Path, "/")+"/"+name)
	})
	return group
}

// Put writes a small dataset in a group.
func (n Node) Put(name string, v Value) (dataset Node) {
	n.do(func() {
		creation := withoutTimes(datasetCreate)
		defer release(creation)
		encoded := encode(v)
		defer encoded.release()

		object := lib.H5Dcreate2(n.id, name, encoded.fileType, encoded.space, defaults, creation, defaults)
		dataset = n.file.newNode(object, n.Path+"/"+name)
		if !dataset.Exists() {
			return
		}
		status := lib.H5Dwrite(dataset.id, encoded.memoryType, wholeSpace, wholeSpace, defaults, encoded.data)
		n.file.checkStatus(status, "writing "+name)
	})
	return dataset
}

// SetAttr writes an attribute, in place of one with that name.
func (n Node) SetAttr(name string, v Value) {
	n.do(func() {
		if lib.H5Aexists(n.id, name) > 0 {
			lib.H5Adelete(n.id, name)
		}
		encoded := encode(v)
		defer encoded.release()

		attribute := lib.H5Acreate2(n.id, name, encoded.fileType, encoded.space, defaults, defaults)
		if !n.file.check(attribute, "creating the attribute "+name) {
			return
		}
		defer release(attribute)
		n.file.checkStatus(lib.H5Awrite(attribute, encoded.memoryType, encoded.data), "writing the attribute "+name)
	})
}

// Delete removes a child.
func (n Node) Delete(name string) {
	n.do(func() {
		n.file.checkStatus(lib.H5Ldelete(n.id, name, defaults), "deleting "+name)
	})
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
func encode(v Value) *encodedValue {
	shape := v.Shape
	if shape == nil {
		shape = []int{v.Len()}
	}
	e := &encodedValue{space: newSpace(shape)}

	switch {
	case v.References != nil:
		e.fileType = objectReference
		e.memoryType = objectReference
		e.data = unsafe.Pointer(&v.References[0])
	case v.Strings == nil:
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
