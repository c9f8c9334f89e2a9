package h5

import (
	"sync"
	"syscall"
	"time"
)

// The exit statuses with which a watchdog ends its process.
const (
	exitStuck       = 71
	exitOutOfMemory = 72
)

// What the library may use on a sound file. Time is that of the processor,
// so that neither a slow disk nor a busy machine counts against a file.
const (
	// timePerCall is for a call that moves few bytes. Such a call usually takes under a millisecond.
	timePerCall = 5 * time.Second
	// slowestBytesPerSecond is well below the speed of any filter.
	slowestBytesPerSecond = 1 << 20
	baseMemory            = 128 << 20
	bytesPerObject        = 64 << 10
)

// A watchdog ends the child process if the library runs away, or if the parent is gone.
// Operations tell it beforehand about work that takes more than the usual time or memory.
type watchdog struct {
	mutex sync.Mutex
	busy  bool
	// steps counts calls, and the steps within long ones. Each has seconds of time.
	steps   int
	seconds float64
	// reserved is the memory that outlasts a call. The limit never falls, since freed memory is seldom given back.
	reserved, memoryLimit float64
}

func startWatchdog(parent int) *watchdog {
	w := new(watchdog)
	w.reserve(baseMemory + float64(memoryInUse()))
	go w.watch()
	go func() {
		awaitExit(parent)
		syscall.Exit(0)
	}()
	return w
}

func (w *watchdog) watch() {
	const interval = 20 * time.Millisecond
	var step int
	var stepStarted time.Duration
	for range time.Tick(interval) {
		w.mutex.Lock()
		if w.busy {
			now := processorTime()
			if step != w.steps {
				step, stepStarted = w.steps, now
			}
			if (now - stepStarted).Seconds() > w.seconds {
				syscall.Exit(exitStuck)
			}
			if float64(memoryInUse()) > w.memoryLimit {
				syscall.Exit(exitOutOfMemory)
			}
		}
		w.mutex.Unlock()
	}
}

// begin starts to watch a call.
func (w *watchdog) begin() {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	w.busy = true
	w.steps++
	w.seconds = timePerCall.Seconds()
}

func (w *watchdog) end() {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	w.busy = false
}

// progress restarts the clock, after one of a bounded number of steps.
func (w *watchdog) progress() {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	w.steps++
}

// allowTime gives this call the time to unpack or convert so many more bytes.
func (w *watchdog) allowTime(bytes float64) {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	w.seconds += bytes / slowestBytesPerSecond
}

// allow gives this call the time and the memory to work on so many bytes at once.
func (w *watchdog) allow(bytes float64) {
	const copies = 6 // packed, unpacked, converted and encoded, with room for buffers to grow
	w.allowTime(bytes)
	// Reserving and giving back raises memoryLimit, which never falls, and leaves nothing reserved.
	w.reserve(copies * bytes)
	w.reserve(-copies * bytes)
}

// reserve allows for memory that stays in use after the call. A negative number takes that back.
func (w *watchdog) reserve(bytes float64) {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	w.reserved += bytes
	w.memoryLimit = max(w.memoryLimit, w.reserved)
}
