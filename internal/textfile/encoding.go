package textfile

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"

	"golang.org/x/text/encoding/unicode"
)

// toUTF8 returns the text of r, and whether it was UTF-16.
func toUTF8(r io.Reader) (text io.Reader, wasUTF16 bool, err error) {
	unpacked, err := unpackUpTo(r, maxFile)
	if errors.Is(err, errNothingPacked) {
		err = fmt.Errorf("%w; make it again, and if you want a list with no names, put a # comment in it", err)
	}
	if err != nil {
		return nil, false, err
	}
	buffered := bufio.NewReader(unpacked)
	// Look only at what one read brings, so that a terminal is answered line by line.
	if all, err := buffered.Peek(2); errors.Is(err, io.EOF) {
		return bytes.NewReader(all), false, nil
	} else if err != nil {
		return nil, false, err
	}
	start, _ := buffered.Peek(buffered.Buffered())
	if err := checkSignature(start); err != nil {
		return nil, false, err
	}
	order := unicode.BigEndian
	switch {
	case bytes.HasPrefix(start, []byte("\xFF\xFE")), looksLikeUTF16(start, 1):
		order = unicode.LittleEndian
	case bytes.HasPrefix(start, []byte("\xFE\xFF")), looksLikeUTF16(start, 0):
	case isOpenPGP(start):
		return nil, false, errEncrypted
	default:
		return buffered, false, nil
	}
	return unicode.UTF16(order, unicode.UseBOM).NewDecoder().Reader(buffered), true, nil
}

// looksLikeUTF16 tells UTF-16 that has no byte-order mark by the upper octets of
// its units, found at the given offset. For ASCII and all of India's scripts
// they are at most 0x0D, which in UTF-8 would be a control in every other place.
func looksLikeUTF16(start []byte, upper int) bool {
	var units, low, notLineEnds, lowerZeros int
	for i := 0; i+1 < len(start); i += 2 {
		c := start[i+upper]
		units++
		if c <= 0x0D {
			low++
			if c != '\n' && c != '\r' {
				notLineEnds++
			}
		}
		if start[i+1-upper] == 0 {
			lowerZeros++
		}
	}
	return low*10 >= units*8 && notLineEnds > 1 && lowerZeros*2 < units
}
