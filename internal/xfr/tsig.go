package xfr

import (
	"crypto/hmac"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"hash"
	"time"

	"github.com/miekg/dns"
)

const (
	// maxUnsigned is the most messages in a row that may lack a signature (RFC 8945, section 5.3.1).
	maxUnsigned = 99
	// fudge is the seconds by which two clocks may differ (section 10).
	fudge = 300
)

var (
	errUnsigned     = errors.New("its answer is not signed with our key")
	errBadSignature = errors.New("the signature of its answer does not verify")
	errBadTime      = errors.New("the time in its signature and our clock differ too much; correct the time on both servers")
)

// A tsigStream signs a query and verifies the messages of its answer. With no key it
// does neither. miekg/dns cannot verify them: it unpacks every record to find the
// signature, and knows of no unsigned messages between the signed ones.
type tsigStream struct {
	key *Key
	// sum has taken in the last MAC, and the unsigned messages since.
	sum      hash.Hash
	unsigned int
	answered bool
}

func (s *tsigStream) sign(query *dns.Msg) ([]byte, error) {
	if s.key == nil {
		return query.Pack()
	}
	query.SetTsig(s.key.Name, s.key.Algorithm, fudge, time.Now().Unix())
	wire, mac, err := dns.TsigGenerate(query, s.key.Secret(), "", false)
	s.startAfter(fromHex(mac))
	return wire, err
}

func (s *tsigStream) startAfter(mac []byte) {
	s.sum, s.unsigned = s.key.newHMAC(), 0
	s.sum.Write(appendSized(nil, mac))
}

// verify follows RFC 8945, sections 4.3, 5.3.1 and 5.4.
func (s *tsigStream) verify(m *message) error {
	if s.key == nil {
		return nil
	}
	tsig := m.tsig
	if tsig == nil {
		s.sum.Write(m.wire)
		s.unsigned++
		if !s.answered || s.unsigned > maxUnsigned {
			return errUnsigned
		}
		return nil
	}
	if dns.CanonicalName(tsig.Hdr.Name) != s.key.Name || dns.CanonicalName(tsig.Algorithm) != s.key.Algorithm {
		return errUnsigned
	}
	// The signature covers the message as it was before the signature was added.
	header := [headerSize]byte(m.wire)
	binary.BigEndian.PutUint16(header[:], tsig.OrigId)
	binary.BigEndian.PutUint16(header[10:], binary.BigEndian.Uint16(header[10:])-1)
	s.sum.Write(header[:])
	s.sum.Write(m.wire[headerSize:m.tsigStart])
	s.sum.Write(s.signedFields(tsig))
	mac := fromHex(tsig.MAC)
	if !hmac.Equal(mac, s.sum.Sum(nil)) {
		return errBadSignature
	}
	if time.Since(time.Unix(int64(tsig.TimeSigned), 0)).Abs() > time.Duration(tsig.Fudge)*time.Second {
		return errBadTime
	}
	s.startAfter(mac)
	s.answered = true
	return nil
}

// signedFields returns those of the TSIG record itself. After the first message they are only the times.
func (s *tsigStream) signedFields(tsig *dns.TSIG) []byte {
	times := tsig.TimeSigned<<16 | uint64(tsig.Fudge)
	if s.answered {
		return binary.BigEndian.AppendUint64(nil, times)
	}
	fields, _ := wireName(s.key.Name) // sign has packed both names
	algorithm, _ := wireName(s.key.Algorithm)
	fields = binary.BigEndian.AppendUint16(fields, tsig.Hdr.Class)
	fields = binary.BigEndian.AppendUint32(fields, tsig.Hdr.Ttl)
	fields = binary.BigEndian.AppendUint64(append(fields, algorithm...), times)
	fields = binary.BigEndian.AppendUint16(fields, tsig.Error)
	return appendSized(fields, fromHex(tsig.OtherData))
}

// finish fails unless the last message was signed.
func (s *tsigStream) finish() error {
	if s.unsigned > 0 {
		return errUnsigned
	}
	return nil
}

func appendSized(dst, data []byte) []byte {
	return append(binary.BigEndian.AppendUint16(dst, uint16(len(data))), data...)
}

// fromHex undoes the spelling that miekg/dns gives to binary fields.
func fromHex(text string) []byte {
	data, _ := hex.DecodeString(text)
	return data
}
