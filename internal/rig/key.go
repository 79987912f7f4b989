//go:build unix

package rig

import (
	"crypto/rand"
	"encoding/base64"
	"regexp"
	"testing"
	"time"

	"github.com/miekg/dns"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

// A Key is a TSIG key for HMAC-SHA256.
type Key struct {
	Name, Secret string
	File         string // what the program that made it printed
}

const keyName = "transfer-key"

// NewKey makes a key with no outside program. Its File is in BIND's form.
func NewKey(name string) *Key {
	key := &Key{Name: name, Secret: base64.StdEncoding.EncodeToString([]byte(rand.Text()))}
	key.File = key.ForBIND()
	return key
}

// BINDKey makes a key with tsig-keygen. All such keys have the same name.
func BINDKey(tb testing.TB) *Key {
	tb.Helper()
	return keyFrom(Run(tb, "", testenv.Program(tb, "tsig-keygen"), keyName))
}

// KnotKey makes a key with keymgr. All such keys have the same name.
func KnotKey(tb testing.TB) *Key {
	tb.Helper()
	return keyFrom(Run(tb, "", testenv.Program(tb, "keymgr"), "-t", keyName, "hmac-sha256"))
}

func keyFrom(file string) *Key {
	return &Key{keyName, regexp.MustCompile(`secret:? "?([^"\s]+)`).FindStringSubmatch(file)[1], file}
}

// ForKnot returns the key as knot.conf has it.
func (k Key) ForKnot() string {
	return "key:\n  - id: " + k.Name + "\n    algorithm: hmac-sha256\n    secret: " + k.Secret + "\n"
}

// ForNSD returns the key as nsd.conf has it.
func (k Key) ForNSD() string {
	return "key:\nname: " + k.Name + "\nalgorithm: hmac-sha256\nsecret: \"" + k.Secret + "\"\n"
}

// ForBIND returns the key as named.conf and CoreDNS's tsig plugin have it.
func (k Key) ForBIND() string {
	return "key \"" + k.Name + "\" {\n\talgorithm hmac-sha256;\n\tsecret \"" + k.Secret + "\";\n};\n"
}

// Sign marks a query to be signed, and returns the secrets for the client that sends it.
func (k Key) Sign(query *dns.Msg) (secrets map[string]string) {
	query.SetTsig(dns.Fqdn(k.Name), dns.HmacSHA256, 300, time.Now().Unix())
	return map[string]string{dns.Fqdn(k.Name): k.Secret}
}
