package ledger

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"strings"
	"time"
)

// shortLine is the length of the line for a dated label of one letter.
const shortLine = 29

// contents is the complete loads of a file.
type contents struct {
	zones map[string]*history
	// size and lines reach to the end of the last complete load.
	size  int64
	lines int
	// unterminated is set if the last of those lines lacks its line feed.
	unterminated bool
}

// A parser applies the lines of a file as it reads them.
type parser struct {
	contents
	// load is the zone whose load has begun and not ended.
	load *history
	sum  uint32
	// counted is set if that load gave its number of labels. Such a load is never
	// appended, so no crash can have cut it short.
	counted bool
	// room is the most labels that the file's size leaves to be announced.
	room int64
}

// readAll reads a ledger, leaving out a last load that a crash has cut short.
func readAll(file io.ReaderAt, size int64, path string) (contents, error) {
	p, err := parse(io.NewSectionReader(file, 0, size), path)
	switch {
	case err != nil || p.load == nil:
	case p.counted:
		err = fmt.Errorf("%s:%d: %w", path, p.lines+1, damaged(errors.New(`the file is cut short, because the load that starts here has no "end" line`)))
	default:
		// Reading twice after a crash is cheaper than holding back each load's lines.
		p, err = parse(io.NewSectionReader(file, 0, p.size), path)
	}
	return p.contents, err
}

func parse(r *io.SectionReader, path string) (*parser, error) {
	p := &parser{contents: contents{zones: map[string]*history{}}, room: r.Size() / shortLine}
	in := bufio.NewReaderSize(r, 1<<16)
	var offset int64
	for number := 1; ; number++ {
		raw, err := in.ReadSlice('\n')
		// A power failure can leave zeros where the last write should be.
		if errors.Is(err, bufio.ErrBufferFull) && raw[len(raw)-1] == 0 && number > 1 && onlyZeros(in) {
			return p, nil
		}
		last := errors.Is(err, io.EOF)
		line := bytes.TrimRight(raw, " \t\r\n")
		switch {
		case errors.Is(err, bufio.ErrBufferFull):
			err = errors.New("the line is too long for a ledger")
		case err != nil && !last:
		case last && p.isTorn(raw, number):
			return p, nil
		case number == 1:
			err = checkFirstLine(string(line))
		default:
			err = p.parseLine(line)
		}
		if err != nil {
			return p, fmt.Errorf("%s:%d: %w", path, number, err)
		}
		if offset += int64(len(raw)); p.load == nil {
			p.size, p.lines, p.unterminated = offset, number, last
		}
		if last {
			return p, nil
		}
	}
}

func onlyZeros(in *bufio.Reader) bool {
	for {
		if c, err := in.ReadByte(); err != nil || c != 0 {
			return errors.Is(err, io.EOF)
		}
	}
}

// isTorn reports whether a last line with no line feed is what a write that was
// cut short leaves behind.
func (p *parser) isTorn(raw []byte, number int) bool {
	text := strings.TrimRight(string(raw), "\x00")
	switch {
	case number == 1:
		return len(raw) <= len(firstLine)+1 && strings.HasPrefix(firstLine, text)
	case p.load != nil:
		return string(raw)+"\n" != string(appendEnd(nil, p.sum))
	}
	const start = "zone "
	shared := min(len(text), len(start))
	return text[:shared] == start[:shared]
}

func checkFirstLine(line string) error {
	line = strings.TrimPrefix(line, "\uFEFF")
	switch version, isLedger := strings.CutPrefix(line, signature); {
	case !isLedger || strings.Contains(version, "\r"):
		return fmt.Errorf("this is not a ledger: the first line must be %q, in ASCII and ending in a line feed", firstLine)
	case line != firstLine:
		return fmt.Errorf("the ledger has format %+.20q, but this program reads only format 1; use a newer idnpolicy", version)
	}
	return nil
}

func (p *parser) parseLine(line []byte) (err error) {
	if len(line) == 0 || line[0] == '#' {
		return nil
	}
	f := fields{rest: line}
	switch {
	case p.load == nil && f.has("zone"):
		p.sum, err = 0, p.parseHeading(&f)
	case p.load == nil:
		f.fail(`a line that starts with "zone"`, line)
		err = f.err
	case f.has("label"):
		err = p.parseLabel(&f)
	case f.has("end"):
		err = p.endLoad(line)
	default:
		f.fail(`a line that starts with "label" or "end"`, line)
		err = f.err
	}
	if err != nil {
		return damaged(err)
	}
	p.sum = crc32.Update(crc32.Update(p.sum, crc32.IEEETable, line), crc32.IEEETable, lineFeed)
	return nil
}

func damaged(cause error) error {
	return fmt.Errorf("the ledger is damaged: %w; restore a backup, or make a new one with idnpolicy export ledger", cause)
}

func (p *parser) endLoad(line []byte) error {
	distinct := p.load.table.stopFilling()
	p.load = nil
	if string(line)+"\n" != string(appendEnd(nil, p.sum)) {
		return fmt.Errorf("the checksum does not match lines %d to here", p.lines+1)
	}
	if !distinct {
		return fmt.Errorf("a label is listed twice from line %d to here", p.lines+1)
	}
	return nil
}

var lineFeed = []byte{'\n'}

func (p *parser) parseHeading(f *fields) error {
	h := heading{zone: string(f.name("a zone", maxName))}
	h.clock.wall = f.time()
	f.needKey("age=")
	h.clock.age = time.Duration(f.number()) * time.Second
	if f.hasKey("doubt-since=") {
		h.doubtSince = f.time()
		f.needKey("doubt-until=")
		h.doubtUntil = f.number()
	}
	h.lost = f.has("lost")
	if p.zones[h.zone] == nil {
		p.zones[h.zone] = newHistory(h.zone)
	}
	p.load = p.zones[h.zone]
	p.load.heading, p.load.written = h, h.clock.wall
	if p.counted = f.hasKey("labels="); p.counted {
		n := min(f.number(), p.room)
		p.room -= n
		p.load.table.startFilling(int(n))
	}
	return f.finish()
}

func (p *parser) parseLabel(f *fields) error {
	label := f.label()
	s := standing{since: f.time(), invalid: f.has("invalid"), registered: !f.hasKey("left=")}
	if !s.registered {
		s.left = uint32(f.number())
	}
	senior := ""
	if f.hasKey("senior=") {
		senior = string(f.label())
	}
	if err := f.finish(); err != nil {
		return err
	}
	h := p.load
	if h.table.labels.Full() {
		return errors.New("the zone has too many labels")
	}
	h.table.set(label, s)
	h.newest = max(h.newest, s.since)
	if senior != "" || h.seniors[string(label)] != "" {
		h.setSenior(string(label), senior)
	}
	return nil
}
