package main

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"unicode/utf16"

	"golang.org/x/term"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/textfile"
)

// A console is a command's streams, and its outcome.
type console struct {
	stdin io.Reader
	// out takes the results. It remembers a failed write until it is flushed.
	out    *bufio.Writer
	stderr io.Writer
	// terminal is set if out is one.
	terminal bool
	colour   bool
	findings bool
	claimed  bool
}

// claimStdin fails the second time, when there would be nothing left to read.
func (c *console) claimStdin() error {
	if c.claimed {
		return errors.New("standard input is needed twice, but can be read only once; give one of the inputs as a file or as arguments")
	}
	c.claimed = true
	return nil
}

func isTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd())) && os.Getenv("TERM") != "dumb"
}

func wantsColour(w io.Writer) bool { return isTerminal(w) && os.Getenv("NO_COLOR") == "" }

// Parameters of the terminal's "select graphic rendition".
const (
	red   = "1;31"
	green = "32"
)

func (c *console) paint(colour, text string) string {
	if !c.colour {
		return text
	}
	return "\x1b[" + colour + "m" + text + "\x1b[0m"
}

// printf isolates right-to-left names on a terminal. A file or a pipe gets nothing added.
func (c *console) printf(format string, args ...any) {
	if c.terminal {
		fmt.Fprint(c.out, dnsname.Isolate(fmt.Sprintf(format, args...)))
		return
	}
	fmt.Fprintf(c.out, format, args...)
}

func (c *console) warnf(format string, args ...any) {
	text := dnsname.Visible(fmt.Sprintf(format, args...))
	if dnsname.RightToLeft(text) && isTerminal(c.stderr) {
		text = dnsname.Isolate(text)
	}
	fmt.Fprintln(c.stderr, "idnpolicy:", text)
}

// A record is a line of --json output. A type becomes one by embedding jsonLine.
type record interface{ isRecord() }

type jsonLine struct{}

func (jsonLine) isRecord() {}

// printJSON escapes invisible characters too, which encoding/json leaves raw.
func printJSON(c *console, r record) {
	line, _ := json.Marshal(r) // records hold only strings, numbers and booleans
	for _, char := range string(line) {
		if char < 0x7F || !dnsname.Invisible(char) {
			c.out.WriteRune(char)
			continue
		}
		for _, unit := range utf16.AppendRune(nil, char) {
			c.printf(`\u%04x`, unit)
		}
	}
	c.out.WriteByte('\n')
}

// eachInput answers the arguments or, if there are none, the lines of standard
// input. Each answer is flushed, so that a program can hold a dialogue.
func (c *console) eachInput(args []string, answer func(input string)) error {
	for _, arg := range args {
		answer(arg)
	}
	if len(args) > 0 {
		return nil
	}
	if err := c.claimStdin(); err != nil {
		return err
	}
	if file, ok := c.stdin.(*os.File); ok && isTerminal(file) {
		c.warnf("type one name on each line, and press Ctrl-D to finish")
	}
	lines := textfile.NewLines(c.stdin, "standard input")
	lines.Lenient = true
	for line, ok := lines.Next(); ok; line, ok = lines.Next() {
		if text := dnsname.Trim(line.Text); text == "" || strings.HasPrefix(text, "#") {
			continue
		}
		answer(line.Text)
		if err := c.out.Flush(); err != nil {
			return err
		}
	}
	return lines.Err()
}

func plural(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
