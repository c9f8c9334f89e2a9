package h5

import (
	"bufio"
	"context"
	"encoding/gob"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"runtime/debug"
	"slices"
	"strconv"
	"sync"
	"time"
)

// largestReply bounds the bytes that are taken from the child for one call, apart from its payload.
const largestReply = 2 * largestValue

var errGarbled = Damaged("the HDF5 library gave a garbled answer")

// child is a process that runs the library for one file. It may be called from several goroutines.
type child struct {
	ctx     context.Context
	process *os.Process
	// exited is closed when the process has ended, and state then says how.
	exited chan struct{}
	state  *os.ProcessState
	// forget stops the end of ctx from killing the process.
	forget            func() bool
	requests, replies *os.File

	// mutex is held for a whole call, and guards what follows.
	mutex   sync.Mutex
	writer  *bufio.Writer
	encoder *gob.Encoder
	limit   *io.LimitedReader
	reader  *bufio.Reader
	decoder *gob.Decoder
	// closed lists objects for the next call to close, which saves a call for each.
	closed []id
	// err is set once the process is gone.
	err error
}

// startChild starts this program again, with some more environment variables, and has it load the library.
// The process is killed when ctx ends.
func startChild(ctx context.Context, environment ...string) (*child, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	c := &child{ctx: ctx, exited: make(chan struct{})}
	if err := c.start(environment); err != nil {
		return nil, fmt.Errorf("cannot start a process for the HDF5 library: %w", err)
	}
	c.forget = context.AfterFunc(ctx, c.kill)

	c.writer = bufio.NewWriter(c.requests)
	c.encoder = gob.NewEncoder(c.writer)
	c.limit = &io.LimitedReader{R: c.replies, N: largestReply}
	c.reader = bufio.NewReader(c.limit)
	c.decoder = gob.NewDecoder(c.reader)
	if err := c.awaitLibrary(); err != nil {
		c.stop()
		return nil, err
	}
	return c, nil
}

func (c *child) start(environment []string) error {
	if isPartOfAnotherProgram() {
		return errors.New("eegmend is built as a C library or a plugin, and has no executable of its own")
	}
	program, err := ownExecutable()
	if err != nil {
		return err
	}
	stdin, requests, err := newPipe()
	if err != nil {
		return err
	}
	defer closeAll(stdin)
	replies, stdout, err := newPipe()
	if err != nil {
		closeAll(requests)
		return err
	}
	defer closeAll(stdout)

	// Standard error leads nowhere, so that no crash trace reaches the user.
	cmd := &exec.Cmd{Path: program, Args: []string{childName}, Stdin: stdin, Stdout: stdout}
	cmd.Env = slices.Concat(os.Environ(), environment, []string{
		parentVariable + "=" + strconv.Itoa(os.Getpid()),
		"GOTRACEBACK=none", // and so no core file
		"GOMAXPROCS=2",     // for the library and its watchdog
	})
	cmd.SysProcAttr = apartFromTerminal()
	if err := cmd.Start(); err != nil {
		closeAll(requests, replies)
		return err
	}

	c.process, c.requests, c.replies = cmd.Process, requests, replies
	go func() {
		_ = cmd.Wait() // the state says it all
		c.state = cmd.ProcessState
		close(c.exited)
	}()
	return nil
}

// isPartOfAnotherProgram reports whether starting the executable again would start something else than Go code.
func isPartOfAnotherProgram() bool {
	info, ok := debug.ReadBuildInfo()
	return ok && slices.ContainsFunc(info.Settings, func(s debug.BuildSetting) bool {
		return s.Key == "-buildmode" && slices.Contains([]string{"c-archive", "c-shared", "plugin"}, s.Value)
	})
}

// closeAll closes pipes, which hold nothing that could be lost.
func closeAll(pipes ...*os.File) {
	for _, pipe := range pipes {
		_ = pipe.Close()
	}
}

// awaitLibrary waits for the child to say whether it has loaded the library.
// It skips whatever the program's other packages print as they start.
func (c *child) awaitLibrary() error {
	var line, failure string
	var err error
	for err == nil && line != greeting {
		line, err = c.reader.ReadString('\n')
	}
	if err == nil {
		err = c.decoder.Decode(&failure)
	}
	switch {
	case c.ctx.Err() != nil:
		return c.ctx.Err()
	case err != nil:
		return fmt.Errorf("the process for the HDF5 library ended as it started (%v)", c.awaitEnd())
	case failure != "":
		return fmt.Errorf("%w%s", ErrNoLibrary, failure)
	}
	return nil
}

// call has the child carry out an operation, and decodes its result.
func (c *child) call(r request, argument, result any, p *payload) error {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if err := c.failure(); err != nil {
		return err
	}

	r.Closed, c.closed = c.closed, nil
	r.PayloadBytes = len(p.sent)
	var answer reply
	err := c.send(r, argument, p.sent)
	if err == nil {
		answer, err = c.receive(result, p)
	}
	if errors.Is(err, errGarbled) {
		c.kill()
		c.err = err
		return c.err
	}
	if err != nil {
		c.err = c.explainEnd()
		return c.err
	}
	if answer.Error != "" {
		return errors.New(answer.Error)
	}
	return nil
}

// failure returns why no more calls can be made, or nil.
func (c *child) failure() error {
	if c.err != nil {
		return c.err
	}
	return c.ctx.Err()
}

func (c *child) send(r request, argument any, payload []byte) error {
	if err := errors.Join(c.encoder.Encode(r), c.encoder.Encode(argument)); err != nil {
		return err
	}
	if _, err := c.writer.Write(payload); err != nil {
		return err
	}
	return c.writer.Flush()
}

func (c *child) receive(result any, p *payload) (answer reply, err error) {
	c.limit.N = largestReply + int64(cap(p.received))
	if err := c.decoder.Decode(&answer); err != nil || answer.Error != "" {
		return answer, err
	}
	if err := c.decoder.Decode(result); err != nil {
		return answer, err
	}
	if answer.PayloadBytes < 0 || answer.PayloadBytes > cap(p.received) {
		return answer, errGarbled
	}
	p.received = p.received[:answer.PayloadBytes]
	_, err = io.ReadFull(c.reader, p.received)
	return answer, err
}

// closeLater has the next call close an object.
func (c *child) closeLater(object id) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	c.closed = append(c.closed, object)
}

// explainEnd returns the error for a call that got no proper answer.
func (c *child) explainEnd() error {
	if c.ctx.Err() != nil {
		return c.ctx.Err()
	}
	state := c.awaitEnd()
	switch {
	case state == nil:
		return errGarbled
	case state.ExitCode() == exitStuck:
		return Damaged("the HDF5 library got stuck on it")
	case state.ExitCode() == exitOutOfMemory:
		return Damaged("the HDF5 library took far more memory than such a file needs")
	case wasStoppedFromOutside(state):
		return fmt.Errorf("the process that ran the HDF5 library was stopped from outside (%v); try again", state)
	}
	return Damaged("the HDF5 library crashed on it")
}

// Damaged returns the error for a sign of damage to a file.
func Damaged(sign string) error {
	return fmt.Errorf("%s, so the file is probably damaged; copy or save it again", sign)
}

// awaitEnd waits for the process to end by itself, and returns how it did. If it does not, it is killed,
// and the state is nil.
func (c *child) awaitEnd() *os.ProcessState {
	const patience = 5 * time.Second
	defer c.kill()
	select {
	case <-c.exited:
		return c.state
	case <-time.After(patience):
		return nil
	}
}

// kill ends the process, and with it any call that is under way.
func (c *child) kill() {
	_ = c.process.Kill() // it may have ended already
	closeAll(c.requests, c.replies)
}

// stop kills the process, and waits until it has let go of its files.
func (c *child) stop() {
	c.forget()
	c.kill()
	c.awaitEnd()

	c.mutex.Lock()
	defer c.mutex.Unlock()
	c.err = errClosed
}
