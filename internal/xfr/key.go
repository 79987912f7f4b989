package xfr

import (
	"crypto/hmac"
	"crypto/sha1"
	"crypto/sha256"
	"crypto/sha512"
	"encoding/base64"
	"errors"
	"fmt"
	"hash"
	"io"
	"strings"

	"github.com/miekg/dns"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/textfile"
)

// A Key is a TSIG key (RFC 8945).
type Key struct {
	// Name and Algorithm are canonical domain names, as miekg/dns wants them.
	Name, Algorithm string
	// Spelling is the name with the letter case of the file, in which BIND sends it.
	Spelling string
	// secret is behind a pointer, so that printing a Key cannot show it.
	secret *string
}

// Secret returns the secret in base64. It must never reach a log or an error.
func (k *Key) Secret() string { return *k.secret }

func (k *Key) newHMAC() hash.Hash {
	secret, _ := base64.StdEncoding.DecodeString(*k.secret) // NewKey has tried it
	return hmac.New(algorithms[k.Algorithm], secret)
}

var algorithms = map[string]func() hash.Hash{
	dns.HmacSHA1: sha1.New, dns.HmacSHA224: sha256.New224, dns.HmacSHA256: sha256.New, dns.HmacSHA384: sha512.New384, dns.HmacSHA512: sha512.New,
}

const (
	maxKeyLines = 1000
	makeAKey    = "make the file with tsig-keygen NAME, or with keymgr -t NAME"
)

// ReadKey reads a file with one key, as BIND's tsig-keygen or Knot's keymgr -t
// writes it. An error quotes nothing from the file, since any word of a damaged
// one could be the secret.
func ReadKey(path string) (*Key, error) {
	file, err := textfile.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return parseKey(file, path)
}

// A keyField is a value, and the line that it stands on.
type keyField struct {
	value string
	textfile.Place
}

func parseKey(text io.Reader, path string) (*Key, error) {
	fields, err := keyFields(text, path)
	if err != nil {
		return nil, err
	}
	for _, part := range []string{"name", "algorithm", "secret"} {
		if fields[part].value == "" {
			return nil, fmt.Errorf("%s: the key's %s is missing; %s", path, part, makeAKey)
		}
	}
	name, algorithm, secret := fields["name"], fields["algorithm"], fields["secret"]
	key, err := NewKey(name.value, algorithm.value, secret.value)
	if fault, ok := errors.AsType[keyError](err); ok {
		return nil, fmt.Errorf("%s: %w", fields[fault.part].Place, err)
	}
	return key, err
}

// A keyError says what is wrong with one part of a key.
type keyError struct{ part, fault string }

func (e keyError) Error() string { return "the key's " + e.part + " " + e.fault }

// NewKey takes the secret in base64.
func NewKey(name, algorithm, secret string) (*Key, error) {
	key := &Key{Name: dns.CanonicalName(name), Algorithm: dns.CanonicalName(algorithm), Spelling: dns.Fqdn(name), secret: &secret}
	if _, ok := dns.IsDomainName(key.Name); !ok || strings.Contains(name, secret) {
		return nil, keyError{"name", "is not a domain name; " + makeAKey}
	}
	if algorithms[key.Algorithm] == nil {
		return nil, keyError{"algorithm", "is not supported; use hmac-sha256, hmac-sha384, hmac-sha512, hmac-sha224 or hmac-sha1"}
	}
	if _, err := base64.StdEncoding.DecodeString(secret); err != nil {
		return nil, keyError{"secret", "is not base64, or is cut short; copy the file again"}
	}
	return key, nil
}

// keyWords maps the words of both formats to the part of the key that follows them.
var keyWords = map[string]string{"key": "name", "id:": "name", "name:": "name", "algorithm": "algorithm", "algorithm:": "algorithm", "secret": "secret", "secret:": "secret"}

func keyFields(text io.Reader, path string) (map[string]keyField, error) {
	fields, awaited := map[string]keyField{}, ""
	lines := textfile.NewLines(text, path)
	for line, ok := lines.Next(); ok; line, ok = lines.Next() {
		place := textfile.Place{File: path, Line: line.Number}
		if line.Number > maxKeyLines {
			return nil, errors.New(path + ": this is too long for a key file; " + makeAKey)
		}
		for _, word := range strings.FieldsFunc(line.Text, func(r rune) bool { return strings.ContainsRune(" \t\u00A0{};", r) }) {
			// A secret may start with two slashes.
			if word[0] == '#' || strings.HasPrefix(word, "//") && awaited != "secret" {
				break
			}
			if awaited == "" {
				awaited = keyWords[strings.ToLower(word)]
				continue
			}
			if _, repeated := fields[awaited]; repeated {
				return nil, fmt.Errorf("%s: a second key starts here; keep only the key of the primary", place)
			}
			fields[awaited], awaited = keyField{strings.Trim(word, `"'`), place}, ""
		}
	}
	return fields, lines.Err()
}
