//go:build unix

package main

import (
	"bufio"
	"encoding/json"
	"flag"
	"fmt"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/eegmend/eegmend/internal/testsupport/testenv"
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
	// downloads counts those that are complete, and warnings the questions before leaving a page.
	downloads, warnings int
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
		"--headless", "--disable-gpu", "--window-size=1440,900", "--remote-debugging-pipe",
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
	t.Cleanup(func() {
		if b.complaints != nil {
			t.Errorf("the browser complains: %.2000s", b.complaints)
		}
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
	case "Browser.downloadProgress":
		if strings.Contains(string(m.Params), `"state":"completed"`) {
			b.downloads++
		}
	case "Page.javascriptDialogOpening":
		if strings.Contains(string(m.Params), `"type":"beforeunload"`) {
			b.warnings++
		} else {
			b.complaints = append(b.complaints, string(m.Params))
		}
		b.send("Page.handleJavaScriptDialog", `{"accept": true}`)
	case "Runtime.consoleAPICalled", "Runtime.exceptionThrown", "Log.entryAdded":
		b.complaints = append(b.complaints, string(m.Params))
	case "Network.requestWillBeSent":
		if !strings.Contains(string(m.Params), `"type":"Document"`) {
			b.complaints = append(b.complaints, string(m.Params))
		}
	}
	return m
}

// send sends a command, and returns its number.
func (b *browser) send(method, params string) int {
	b.sent++
	command := fmt.Sprintf(`"id": %d, "method": %q, "params": %s`, b.sent, method, params)
	if b.session != "" {
		command += fmt.Sprintf(`, "sessionId": %q`, b.session)
	}
	testenv.Must(b.commands.WriteString("{" + command + "}\x00"))
	return b.sent
}

// call sends a command, and returns its reply.
func (b *browser) call(method, params string) message {
	id := b.send(method, params)
	for {
		m := b.receive()
		if m.Error != nil {
			b.Fatalf("%s: %s", method, m.Error)
		}
		if m.ID == id {
			return m
		}
	}
}

// evaluate returns the value of a JavaScript expression in the page, as text.
func (b *browser) evaluate(expression string) string {
	params := fmt.Sprintf(`{"expression": %q, "awaitPromise": true}`, "Promise.resolve("+expression+").then(String)")
	return b.call("Runtime.evaluate", params).Result.Result.Value
}

// want fails the test unless the value of an expression holds a text.
func (b *browser) want(expression, part string) {
	b.Helper()
	if got := b.evaluate(expression); !strings.Contains(got, part) {
		b.Errorf("%s is %.200q, want %q in it", expression, got, part)
	}
}

// textOf returns the expression for the text of an element.
func textOf(selector string) string {
	return fmt.Sprintf("document.querySelector(%q).innerText", selector)
}

func (b *browser) navigate(path string) {
	address := url.URL{Scheme: "file", Path: testenv.Must(filepath.Abs(path))}
	b.load("Page.navigate", fmt.Sprintf(`{"url": %q}`, address.String()))
}

func (b *browser) reload() { b.load("Page.reload", "{}") }

func (b *browser) load(method, params string) {
	b.loaded = false
	b.call(method, params)
	for !b.loaded {
		b.receive()
	}
	b.settle()
}

// settle waits until the page has drawn what it was asked to.
func (b *browser) settle() {
	const isBusy = `document.querySelector("[aria-busy=true]") !== null`
	await(b.T, "the page to draw", func() bool { return b.evaluate(isBusy) == "false" })
}

func (b *browser) press(key string) {
	b.call("Input.dispatchKeyEvent", fmt.Sprintf(`{"type": "keyDown", "key": %q}`, key))
	b.settle()
}

// click clicks with the mouse on the middle of an element.
func (b *browser) click(selector string) {
	element := fmt.Sprintf("document.querySelector(%q)", selector)
	b.evaluate(element + `.scrollIntoView({block: "nearest"})`)
	const middleOf = `(box => '"x": ' + (box.x + box.width / 2) + ', "y": ' + (box.y + box.height / 2))`
	middle := b.evaluate(middleOf + "(" + element + ".getBoundingClientRect())")
	for _, action := range []string{"mousePressed", "mouseReleased"} {
		params := fmt.Sprintf(`{"type": %q, %s, "button": "left", "clickCount": 1}`, action, middle)
		b.call("Input.dispatchMouseEvent", params)
	}
	b.settle()
}

// screenshot saves a picture of the page, if pictures are asked for.
func (b *browser) screenshot(name string) {
	if *screenshots != "" {
		picture := b.call("Page.captureScreenshot", `{"captureBeyondViewport": true}`).Result.Data
		testenv.Check(b, os.WriteFile(filepath.Join(*screenshots, name+".png"), picture, 0o600))
	}
}
