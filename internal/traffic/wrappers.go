package traffic

import (
	"encoding/json"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// maxRepeats keeps one damaged line from taking hours. A syslog daemon writes its count
// at least every few minutes.
const maxRepeats = 1_000_000

// unwrapJSON returns the line in a record of Docker's json-file driver, or of
// "journalctl -o json", and the record's time. Any other line comes back as it is.
func unwrapJSON(line string) (string, time.Time) {
	if line[0] != '{' || !strings.Contains(line, `"log":`) && !strings.Contains(line, `"MESSAGE"`) {
		return line, time.Time{}
	}
	var record struct {
		Log          string `json:"log"`
		Time         string `json:"time"`
		Message      string `json:"MESSAGE"`
		Microseconds int64  `json:"__REALTIME_TIMESTAMP,string"`
	}
	switch err := json.Unmarshal([]byte(line), &record); {
	case err != nil, record.Log == "" && record.Message == "":
		return line, time.Time{}
	case record.Microseconds > 0:
		return strings.TrimSpace(record.Message), time.UnixMicro(record.Microseconds).UTC()
	default:
		return strings.TrimSpace(record.Log + record.Message), leadingTime(record.Time)
	}
}

// repetition takes a line whose last bracket is cut off, or has something after it, such as
// a colour code. Else the quoted query would still be found, and would count only once.
var repetition = regexp.MustCompile(`^(.*?)(?:message repeated (\d+) times?: \[ ?(.*?)(?:\][^\]]*)?|(?:--- )?last message repeated (\d+) times?(?: ---)?)$`)

// unwrapRepeated reads the line that a syslog daemon writes in place of equal lines.
// rsyslog quotes the line. The other daemons mean the line before, and then inner is empty.
// Any other line comes back as it is, with a count of 1.
func unwrapRepeated(line string) (inner string, count int) {
	if !strings.Contains(line, "message repeated ") {
		return line, 1
	}
	match := repetition.FindStringSubmatch(line)
	if match == nil {
		return line, 1
	}
	count, _ = strconv.Atoi(match[2] + match[4]) // too many digits give the largest number
	if match[4] != "" {
		return "", count
	}
	return match[1] + match[3], count
}
