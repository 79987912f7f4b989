package traffic

import (
	"bytes"
	"slices"
	"testing"

	dnstap "github.com/dnstap/golang-dnstap"
	"github.com/miekg/dns"
	"google.golang.org/protobuf/proto"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

func tapped(kind dnstap.Message_Type, message []byte) []byte {
	return must(proto.Marshal(&dnstap.Dnstap{Type: dnstap.Dnstap_MESSAGE.Enum(), Message: &dnstap.Message{
		Type: &kind, QueryMessage: message, QueryAddress: client6.AsSlice(), QueryTimeSec: new(uint64(noon.Unix())),
	}}))
}

func tapFile(frames ...[]byte) []byte {
	var file bytes.Buffer
	w := must(dnstap.NewWriter(&file, nil))
	for _, frame := range frames {
		must(w.WriteFrame(frame))
	}
	check(w.Close())
	return file.Bytes()
}

func TestDnstapCountsAQueryOnce(t *testing.T) {
	for _, kind := range []dnstap.Message_Type{dnstap.Message_AUTH_QUERY, dnstap.Message_CLIENT_QUERY} {
		frames := [][]byte{tapped(kind, query("a."))}
		for _, repeat := range []dnstap.Message_Type{dnstap.Message_FORWARDER_QUERY, dnstap.Message_RESOLVER_QUERY, dnstap.Message_FORWARDER_RESPONSE, kind + 1} {
			frames = append(frames, tapped(repeat, query("a.")))
		}
		want := Query{Name: "a.", Type: dns.TypeA, Client: client6, Time: noon}
		expectQuery(t, tapFile(frames...), want)
		expectQuery(t, gzipped(tapFile(frames...)), want)
	}
}

func TestDnstapThatIsDamagedCutOrJoined(t *testing.T) {
	const stopFrame = 12
	a, b := tapped(dnstap.Message_AUTH_QUERY, query("a.")), tapped(dnstap.Message_AUTH_QUERY, query("b."))
	expect(t, tapFile(a, []byte("junk"), make([]byte, 200<<10), tapped(dnstap.Message_CLIENT_QUERY, nil), b),
		skips{causeNotDnstap: 1, causeLongFrame: 1, causeNoDNSMessage: 1}, "a.", "b.")

	whole := tapFile(a, b)
	unfinished := whole[:len(whole)-stopFrame]
	expect(t, unfinished, nil, "a.", "b.")
	expect(t, slices.Concat(whole, unfinished, tapFile(a)), nil, "a.", "b.", "a.", "b.", "a.")
	for end := len(tapFile(a)) - stopFrame + 1; end < len(unfinished); end++ {
		expect(t, whole[:end], skips{causeCutShort: 1}, "a.")
	}
}

func BenchmarkDnstapMessage(b *testing.B) {
	frame := testenv.DnstapQuery(b, "xn--11b4aya5ed.xn--h2brj9c.")
	b.Run("protowire", func(b *testing.B) {
		for b.Loop() {
			new(dnstapMessage).decode(frame)
		}
	})
	b.Run("proto.Unmarshal", func(b *testing.B) {
		var tap dnstap.Dnstap
		for b.Loop() {
			check(proto.Unmarshal(frame, &tap))
		}
	})
}
