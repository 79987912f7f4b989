// Package punycode implements RFC 3492 over buffers that the caller owns.
//
// x/net/idna is the reference in this package's tests, but it cannot serve on
// the query path: it allocates for every label, and it hides a decoded
// surrogate as U+FFFD.
package punycode

import (
	"math"
	"unicode/utf8"
)

// The parameters of RFC 3492, section 5.
const (
	base        = 36
	tMin        = 1
	tMax        = 26
	skew        = 38
	damp        = 700
	initialBias = 72
	initialN    = 128
	delimiter   = '-'
)

const digits = "abcdefghijklmnopqrstuvwxyz0123456789"

// Decode returns the code points that encoded stands for, in buf if they fit.
// The input is lower-case ASCII without "xn--". Decode fails on what section
// 6.2 rejects, and on surrogates and values beyond U+10FFFF.
func Decode(buf []rune, encoded []byte) (decoded []rune, ok bool) {
	decoded = buf[:0]
	for end := len(encoded) - 1; end > 0; end-- {
		if encoded[end] == delimiter {
			for _, c := range encoded[:end] {
				decoded = append(decoded, rune(c))
			}
			encoded = encoded[end+1:]
			break
		}
	}

	n, index, bias := uint32(initialN), uint32(0), uint32(initialBias)
	for first := true; len(encoded) > 0; first = false {
		delta, width := readInteger(encoded, bias)
		if width == 0 {
			return nil, false
		}
		encoded = encoded[width:]

		length := uint32(len(decoded) + 1)
		bias = adapt(delta, length, first)
		index += delta
		n += index / length
		index %= length
		if n > utf8.MaxRune || !utf8.ValidRune(rune(n)) {
			return nil, false
		}
		decoded = append(decoded, 0)
		for i := length - 1; i > index; i-- {
			decoded[i] = decoded[i-1]
		}
		decoded[index] = rune(n)
		index++
	}
	return decoded, true
}

// readInteger reads one variable-length integer. A width of 0 means that it is
// cut short, overflows, or holds something that is not a digit.
func readInteger(encoded []byte, bias uint32) (value uint32, width int) {
	sum, weight, k := uint64(0), uint64(1), uint32(base)
	for i, c := range encoded {
		var digit uint32
		switch {
		case 'a' <= c && c <= 'z':
			digit = uint32(c - 'a')
		case '0' <= c && c <= '9':
			digit = uint32(c-'0') + 26
		default:
			return 0, 0
		}
		if sum += uint64(digit) * weight; sum > math.MaxInt32 {
			return 0, 0
		}
		t := threshold(k, bias)
		if digit < t {
			return uint32(sum), i + 1
		}
		weight *= uint64(base - t)
		k += base
	}
	return 0, 0
}

// MaxEncodable is the most code points for which Append cannot overflow.
const MaxEncodable = 1024

// Append appends the encoding of label, without "xn--", to dst.
func Append(dst []byte, label []rune) []byte {
	var basic uint32
	for _, r := range label {
		if r < initialN {
			dst = append(dst, byte(r))
			basic++
		}
	}
	if basic > 0 {
		dst = append(dst, delimiter)
	}

	n, delta, bias := rune(initialN), uint32(0), uint32(initialBias)
	for handled := basic; int(handled) < len(label); n++ {
		next := rune(utf8.MaxRune)
		for _, r := range label {
			if n <= r && r < next {
				next = r
			}
		}
		delta += uint32(next-n) * (handled + 1)
		n = next
		for _, r := range label {
			if r < n {
				delta++
			} else if r == n {
				dst = appendInteger(dst, delta, bias)
				bias = adapt(delta, handled+1, handled == basic)
				delta = 0
				handled++
			}
		}
		delta++
	}
	return dst
}

func appendInteger(dst []byte, value, bias uint32) []byte {
	for k := uint32(base); ; k += base {
		t := threshold(k, bias)
		if value < t {
			return append(dst, digits[value])
		}
		dst = append(dst, digits[t+(value-t)%(base-t)])
		value = (value - t) / (base - t)
	}
}

func threshold(k, bias uint32) uint32 {
	return uint32(min(max(int32(k-bias), tMin), tMax))
}

// adapt is the bias adaptation of section 6.1.
func adapt(delta, length uint32, first bool) uint32 {
	if first {
		delta /= damp
	} else {
		delta /= 2
	}
	delta += delta / length
	k := uint32(0)
	for delta > (base-tMin)*tMax/2 {
		delta /= base - tMin
		k += base
	}
	return k + (base-tMin+1)*delta/(delta+skew)
}
