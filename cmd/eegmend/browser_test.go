//go:build unix

package main

import (
	"bufio"
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/eegmend/eegmend/internal/synth"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
	"github.com/eegmend/eegmend/recording"
)

var screenshots = flag.String("screenshots", "", "save a picture of each report in this folder")

// browser drives headless Chromium through the DevTools protocol, on a pipe.
type browser struct {
	*testing.T
	commands *os.File
	replies  *bufio.Reader
	session  string
	sent     int
	loaded   bool
	// complaints holds console messages, exceptions, and requests for anything but the page.
	complaints []string
}

// message is a reply or an event of the DevTools protocol.
type message struct {
	ID     int
	Method string
	Params json.RawMessage
	Error  json.RawMessage
	Result struct {
		TargetID, SessionID string
		Data                []byte
		Result              struct{ Value string }
	}
}

func newBrowser(t *testing.T) *browser {
	profile := testenv.Must(os.MkdirTemp("", "chromium"))
	args := []string{
		"--headless", "--disable-gpu", "--window-size=1200,900", "--remote-debugging-pipe",
		"--no-first-run", "--user-data-dir=" + profile,
		"--disable-quic", "--disable-background-networking", "--disable-component-update", "--disable-sync",
	}
	if os.Geteuid() == 0 {
		args = append(args, "--no-sandbox")
	}
	theirCommands, commands, err := os.Pipe()
	testenv.Check(t, err)
	replies, theirReplies, err := os.Pipe()
	testenv.Check(t, err)
	t.Cleanup(func() { await(t, "the profile to be free", func() bool { return os.RemoveAll(profile) == nil }) })
	cmd := exec.Command(testenv.Tool(t, "chromium"), args...)
	cmd.ExtraFiles = []*os.File{theirCommands, theirReplies}
	testenv.Check(t, cmd.Start())
	testenv.Check(t, theirReplies.Close())
	b := &browser{T: t, commands: commands, replies: bufio.NewReader(replies)}
	t.Cleanup(func() {
		testenv.Check(t, commands.Close()) // which ends the browser
		testenv.Check(t, cmd.Wait())
	})
	target := b.call("Target.createTarget", `{"url": "about:blank"}`).Result.TargetID
	b.session = b.call("Target.attachToTarget", `{"flatten": true, "targetId": "`+target+`"}`).Result.SessionID
	for _, domain := range []string{"Page", "Runtime", "Log", "Network"} {
		b.call(domain+".enable", "{}")
	}
	return b
}

func (b *browser) receive() (m message) {
	text := testenv.Must(b.replies.ReadBytes(0))
	testenv.Check(b, json.Unmarshal(text[:len(text)-1], &m))
	switch m.Method {
	case "Page.loadEventFired":
		b.loaded = true
	case "Runtime.consoleAPICalled", "Runtime.exceptionThrown", "Log.entryAdded", "Page.javascriptDialogOpening":
		b.complaints = append(b.complaints, string(m.Params))
	case "Network.requestWillBeSent":
		if !strings.Contains(string(m.Params), `"type":"Document"`) {
			b.complaints = append(b.complaints, string(m.Params))
		}
	}
	return m
}

// call sends a command, and returns its reply.
func (b *browser) call(method, params string) message {
	b.sent++
	command := fmt.Sprintf(`"id": %d, "method": %q, "params": %s`, b.sent, method, params)
	if b.session != "" {
		command += fmt.Sprintf(`, "sessionId": %q`, b.session)
	}
	testenv.Must(b.commands.WriteString("{" + command + "}\x00"))
	for {
		m := b.receive()
		if m.Error != nil {
			b.Fatalf("%s: %s", method, m.Error)
		}
		if m.ID == b.sent {
			return m
		}
	}
}

// evaluate returns the value of a JavaScript expression in the page, as text.
func (b *browser) evaluate(expression string) string {
	params := fmt.Sprintf(`{"expression": %q}`, "String("+expression+")")
	return b.call("Runtime.evaluate", params).Result.Result.Value
}

// want fails the test unless the value of an expression holds a text.
func (b *browser) want(expression, part string) {
	b.Helper()
	if got := b.evaluate(expression); !strings.Contains(got, part) {
		b.Errorf("%s is %.200q, want %q in it", expression, got, part)
	}
}

func (b *browser) navigate(path string) {
	b.loaded = false
	b.call("Page.navigate", fmt.Sprintf(`{"url": %q}`, "file://"+path))
	for !b.loaded {
		b.receive()
	}
}

// browse opens a report and steps through all its events.
func (b *browser) browse(path string) {
	const (
		caption = `document.getElementById("caption").textContent`
		buttons = `document.querySelectorAll("#list button")`
	)
	b.navigate(path)
	b.want(caption, "Event 1 of")
	b.call("Input.dispatchKeyEvent", `{"type": "keyDown", "key": "ArrowRight"}`)
	b.want(caption, "Event 2 of")

	const clickShowsEvent = `(button, k) => (button.click(), ` + caption + `.startsWith("Event " + (k + 1)))`
	b.want(`[...`+buttons+`].every(`+clickShowsEvent+`)`, "true")
	b.evaluate(buttons + `[1].click()`)
	for _, drawn := range []string{"#traces .removed", "#blink .corrected", "#spectrum .original", "#timeline rect"} {
		b.want(fmt.Sprintf("document.querySelector(%q) !== null", drawn), "true")
	}
	if b.complaints != nil {
		b.Errorf("the browser complains: %.2000s", b.complaints)
	}
	if *screenshots != "" {
		picture := b.call("Page.captureScreenshot", `{"captureBeyondViewport": true}`).Result.Data
		testenv.Check(b, os.WriteFile(filepath.Join(*screenshots, filepath.Base(path)+".png"), picture, 0o600))
	}
}

func TestReportsWorkInABrowser(t *testing.T) {
	b, dir := newBrowser(t), t.TempDir()
	eegmend(t, "demo", dir)
	b.browse(filepath.Join(dir, "demo_report.html"))

	// Many events, a label that is markup, and a patient whose name has to be respelled.
	long := testenv.Must(synth.Tile(demo(), 1800, 19))
	info := long.Info().Clone()
	info.Channels[1].Label, info.PatientID = `</script><b>"`, "P-4711 F X Müller"
	in, report := filepath.Join(dir, "long.npy"), filepath.Join(dir, "long.html")
	testenv.Check(t, write(in, recording.WithInfo(long, info)))
	eegmend(t, "correct", in, "--channels", "#1,#2", "-o", filepath.Join(dir, "long.edf"), "--report", report)
	b.browse(report)
	b.want(`document.querySelector("table").textContent`, `</script><b>"`)
	b.want("document.body.textContent", "of 300 events: the largest, the least certain")
	page := string(testenv.Must(os.ReadFile(report)))
	if len(page) > 5e6 {
		t.Errorf("the page has %d bytes, want at most 5 MB", len(page))
	}
	if strings.Contains(page, "P-4711") {
		t.Error("the page names the patient")
	}
}

func TestTheReportOfARealRecording(t *testing.T) {
	in, report := testenv.Data(t, "corpus/eeg/S001R01.edf"), filepath.Join(t.TempDir(), "real.html")
	b := newBrowser(t)
	eegmend(t, "correct", in, "--channels", "eeg", "--dry-run", "--report", report)
	b.browse(report)
}
