package oracle

import (
	"bufio"
	"bytes"
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/eegmend/eegmend/internal/testsupport/testenv"
)

// The titles of the window that EDFbrowser shows once it has checked a file's header and annotations.
const (
	openedTitle  = "Add signals"
	refusedTitle = "Error"
)

// edfbrowserSettings keeps EDFbrowser from asking its web site for a newer version.
// It stops reading its settings before it gets to that one, unless the others are there.
const edfbrowserSettings = `<?xml version="1.0"?>
<config><UI>
  <window_geometry>
    <window_width_sav_rest>800</window_width_sav_rest>
    <window_height_sav_rest>600</window_height_sav_rest>
  </window_geometry>
  <pixelsizefactor>0.03</pixelsizefactor>
  <check_for_updates>0</check_for_updates>
</UI></config>
`

// OpensInEDFbrowser reports whether Teunis van Beelen's viewer opens a file, or skips the test.
// The viewer runs on a display of its own, and both end before this returns.
func OpensInEDFbrowser(t testing.TB, path string) bool {
	t.Helper()
	const (
		pollInterval = 50 * time.Millisecond
		// patience only ends a test that hangs. The answer usually takes a second.
		patience = 3 * time.Minute
	)
	edfbrowser := testenv.Tool(t, "edfbrowser")
	xdotool := testenv.Tool(t, "xdotool")
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	defer cancel()

	server, display := startDisplay(ctx, t)
	defer server.stop()
	environment := privateEnvironment(t, display)

	command := exec.CommandContext(ctx, edfbrowser, path)
	command.Env = environment
	viewer := start(t, command)
	defer viewer.stop()

	shows := func(title string) bool {
		search := exec.CommandContext(ctx, xdotool, "search", "--onlyvisible", "--name", "^"+title+"$")
		search.Env = environment
		return search.Run() == nil
	}
	for {
		switch {
		case shows(refusedTitle):
			return false
		case shows(openedTitle):
			return true
		}
		select {
		case <-viewer.ended:
			t.Fatalf("EDFbrowser neither opened nor refused %s: %v\n%s", path, viewer.err, &viewer.stderr)
		case <-time.After(pollInterval):
		}
	}
}

// startDisplay starts an X server without a screen, and returns its display once it is ready.
func startDisplay(ctx context.Context, t testing.TB) (server *process, display string) {
	t.Helper()
	// The server picks a free number, and prints it. Without -noreset it would restart whenever xdotool leaves it idle.
	command := exec.CommandContext(ctx, testenv.Tool(t, "Xvfb"), "-displayfd", "1", "-nolisten", "tcp", "-noreset")
	stdout, err := command.StdoutPipe()
	testenv.Check(t, err)
	server = start(t, command)

	number, err := bufio.NewReader(stdout).ReadString('\n')
	if err != nil {
		server.stop()
		t.Fatalf("Xvfb did not start: %v\n%s", server.err, &server.stderr)
	}
	return server, ":" + strings.TrimSpace(number)
}

// privateEnvironment returns an environment that keeps EDFbrowser away from the user's settings and desktop.
func privateEnvironment(t testing.TB, display string) []string {
	t.Helper()
	home := t.TempDir()
	settings := filepath.Join(home, ".EDFbrowser")
	testenv.Check(t, os.Mkdir(settings, 0o700))
	testenv.Check(t, os.WriteFile(filepath.Join(settings, "settings.xml"), []byte(edfbrowserSettings), 0o600))
	return []string{
		"DISPLAY=" + display,
		"HOME=" + home,
		"XDG_RUNTIME_DIR=" + settings,
		"DBUS_SESSION_BUS_ADDRESS=disabled:",
		"DBUS_SYSTEM_BUS_ADDRESS=disabled:",
	}
}

// process is a program that runs beside a test.
type process struct {
	command *exec.Cmd
	// ended is closed once the program has ended. Only then may err and stderr be read.
	ended  chan struct{}
	err    error
	stderr bytes.Buffer
}

func start(t testing.TB, command *exec.Cmd) *process {
	t.Helper()
	p := &process{command: command, ended: make(chan struct{})}
	command.Stderr = &p.stderr
	testenv.Check(t, command.Start())
	go func() {
		p.err = command.Wait()
		close(p.ended)
	}()
	return p
}

// stop ends the program and waits for that. It asks rather than kills, so that an X server removes its socket.
func (p *process) stop() {
	_ = p.command.Process.Signal(syscall.SIGTERM) // it may have ended already
	<-p.ended
}
