package traffic

import (
	"encoding/json"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// parseCoreDNS reads the {common} or {combined} format of CoreDNS's log plugin.
// Only the second ends with the opcode:
//
//	[INFO] [::1]:50759 - 29008 "A IN a.example. udp 41 false 4096" NOERROR qr,rd 68 0.03s "0"
func parseCoreDNS(line string) (Query, bool) {
	before, after, _ := strings.Cut(line, ` "`)
	before, _, found := cutLast(before, " - ")
	if !found {
		return Query{}, false
	}
	qtype, after, _ := strings.Cut(after, " ")
	_, after, _ = strings.Cut(after, " ") // the class
	// A space in a name has a backslash before it, so this is the name's end.
	name, _, found := strings.Cut(after, ". udp ")
	if !found {
		name, _, found = strings.Cut(after, ". tcp ")
	}
	// If two lines have run together, the name may be made of both, or there are two.
	if !found || hasBareSpace(name) || strings.Count(after, ". udp ")+strings.Count(after, ". tcp ") > 1 {
		return Query{}, false
	}
	q, ok := parseLoggedQuestion(name+".", qtype)
	client, _, _ := cutLast(before[strings.LastIndexByte(before, ' ')+1:], ":")
	q.Client = parseClient(strings.Trim(client, "[]"))
	q.Time = leadingTime(line)
	if _, last, _ := cutLast(after, ` "`); strings.HasSuffix(last, `"`) {
		q.Opcode, _ = strconv.Atoi(strings.TrimSuffix(last, `"`))
	}
	return q, ok
}

func hasBareSpace(name string) bool { return strings.Count(name, " ") > strings.Count(name, `\ `) }

func cutLast(text, separator string) (before, after string, found bool) {
	if i := strings.LastIndex(text, separator); i >= 0 {
		return text[:i], text[i+len(separator):], true
	}
	return text, "", false
}

// parseCoreDNSJSON reads what the log plugin writes under -log-format=json.
func parseCoreDNSJSON(line string) (Query, bool) {
	start := strings.IndexByte(line, '{')
	if start < 0 || !strings.Contains(line, `"qname"`) {
		return Query{}, false
	}
	var record struct {
		Time   string `json:"time"`
		Client string `json:"client_ip"`
		Name   string `json:"qname"`
		Type   string `json:"qtype"`
		Opcode int    `json:"opcode"`
	}
	if json.Unmarshal([]byte(line[start:]), &record) != nil {
		return Query{}, false
	}
	q, ok := parseLoggedQuestion(record.Name, record.Type)
	q.Opcode = record.Opcode
	q.Client = parseClient(record.Client)
	if t, err := time.Parse(time.RFC3339, record.Time); err == nil {
		q.Time = t.UTC()
	}
	return q, ok
}

// coreDNSMessage matches the lines at start-up, and the messages of plugins. They
// share the output with the queries, and idnpolicy's own can be many.
var coreDNSMessage = regexp.MustCompile(`\[[A-Z]+\] (plugin/|SIG|Reloading)|"level":"[A-Z]+","msg":|^(maxprocs: |CoreDNS-\d|\w+/\w+, go\d|\S*\.:\d+( on \S+)?$)`)

func isCoreDNSMessage(line string) bool {
	return !strings.Contains(line, `"plugin":"log"`) && coreDNSMessage.MatchString(line) && (line[0] != '{' || json.Valid([]byte(line)))
}
