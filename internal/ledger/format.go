package ledger

// This is format 1, which later releases must keep reading:
//
//	# idnpolicy ledger 1
//	zone xn--h2brj9c. 2026-01-01T12:00:00Z age=0 labels=3
//	label xn--h2bl5d 2024-02-01T12:00:00Z
//	label xn--11b4aya5ed -
//	label a%5C%20b - invalid
//	end b2e9aa9f
//	zone xn--h2brj9c. 2026-01-02T12:00:00Z age=86400
//	label xn--h2baq6f7c 2026-01-02T12:00:00Z senior=xn--h2bl5d
//	label a%5C%20b - invalid left=86400
//	end 4c646fd0
//
// After the first line come the loads, each from a zone line to an end line. A load lists
// the labels that changed, and a later line for a label replaces an earlier one. Fields are
// separated by one space, and stand in the order below. In names, %XX is one octet. Empty
// lines and lines that start with # are ignored.
//
//	zone NAME TIME      the zone, and the latest time that has been counted for it
//	  age=N             the seconds that have surely passed since the zone's first load
//	  doubt-since=TIME doubt-until=N
//	                    after lost loads: until the age N, no label from TIME on is a senior
//	  lost              loads were lost, and there has been no load since
//	  labels=N          the zone's main list: about N labels follow, each of them once
//	label A-LABEL TIME  when the label first appeared, or - for no date; if needed, the time
//	                    is moved forward so that each load is later than the last
//	  invalid           no policy accepted the label when it was last seen
//	  left=N            the label has not been registered since the age N
//	  senior=LABEL      the label is a junior
//	end CHECKSUM        the CRC-32 (as in gzip) of the load's zone and label lines, each with
//	                    a line feed, in 8 hex digits
//
// Changes are appended, so a load with no end line is taken for a crash, and is ignored. A main
// list is never appended, so its end line must be there. After a zone's first load, and when about
// a third of the lines are out of date, the ledger is written to FILE.rewrite and renamed.
const (
	signature = "# idnpolicy ledger "
	firstLine = signature + "1"
)
