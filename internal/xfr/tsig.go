package xfr

import (
	"bytes"
	"crypto/hmac"
	"encoding/hex"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/miekg/dns"
)

// maxUnsigned is the most messages in a row that may lack a signature (RFC 8945, section 5.3.1).
const maxUnsigned = 99

var errUnsigned = errors.New("its answer is not signed with our key")

// A tsigStream signs a query and verifies the messages of its answer. With no
// key it does neither.
type tsigStream struct {
	key *Key
	// mac is that of the last signed message, and unsigned holds those since.
	mac      string
	unsigned [][]byte
	answered bool
}

func (s *tsigStream) sign(query *dns.Msg) (wire []byte, err error) {
	if s.key == nil {
		return query.Pack()
	}
	const fudge = 300
	query.SetTsig(s.key.Name, s.key.Algorithm, fudge, time.Now().Unix())
	wire, s.mac, err = dns.TsigGenerate(query, s.key.Secret(), "", false)
	return wire, err
}

func (s *tsigStream) verify(wire []byte, reply *dns.Msg) error {
	if s.key == nil {
		return nil
	}
	tsig := reply.IsTsig()
	if tsig == nil {
		s.unsigned = append(s.unsigned, wire)
		if !s.answered || len(s.unsigned) > maxUnsigned {
			return errUnsigned
		}
		return nil
	}
	if dns.CanonicalName(tsig.Hdr.Name) != s.key.Name || dns.CanonicalName(tsig.Algorithm) != s.key.Algorithm {
		return errUnsigned
	}
	const macSizeField = 2
	covering := coveringProvider{s.key, macSizeField + len(s.mac)/2, bytes.Join(s.unsigned, nil)}
	if err := dns.TsigVerifyWithProvider(wire, covering, s.mac, s.answered); err != nil {
		return fmt.Errorf("the signature of its answer does not verify (%w)", err)
	}
	s.mac, s.unsigned, s.answered = tsig.MAC, nil, true
	return nil
}

// finish fails unless the last message was signed.
func (s *tsigStream) finish() error {
	if len(s.unsigned) > 0 {
		return errUnsigned
	}
	return nil
}

// A coveringProvider makes a signature cover the unsigned messages before it too.
// They belong after the previous MAC, with which miekg/dns starts the signed data.
type coveringProvider struct {
	key      *Key
	macEnd   int
	unsigned []byte
}

func (p coveringProvider) Generate(data []byte, _ *dns.TSIG) ([]byte, error) {
	return p.key.mac(slices.Concat(data[:p.macEnd], p.unsigned, data[p.macEnd:])), nil
}

func (p coveringProvider) Verify(data []byte, tsig *dns.TSIG) error {
	want, _ := p.Generate(data, tsig)
	if got, err := hex.DecodeString(tsig.MAC); err != nil || !hmac.Equal(got, want) {
		return dns.ErrSig
	}
	return nil
}
