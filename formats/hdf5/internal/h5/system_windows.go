package h5

import (
	"os"
	"syscall"
	"time"
	"unsafe"

	"golang.org/x/sys/windows"
)

// lockIsHeld is what the library's reason holds if another process has locked a file: ERROR_LOCK_VIOLATION.
const lockIsHeld = "GetLastError() = 33"

func openLibrary(path string) (symbolFinder, error) {
	library, err := syscall.LoadLibrary(path)
	if err != nil {
		return nil, err
	}
	return func(symbol string) (uintptr, error) { return syscall.GetProcAddress(library, symbol) }, nil
}

func ownExecutable() (string, error) { return os.Executable() }

func newPipe() (r, w *os.File, err error) { return os.Pipe() }

// apartFromTerminal starts a child without a console, so that Ctrl-C does not reach it.
func apartFromTerminal() *syscall.SysProcAttr {
	return &syscall.SysProcAttr{CreationFlags: windows.DETACHED_PROCESS | windows.CREATE_NEW_PROCESS_GROUP}
}

func wasStoppedFromOutside(state *os.ProcessState) bool {
	const endedByTaskManager = 1
	return state.ExitCode() == endedByTaskManager
}

// awaitExit returns when a process has ended.
func awaitExit(parent int) {
	if process, err := windows.OpenProcess(windows.SYNCHRONIZE, false, uint32(parent)); err == nil {
		_, _ = windows.WaitForSingleObject(process, windows.INFINITE)
	}
}

// processorTime returns how long this process has run on a processor.
func processorTime() time.Duration {
	const tick = 100 * time.Nanosecond
	ticks := func(t windows.Filetime) time.Duration {
		return time.Duration(t.HighDateTime)<<32 | time.Duration(t.LowDateTime)
	}
	var created, exited, kernel, user windows.Filetime
	_ = windows.GetProcessTimes(windows.CurrentProcess(), &created, &exited, &kernel, &user)
	return (ticks(kernel) + ticks(user)) * tick
}

var getProcessMemoryInfo = windows.NewLazySystemDLL("kernel32.dll").NewProc("K32GetProcessMemoryInfo")

// memoryInUse returns this process's resident bytes.
func memoryInUse() int64 {
	var counters struct { // PROCESS_MEMORY_COUNTERS
		size, _       uint32
		_, workingSet uintptr
		_             [6]uintptr
	}
	counters.size = uint32(unsafe.Sizeof(counters))
	process := uintptr(windows.CurrentProcess())
	_, _, _ = getProcessMemoryInfo.Call(process, uintptr(unsafe.Pointer(&counters)), uintptr(counters.size))
	return int64(counters.workingSet)
}
