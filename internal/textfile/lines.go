package textfile

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"
)

const (
	// MaxLine is the limit on the octets of one line.
	MaxLine = 64 << 10
	// firstLines reaches past the opening comments of an SQL dump.
	firstLines = 50
)

// ErrLineTooLong is the cause when a line, or a row of several lines, is refused.
var ErrLineTooLong = errors.New("over the limit of 64 KiB for one line")

// ErrOpenQuote is the cause when a file ends within quotes.
var ErrOpenQuote = errors.New("a quote opens here and is not closed")

// NoteQuotedLines warns that two stray quotes may hide the lines between them.
const NoteQuotedLines = "a quote that opens here runs over several lines; if it is a mistake, the names in those lines are lost"

// A Line is a line of text, without its end.
type Line struct {
	Text   string
	Number int
	// Overlong marks a line that was cut at the limit. Only Lenient gives these.
	Overlong bool
}

// Lines splits a file in UTF-8 or UTF-16 at LF, CRLF or CR.
type Lines struct {
	// Lenient passes on lines that are too long or not text, instead of failing.
	Lenient bool

	file     string
	text     *bufio.Reader
	scanner  *bufio.Scanner
	wasUTF16 bool
	number   int
	ahead    []Line
	err      error

	// anyOctets lets lines pass that are not UTF-8. notUTF8 tells of the first one.
	anyOctets bool
	notUTF8   error
	// first holds the first lines that are not blank or comments, even if one is at fault.
	first []Line
	lineSplitter
}

// NewLines reads from r. The file's name is for messages.
func NewLines(r io.Reader, file string) *Lines {
	l := &Lines{file: file}
	text, wasUTF16, err := toUTF8(r)
	if err != nil {
		l.err = l.Place(0).Errorf("%w", err)
		return l
	}
	l.text, l.wasUTF16 = bufio.NewReader(text), wasUTF16
	l.scanner = bufio.NewScanner(l.text)
	l.scanner.Buffer(make([]byte, MaxLine), 2*MaxLine)
	l.scanner.Split(l.split)
	return l
}

// Replay gives the lines of a sample again.
func Replay(sample []Line) *Lines { return &Lines{ahead: sample} }

// Markup returns the whole text if it starts as XML or HTML does, since such a file
// may be one long line. It must come before any line is read.
func (l *Lines) Markup() (text io.Reader, ok bool) {
	if l.err != nil {
		return nil, false
	}
	start, err := l.text.Peek(l.text.Size())
	if err != nil && !errors.Is(err, io.EOF) {
		l.err = l.Place(0).Errorf("%w", err)
		return nil, false
	}
	return l.text, startsMarkup.Match(bytes.TrimPrefix(start, []byte("\uFEFF")))
}

// Err returns what stopped Next, or nil at the end of the file.
func (l *Lines) Err() error { return l.err }

// Next returns the next line, if there is one.
func (l *Lines) Next() (Line, bool) {
	if len(l.ahead) == 0 {
		return l.scan()
	}
	line := l.ahead[0]
	l.ahead = l.ahead[1:]
	return line, true
}

// Place names a line of this file, or with 0 the whole file.
func (l *Lines) Place(line int) Place { return Place{l.file, line} }

// Sample returns enough of the start to tell the form. Next still gives it. Lines at
// the very start that isPreamble accepts are dropped.
func (l *Lines) Sample(isPreamble func(string) bool) []Line {
	const enoughLines, enoughMemory, lineOverhead = 200, 4 << 20, 32
	l.anyOctets = true
	defer func() { l.anyOctets = false }()
	for meaningful, memory := 0, 0; meaningful < enoughLines && memory < enoughMemory; {
		line, ok := l.scan()
		if !ok {
			break
		}
		if len(l.ahead) == 0 && isPreamble(line.Text) {
			continue
		}
		l.ahead = append(l.ahead, line)
		memory += len(line.Text) + lineOverhead
		if !IsBlankOrComment(line.Text, '#') && !IsBlankOrComment(line.Text, ';') {
			meaningful++
		}
	}
	return l.ahead
}

// CheckSample returns an error if the sample is not UTF-8, or is JSON, markup or SQL.
func (l *Lines) CheckSample() error { return cmp.Or(checkTextFormat(l.file, l.first), l.notUTF8) }

// AllowAnyOctets lets lines pass that are not UTF-8.
func (l *Lines) AllowAnyOctets() { l.anyOctets = true }

// Unended reports whether the last line had no line end, and gives its place.
func (l *Lines) Unended() (Place, bool) { return l.Place(l.number), l.endsMidLine }

// IsBlankOrComment reports whether a line is blank, or starts with the given mark.
func IsBlankOrComment(text string, mark byte) bool {
	text = strings.TrimSpace(text)
	return text == "" || text[0] == mark
}

func (l *Lines) scan() (Line, bool) {
	if l.err != nil || l.scanner == nil {
		return Line{}, false
	}
	ok := l.scanner.Scan()
	// A read error comes first: it explains why the last line is cut short.
	if err := l.scanner.Err(); err != nil {
		l.err = l.Place(0).Errorf("%w", err)
	}
	if !ok || l.err != nil {
		return Line{}, false
	}
	l.number++
	raw := l.scanner.Text()
	// Files joined end to end have a BOM on any line, and DOS tools end with Ctrl-Z.
	text := strings.TrimSuffix(strings.TrimPrefix(raw, "\uFEFF"), "\x1A")
	line := Line{Text: text, Number: l.number, Overlong: len(raw) > MaxLine}
	if len(l.first) < firstLines && !IsBlankOrComment(text, '#') {
		l.first = append(l.first, line)
	}
	if !l.Lenient {
		if err := l.fault(line); err != nil {
			l.err = l.Place(l.number).Errorf("%w", err)
			return Line{}, false
		}
		if l.notUTF8 == nil && !utf8.ValidString(text) {
			l.notUTF8 = l.Place(l.number).Errorf("%w", whyNotUTF8(text))
		}
		if l.notUTF8 != nil && !l.anyOctets {
			l.err = l.notUTF8
			return Line{}, false
		}
	}
	return line, true
}

func (l *Lines) fault(line Line) error {
	switch text := line.Text; {
	case line.Overlong:
		return fmt.Errorf("this line is %w", ErrLineTooLong)
	case l.wasUTF16 && strings.ContainsRune(text, utf8.RuneError):
		return errors.New("a UTF-16 character is damaged or cut in half; save the file again")
	case strings.IndexByte(text, 0) >= 0:
		return errors.New("this line has a NUL byte, so the file is not UTF-8 or UTF-16 text; save it as UTF-8")
	}
	return nil
}

// ErrNotUTF8 is the cause when a line is in a legacy encoding.
var ErrNotUTF8 = errors.New("this line has bytes that are not UTF-8, as in a legacy encoding; save the file as UTF-8")

func whyNotUTF8(text string) error {
	if endsMidCharacter(text) {
		return errors.New("this line ends in a UTF-8 character that is cut in half; the file is incomplete, or in another encoding")
	}
	return ErrNotUTF8
}

func endsMidCharacter(text string) bool {
	for cut := len(text) - 1; cut >= 0 && cut > len(text)-utf8.UTFMax; cut-- {
		if !utf8.FullRuneInString(text[cut:]) {
			return utf8.ValidString(text[:cut])
		}
	}
	return false
}
