package h5

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"testing"
	"time"
	"unsafe"

	"github.com/eegmend/eegmend/internal/testsupport/testenv"
)

// These operations misbehave as the library does on a damaged file.
var (
	crashOperation = define("crash", func(object, none) (none, error) {
		lib.H5get_libversion((*uint32)(unsafe.Add(nil, 8)), nil, nil) // which writes there
		return none{}, nil
	})
	spinOperation = define("spin", func(o object, _ none) (none, error) {
		o.shortenTime()
		for {
			lib.H5open()
		}
	})
	eatOperation = define("eat", func(object, none) (none, error) {
		const bite = 1 << 20
		for range 1000 {
			clear(unsafe.Slice((*byte)(lib.H5allocate_memory(bite, false)), bite))
		}
		time.Sleep(time.Minute)
		return none{}, nil
	})
	floodOperation = define("flood", func(o object, bytes int) (none, error) {
		o.extendPayload(bytes)
		return none{}, nil
	})
	// waitOperation stands for a slow disk. It creates a file, if one is named, to show that it has begun.
	waitOperation = define("wait", func(o object, w waiting) (none, error) {
		o.shortenTime()
		if w.Sign != "" {
			_ = os.WriteFile(w.Sign, nil, 0o600) // or the test gives up waiting
		}
		time.Sleep(w.Time)
		return none{}, nil
	})
)

type waiting struct {
	Sign string
	Time time.Duration
}

const shortTime = 200 * time.Millisecond

// shortenTime leaves the current call only shortTime.
func (o object) shortenTime() {
	o.watchdog.allowTime((shortTime - timePerCall).Seconds() * slowestBytesPerSecond)
}

// awaitFile polls until a file exists, and reports whether it does. Its limit only keeps a broken test from hanging.
func awaitFile(path string) bool {
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(time.Millisecond) {
		if _, err := os.Stat(path); err == nil {
			return true
		}
	}
	return false
}

func TestARunawayLibraryFailsOnlyItsOwnFile(t *testing.T) {
	bystander := create(t)
	for want, op := range map[string]operation[none, none]{
		"crashed":         crashOperation,
		"got stuck":       spinOperation,
		"far more memory": eatOperation,
	} {
		f := create(t)
		op.ask(f.Root, none{})
		f.Root.Group("later")
		testenv.WantError(t, f.Close(), want, "damaged")
	}
	bystander.Root.Group("g")
	testenv.Check(t, bystander.Close())
}

func TestWaitingIsNotBeingStuck(t *testing.T) {
	f := create(t)
	waitOperation.ask(f.Root, waiting{Time: 3 * shortTime})
	testenv.Check(t, f.Close())
}

func TestTheChildMaySendNoMoreThanWasAskedFor(t *testing.T) {
	f := create(t)
	_, err := floodOperation.try(f.Root, 9, &payload{received: make([]byte, 8)})
	testenv.WantError(t, err, "garbled")
}

func TestTheEndOfItsContextEndsACall(t *testing.T) {
	testenv.SkipWithoutHDF5(t, Load())
	ctx, cancel := context.WithCancel(t.Context())
	f := testenv.Must(OpenContext(ctx, filepath.Join(t.TempDir(), "a.h5"), Creating))
	sign := filepath.Join(t.TempDir(), "begun")
	go func() {
		awaitFile(sign)
		cancel()
	}()

	waitOperation.ask(f.Root, waiting{Sign: sign, Time: time.Hour})
	if err := f.Close(); !errors.Is(err, context.Canceled) {
		t.Errorf("the error is %v, want that of the context", err)
	}
}

func TestClosingEndsTheChild(t *testing.T) {
	f := create(t)
	testenv.Check(t, f.Close())
	select {
	case <-f.child.exited:
	default:
		t.Error("the child is still running")
	}
}

func TestAMissingLibraryIsExplained(t *testing.T) {
	t.Setenv(LibraryVariable, filepath.Join(t.TempDir(), "absent"))
	_, err := Create(filepath.Join(t.TempDir(), "a.h5"))
	if !errors.Is(err, ErrNoLibrary) {
		t.Fatalf("the error is %v, want ErrNoLibrary", err)
	}
	testenv.WantError(t, err, "or later, and "+LibraryVariable+" does not give it")
}
