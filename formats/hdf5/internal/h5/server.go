package h5

import (
	"bufio"
	"encoding/gob"
	"errors"
	"io"
	"os"
	"os/signal"
	"runtime"
	"slices"
	"strconv"
	"syscall"
)

const (
	// parentVariable is set in the environment of a child process, to the id of its parent.
	parentVariable = "EEGMEND_HDF5_PARENT"
	// childName is what lists of processes call a child.
	childName = "eegmend-hdf5"
	// greeting is the line after which a child's output consists of replies.
	greeting = "eegmend serves HDF5\n"
)

// init turns a child process into a server, before the program's own code has begun.
func init() {
	parent, err := strconv.Atoi(os.Getenv(parentVariable))
	if err != nil {
		return
	}
	// Not every build of the library is thread-safe, and its printing of errors is switched off by thread.
	runtime.LockOSThread()
	// A signal to a whole job is for the parent to act on.
	signal.Ignore(os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)

	s := &server{watchdog: startWatchdog(parent), datasets: map[id]*dataset{}}
	requests, replies := os.Stdin, os.Stdout
	os.Stdout = os.Stderr
	_ = s.serve(bufio.NewReader(requests), bufio.NewWriter(replies)) // there is nobody left to tell
	syscall.Exit(0)
}

// server is the state of a child process, which has one file open.
type server struct {
	watchdog *watchdog
	file     id
	// name is the file's path as the library spells it.
	name string
	// checksums means that new tables of numbers get one.
	checksums bool
	// links is the property list with which links are followed.
	links id
	// datasets holds what has been found out about the open datasets that were read.
	datasets map[id]*dataset
	// otherFiles lists the files besides this one from which anything was read.
	otherFiles []string
	// metadataLeft is how many more bytes of values may be read.
	metadataLeft float64
	// received and toSend are the payloads of the current call.
	received, toSend []byte
}

// serve answers calls until the parent hangs up.
func (s *server) serve(requests *bufio.Reader, replies *bufio.Writer) error {
	decoder := gob.NewDecoder(requests)
	encoder := gob.NewEncoder(replies)
	_, err := replies.WriteString("\n" + greeting)
	if err := errors.Join(err, encoder.Encode(load()), replies.Flush()); err != nil {
		return err
	}

	for {
		o, call, err := s.readCall(decoder, requests)
		if err != nil {
			return err
		}

		s.watchdog.begin()
		result, failure := call(o)
		s.watchdog.end()

		if failure != nil {
			err = encoder.Encode(reply{Error: failure.Error()})
		} else {
			err = s.writeResult(encoder, replies, result)
		}
		if err := errors.Join(err, replies.Flush()); err != nil {
			return err
		}
	}
}

// readCall reads a request with its argument and payload, and closes the objects that it lists.
func (s *server) readCall(decoder *gob.Decoder, requests io.Reader) (object, func(object) (any, error), error) {
	var r request
	if err := decoder.Decode(&r); err != nil {
		return object{}, nil, err
	}
	call, err := handlers[r.Operation](decoder)
	if err != nil {
		return object{}, nil, err
	}
	s.toSend = s.toSend[:0]
	s.received = slices.Grow(s.received[:0], r.PayloadBytes)[:r.PayloadBytes]
	_, err = io.ReadFull(requests, s.received)

	closeAndCall := func(o object) (any, error) {
		for _, closed := range r.Closed {
			s.closeObject(closed)
		}
		return call(o)
	}
	return object{server: s, id: r.Object, path: r.Path}, closeAndCall, err
}

func (s *server) writeResult(encoder *gob.Encoder, replies io.Writer, result any) error {
	if err := errors.Join(encoder.Encode(reply{PayloadBytes: len(s.toSend)}), encoder.Encode(result)); err != nil {
		return err
	}
	_, err := replies.Write(s.toSend)
	return err
}

// extendPayload adds so many bytes to the reply's payload, and returns them to be filled.
func (s *server) extendPayload(bytes int) []byte {
	start := len(s.toSend)
	s.toSend = slices.Grow(s.toSend, bytes)[:start+bytes]
	return s.toSend[start:]
}

func (s *server) closeObject(object id) {
	release(object)
	delete(s.datasets, object)
	s.watchdog.reserve(-bytesPerObject)
	s.watchdog.progress()
}
