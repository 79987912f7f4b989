package lists

import (
	"strings"
	"testing"
)

const (
	readAsHeader = "is read as a header, and is skipped"
	tie          = "two columns could each be the names"
)

var headers = map[string]reading{
	"idn among labels":          {"idn\nक\nidn\n", "idn:1 क:2 idn:3", ""},
	"name among labels":         {"name\nshop\n", "name:1 shop:2", ""},
	"idn alone":                 {"idn\n", "idn:1", ""},
	"idn above full names":      {"idn\nक.भारत\n", "क.भारत:2", `list:1: "idn" ` + readAsHeader},
	"IDN above labels":          {"IDN\nक\n", "क:2", `list:1: "IDN" ` + readAsHeader},
	"domain above labels":       {"domain\nक\n", "क:2", readAsHeader},
	"Domain above labels":       {"Domain\nक\n", "क:2", ""},
	"Name above full names":     {"Name\nक.भारत\n", "क.भारत:2", ""},
	"Site above full names":     {"Site\nक.भारत\nshop.in\n", "क.भारत:2 shop.in:3", `list:1: "Site" ` + readAsHeader},
	"Site below a title":        {"Domains,December\nID,Site\n1,क.भारत\n", "क.भारत:3", `list:2: "Site" ` + readAsHeader},
	"a first row like a header": {"Domain,Primary\nShop,Pending\nक,ns.क.भारत\n", "shop:2 क:3", ""},
	"a label above names":       {"nic\nक.भारत\n", "nic:1 क.भारत:2", ""},
	"capitals among labels":     {"Shop\nक\n", "shop:1 क:2", ""},
	"a label in the next row":   {"Id,Domain\n1,Shop\n2,क.भारत\n", "shop:2 क.भारत:3", ""},
}

func TestHeadersAndFirstLabels(t *testing.T) { checkReadings(t, Reader{}, headers) }

// Each case is decided by the rule of that number, and no other would pick alike.
func TestColumnRules(t *testing.T) {
	checkReadings(t, Reader{}, map[string]reading{
		"1":      {"Name,Domain\nक.भारत,ख\n", "ख:2", ""},
		"2":      {"Other,Name\nक.भारत,ख.भारत\n", "ख.भारत:2", ""},
		"3":      {"Name,Other\nक,ख.भारत\n", "ख.भारत:2", ""},
		"3, tie": {"Label,Other\nक,ख.भारत\n", "list:2: " + tie + `, column 2 ("Other") and column 1 ("Label"); ` + chooseTheColumn, ""},
		"4":      {"Name,Label\nक,ख\n", "ख:2", ""},
		"5":      {"Name,Other\na,b.example\nc,d.example\nक,e.example\n", "a:2 c:3 क:4", ""},
		"6":      {"1,a.example,क\n2,b.example,ख\n", "क:1 ख:2", "the names are read from column 3; to be sure, " + chooseTheColumn},
		"6, tie": {"Name,Other\nक,ख\n", "list:2: " + tie, ""},

		"blanks":                 {"xn--11b.in,क.in,\nxn--21b.in,ख.in,क.in\n", "क.in:1 ख.in:2", "read from column 1, because column 3 has empty cells; to be sure, " + chooseTheColumn},
		"blanks in a other":      {"क.in,xn--11b.in\n,shop.in\nख.in,xn--21b.in\n", "क.in:1 shop.in:2 ख.in:3", ""},
		"blanks in both":         {"क.in,ख.in\n,ग.in\nघ.in,\n", "list:1: " + tie, ""},
		"blanks under a heading": {"Name,Other\nक,ख\n,ग\nघ,च\n", "list:2: " + tie, ""},
	})
}

func TestAChosenColumn(t *testing.T) {
	const twoColumns = "Names, December\n\nDomain,Web Site\nक.भारत,ख.भारत\nग.भारत,घ.भारत\n"
	for column, readings := range map[string]map[string]reading{
		"web_site": {
			"over a better heading": {twoColumns, "ख.भारत:4 घ.भारत:5", ""},
			"ASCII labels":          {"A;Web site\n1;shop\n", "shop:2", ""},
			"a plain list":          {"Web site\nshop\n", "shop:2", ""},
			"without a header":      {plain, "क.भारत:1 ख.भारत:2", ""},
			"a zone file":           {nsKa, "क.भारत:1", ""},
			"missing":               {"Id,Domain\n1,क\n", `list: no column has the heading "web_site"; line 1 has "Id, Domain"`, ""},
			"twice":                 {"Web site,Website\nक,ख\n", `list: two columns have the heading "web_site", so give a number`, ""},
			"an empty cell":         {"Id,Web site\n1,\n", `list:2: column 2 ("Web site") has no name`, ""},
		},
		"idn": {"a label further down": {"क\nidn\n", "क:1 idn:2", ""}},
		"2": {
			"with a header":     {twoColumns, "ख.भारत:4 घ.भारत:5", ""},
			"with none":         {"क.भारत,ख.भारत\n", "ख.भारत:1", ""},
			"ASCII labels":      {"1|shop\n2|bank\n", "shop:1 bank:2", ""},
			"ASCII first":       {"1,shop\n2,क\n", "shop:1 क:2", ""},
			"an unknown header": {"क्रम,पता\n1,क\n", "क:2", readAsHeader},
			"a plain list":      {"Our names, December\n" + plain, "क.भारत:2 ख.भारत:3", "title"},
		},
		"3": {"too few": {twoColumns, "list: the table has no column 3", ""}},
	} {
		t.Run(column, func(t *testing.T) { checkReadings(t, Reader{Column: column}, readings) })
	}
}

func TestCheckColumn(t *testing.T) {
	for text, ok := range map[string]bool{"1": true, "Domain name": true, "पता": true, "": false, " ": false, "0": false, "-1": false, "1.5": false, strings.Repeat("9", 30): false} {
		if err := CheckColumn(text); (err == nil) != ok {
			t.Errorf("%q: got %v", text, err)
		}
	}
}
