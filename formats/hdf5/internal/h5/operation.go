package h5

import (
	"encoding/gob"
	"errors"
)

// An operation is a function that runs in the child process, where it may call the library.
// Its argument and its result travel by gob, so only exported fields arrive, and an empty list arrives as nil.
//
// A new one takes three parts, which stand together:
//
//	func (n Node) Delete(name string) { deleteOperation.ask(n, name) }
//
//	var deleteOperation = define("delete", object.delete)
//
//	func (o object) delete(name string) (none, error) { ... }
type operation[Argument, Result any] struct{ name string }

// none is the argument or the result of an operation that has none.
type none struct{}

// object is a Node as the child process sees it.
type object struct {
	*server
	id   id
	path string
}

// A handler decodes the argument of an operation, and returns the call that carries it out.
type handler func(*gob.Decoder) (call func(object) (any, error), err error)

// handlers holds each operation under its name.
var handlers = map[string]handler{}

// define makes an operation of a function. It must be called in the declaration of a package's variable.
func define[Argument, Result any](name string, run func(object, Argument) (Result, error)) operation[Argument, Result] {
	handlers[name] = func(decoder *gob.Decoder) (func(object) (any, error), error) {
		var argument Argument
		err := decoder.Decode(&argument)
		return func(o object) (any, error) { return run(o, argument) }, err
	}
	return operation[Argument, Result]{name: name}
}

// errClosed is the error of an operation on a closed file.
var errClosed = errors.New("it is a closed file")

// ask runs an operation on a node, unless that is missing or its file closed.
// If it fails, the result is the zero value, and the error is kept for [File.Err].
func (op operation[Argument, Result]) ask(n Node, argument Argument) (result Result) {
	if !n.Exists() {
		return result
	}
	result, err := op.try(n, argument, nil)
	if !errors.Is(err, errClosed) {
		n.file.keep(err)
	}
	return result
}

// try runs an operation on a node, and returns its error. The payload may be nil.
func (op operation[Argument, Result]) try(n Node, argument Argument, p *payload) (result Result, err error) {
	if !n.Exists() {
		return result, errors.New("there is no such dataset")
	}
	if p == nil {
		p = new(payload)
	}
	err = n.file.child.call(request{Operation: op.name, Object: n.id, Path: n.Path}, argument, &result, p)
	return result, err
}

// payload is the samples that go with a call. They bypass gob, which would copy them twice.
type payload struct {
	sent []byte
	// received is filled by the call. Its capacity is the most that the child may send.
	received []byte
}

// request leads a call. The argument follows it, and then the payload.
type request struct {
	Operation string
	Object    id
	Path      string
	// Closed lists the objects that have been closed since the last call.
	Closed       []id
	PayloadBytes int
}

// reply leads the answer to a call. Unless there is an error, the result follows it, and then the payload.
type reply struct {
	Error        string
	PayloadBytes int
}
