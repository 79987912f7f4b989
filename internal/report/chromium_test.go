package report

import (
	"bufio"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

// A browser is one tab of a headless Chromium, driven by the DevTools protocol
// over a pair of pipes.
type browser struct {
	commands *os.File
	messages *bufio.Reader
	lastID   int
	session  string

	// These are about the page that was opened last. Requests leaves out the page itself.
	url                  string
	loaded               bool
	requests, complaints []string
}

type message struct {
	ID                    int
	Method                string
	Params, Result, Error json.RawMessage
}

func startBrowser(t *testing.T) *browser {
	flags := []string{
		"--headless", "--remote-debugging-pipe", "--disable-gpu", "--hide-scrollbars", "--no-first-run", "--user-data-dir=" + t.TempDir(),
		// Left alone, Chromium calls its maker.
		"--disable-quic", "--disable-background-networking", "--disable-component-update", "--disable-sync",
		"--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
	}
	if os.Geteuid() == 0 {
		flags = append(flags, "--no-sandbox")
	}
	chromium := exec.Command(testenv.Program(t, "chromium"), flags...)
	theirCommands, commands := pipe(t)
	messages, theirMessages := pipe(t)
	chromium.ExtraFiles = []*os.File{theirCommands, theirMessages}
	// Its children share this pipe, so Wait also waits until they have left the profile.
	var log strings.Builder
	chromium.Stderr, chromium.WaitDelay = &log, time.Minute
	if err := chromium.Start(); err != nil {
		t.Fatal(err)
	}
	theirMessages.Close()
	t.Cleanup(func() {
		commands.Close() // which tells it to exit
		defer time.AfterFunc(time.Minute, func() { _ = chromium.Process.Kill() }).Stop()
		if err := chromium.Wait(); err != nil {
			t.Logf("chromium: %v\n%s", err, &log)
		}
	})
	if err := messages.SetReadDeadline(time.Now().Add(5 * time.Minute)); err != nil {
		t.Fatal(err)
	}

	b := &browser{commands: commands, messages: bufio.NewReader(messages)}
	type ids struct{ TargetID, SessionID string }
	tab := call[ids](t, b, "Target.createTarget", `{"url":"about:blank"}`)
	b.session = call[ids](t, b, "Target.attachToTarget", `{"flatten":true,"targetId":"`+tab.TargetID+`"}`).SessionID
	for _, domain := range []string{"Page", "Network", "Log", "Runtime"} {
		b.send(t, domain+".enable", `{}`)
	}
	return b
}

func pipe(t *testing.T) (r, w *os.File) {
	r, w, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { r.Close(); w.Close() })
	return r, w
}

// send runs a command, and returns its result.
func (b *browser) send(t *testing.T, method, params string) json.RawMessage {
	t.Helper()
	b.lastID++
	session := ""
	if b.session != "" {
		session = `"sessionId":"` + b.session + `",`
	}
	if _, err := fmt.Fprintf(b.commands, `{"id":%d,%s"method":%q,"params":%s}`+"\x00", b.lastID, session, method, params); err != nil {
		t.Fatal(err)
	}
	for {
		if m := b.receive(t); m.Error != nil {
			t.Fatalf("%s: %s", method, m.Error)
		} else if m.ID == b.lastID {
			return m.Result
		}
	}
}

func (b *browser) receive(t *testing.T) message {
	t.Helper()
	line, err := b.messages.ReadBytes(0)
	if err != nil {
		t.Fatalf("reading from Chromium: %v", err)
	}
	m := decode[message](t, line[:len(line)-1])
	switch m.Method {
	case "Page.loadEventFired":
		b.loaded = true
	case "Network.requestWillBeSent":
		if url := decode[struct{ Request struct{ URL string } }](t, m.Params).Request.URL; url != b.url {
			b.requests = append(b.requests, url)
		}
	case "Log.entryAdded", "Runtime.consoleAPICalled", "Runtime.exceptionThrown":
		b.complaints = append(b.complaints, string(m.Params))
	}
	return m
}

// open loads a page from a file, as its reader would.
func (b *browser) open(t *testing.T, page string) {
	t.Helper()
	b.url = "file://" + testenv.Write(t, filepath.Join(t.TempDir(), "page.html"), page)
	b.loaded, b.requests, b.complaints = false, nil, nil
	b.send(t, "Page.navigate", fmt.Sprintf(`{"url":%q}`, b.url))
	for !b.loaded || evaluate[string](t, b, "document.readyState + location.href") != "complete"+b.url {
		b.receive(t)
	}
	// Fonts and backgrounds are asked for only when the page is drawn.
	evaluate[bool](t, b, "new Promise(done => requestAnimationFrame(() => setTimeout(done, 0, true)))")
}

func (b *browser) resize(t *testing.T, width int) {
	b.send(t, "Emulation.setDeviceMetricsOverride", fmt.Sprintf(`{"width":%d,"height":900,"deviceScaleFactor":1,"mobile":false}`, width))
}

func call[Result any](t *testing.T, b *browser, method, params string) Result {
	t.Helper()
	return decode[Result](t, b.send(t, method, params))
}

func evaluate[Value any](t *testing.T, b *browser, script string) Value {
	t.Helper()
	expression, _ := json.Marshal(script)
	reply := call[struct {
		Result           struct{ Value Value }
		ExceptionDetails json.RawMessage
	}](t, b, "Runtime.evaluate", `{"returnByValue":true,"awaitPromise":true,"expression":`+string(expression)+`}`)
	if reply.ExceptionDetails != nil {
		t.Fatalf("%s: %s", script, reply.ExceptionDetails)
	}
	return reply.Result.Value
}

func decode[Value any](t *testing.T, text []byte) (value Value) {
	t.Helper()
	if err := json.Unmarshal(text, &value); err != nil {
		t.Fatalf("%v in %s", err, text)
	}
	return value
}
