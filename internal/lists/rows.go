package lists

import (
	"regexp"
	"strings"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/textfile"
)

// noDelimiter stands for a plain list, whose every line is one cell.
const noDelimiter = 0

// A row is the cells of a line, or of several if a quoted cell has line ends.
type row struct {
	cells []string
	line  int
}

// filled counts the cells that hold something.
func (r row) filled() int {
	n := 0
	for _, cell := range r.cells {
		if cell != "" {
			n++
		}
	}
	return n
}

func (r row) likeness() likeness {
	best := unlike
	for _, cell := range r.cells {
		best = max(best, likenessOf(cell))
	}
	return best
}

func (r row) heading() heading {
	best := noHeading
	for _, cell := range r.cells {
		best = max(best, headingOf(cell))
	}
	return best
}

func (r row) hasHeading() bool { return r.heading() > noHeading && r.likeness() < idnName }

func (r row) cell(column int) string {
	if column < len(r.cells) {
		return r.cells[column]
	}
	return ""
}

// rowReader does the work of encoding/csv for files that it rejects, or misreads
// in silence: it allows padding around quotes, and bounds a quote left open.
type rowReader struct {
	lines     *textfile.Lines
	delimiter byte
	// holderColumn counts from 1, and is 0 if there is none.
	holderColumn int
	err          error
}

// next returns the next row that is neither empty nor a comment.
func (r *rowReader) next() (row, bool) {
	for r.err == nil {
		line, ok := r.lines.Next()
		if !ok {
			r.err = r.lines.Err()
			break
		}
		if holdsNoRow(line.Text) {
			continue
		}
		if found := (row{r.cells(line), line.Number}); r.err == nil && found.filled() > 0 {
			return found, true
		}
	}
	return row{}, false
}

var (
	// spreadsheetError matches a row that only looks like a comment.
	spreadsheetError = regexp.MustCompile(`^#(N/A|NAME\?|[A-Z/0]+!|#{3,})[\t;,|]`)
	// numberedHeader matches a header whose first column is called "#".
	numberedHeader = regexp.MustCompile(`(?i)^#[\t;,|](.*[\t;,|])?"?(domain[ _]?(name)?|label|name)"?([\t;,|]|$)`)
	// delimiterHint is a line for Excel.
	delimiterHint = regexp.MustCompile(`^"?sep=.?"?\s*$`)
)

func holdsNoRow(text string) bool {
	if textfile.IsBlankOrComment(text, '#') {
		return !spreadsheetError.MatchString(text) && !numberedHeader.MatchString(text)
	}
	return strings.Contains(text, "sep=") && delimiterHint.MatchString(text)
}

func (r *rowReader) cells(line textfile.Line) []string {
	if r.delimiter == noDelimiter {
		return []string{clean(line.Text)}
	}
	delimiter := string(r.delimiter)
	cells := make([]string, 0, strings.Count(line.Text, delimiter)+1)
	size := len(line.Text)
	for rest, more := line.Text, true; more && r.err == nil; {
		var quoted, plain string
		if inside, ok := strings.CutPrefix(strings.TrimLeft(rest, " "), `"`); ok {
			quoted, rest = r.readQuoted(inside, line.Number, &size)
		}
		plain, rest, more = strings.Cut(rest, delimiter)
		if len(cells)+1 == r.holderColumn {
			// A holder such as CUST#100 has a # that starts no comment.
			if strings.IndexByte(plain, '#') > 0 {
				plain, _, _ = strings.Cut(plain, " # ")
			}
			cells = append(cells, trimCell(quoted+plain))
		} else {
			cells = append(cells, clean(quoted+plain))
		}
	}
	return cells
}

// readQuoted reads up to the closing quote, through further lines if need be.
// size is that of the row so far.
func (r *rowReader) readQuoted(text string, start int, size *int) (content, rest string) {
	var cell strings.Builder
	for {
		before, after, closed := strings.Cut(text, `"`)
		cell.WriteString(before)
		if closed && !strings.HasPrefix(after, `"`) {
			if tail := strings.TrimLeft(after, " "); strings.Contains(cell.String(), "\n") &&
				tail != "" && tail[0] != r.delimiter {
				break // this quote opens a cell of a later row
			}
			return cell.String(), after
		}
		if closed {
			cell.WriteByte('"')
			text = after[1:]
			continue
		}
		line, ok := r.lines.Next()
		if !ok {
			r.err = r.lines.Err()
			break
		}
		if *size += len(line.Text) + 1; *size > textfile.MaxLine {
			r.err = r.lines.Place(start).Errorf("a quote opens here, and its row is %w", textfile.ErrLineTooLong)
			break
		}
		cell.WriteByte('\n')
		text = line.Text
	}
	if r.err == nil {
		r.err = r.lines.Place(start).Errorf("%w", textfile.ErrOpenQuote)
	}
	return "", ""
}

var quotePairs = [][2]string{{`"`, `"`}, {"'", "'"}, {"“", "”"}, {"‘", "’"}}

// clean strips a cell of its comment, its padding and its quotes.
func clean(cell string) string {
	cell, _, _ = strings.Cut(cell, "#")
	return trimCell(cell)
}

func trimCell(cell string) string {
	cell = dnsname.Trim(cell)
	for _, quotes := range quotePairs {
		if inside, ok := strings.CutPrefix(cell, quotes[0]); ok {
			if inside, ok = strings.CutSuffix(inside, quotes[1]); ok {
				return dnsname.Trim(inside)
			}
		}
	}
	return cell
}
