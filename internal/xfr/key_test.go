package xfr

import (
	"fmt"
	"strings"
	"testing"
)

const (
	secret   = "//9zZWNyZXQ="
	bindForm = "key \"My.Key\" {\n\talgorithm hmac-sha512;\n\tsecret \"" + secret + "\";\n};\n"
	knotForm = "# hmac-sha512:my.key:" + secret + "\nkey:\n  - id: my.key\n    algorithm: hmac-sha512\n    secret: " + secret + "\n"
)

func testKey(t *testing.T, base64 string) *Key {
	t.Helper()
	key, err := parseKey(strings.NewReader(strings.ReplaceAll(bindForm, secret, base64)), "key")
	must(t, err)
	return key
}

func TestKeyFiles(t *testing.T) {
	for _, text := range []string{
		bindForm, knotForm, "\uFEFF" + strings.ReplaceAll(knotForm, "\n", "\r\n"), "// for the key of ns1\n" + strings.ReplaceAll(bindForm, "\n", " "),
	} {
		key, err := parseKey(strings.NewReader(text), "key")
		if err != nil || key.Name != "my.key." || key.Algorithm != "hmac-sha512." || key.Secret() != secret {
			t.Fatalf("%q: got %v, %v", text, key, err)
		}
		if shown := fmt.Sprintf("%v %+v %#v", key, *key, key); strings.Contains(shown, secret) {
			t.Errorf("printing shows the secret: %s", shown)
		}
	}
}

var badKeys = map[string]string{
	"":                  "key: the key's name is missing",
	secret:              "key: the key's name is missing",
	bindForm + bindForm: "key:5: a second key",
	strings.Replace(bindForm, "sha512", "md5", 1):       "key:2: the key's algorithm is not supported",
	strings.Replace(bindForm, "hmac-sha512", secret, 1): "key: the key's",
	strings.Replace(bindForm, "My.Key", secret, 1):      "key:1: the key's name",
	strings.TrimSuffix(knotForm, "=\n"):                 "key:5: the key's secret is not base64",
}

func TestABadKeyFileNeverShowsTheSecret(t *testing.T) {
	for text, want := range badKeys {
		_, err := parseKey(strings.NewReader(text), "key")
		if err == nil || !strings.HasPrefix(err.Error(), want) || strings.Contains(err.Error(), secret[2:8]) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}

func FuzzKeyFile(f *testing.F) {
	f.Add(bindForm)
	f.Add(knotForm)
	for text := range badKeys {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		key, err := parseKey(strings.NewReader(text), "key")
		if err != nil && (!strings.HasPrefix(err.Error(), "key:") || strings.Contains(err.Error(), secret[2:8])) {
			t.Fatalf("got %v", err)
		}
		if err == nil && key.newHMAC().Size() < 20 {
			t.Fatalf("the key %v cannot sign", key)
		}
	})
}
