package lgr_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/lgr"
)

func ExampleLoad() {
	policy, err := lgr.Load(strings.NewReader(`
		<lgr xmlns="urn:ietf:params:xml:ns:lgr-1.0">
		  <data>
		    <range first-cp="0915" last-cp="0928" tag="consonant"/>
		    <char cp="0946" when="after-consonant"><var cp="0947" type="blocked"/></char>
		    <char cp="0947" when="after-consonant"><var cp="0946" type="blocked"/></char>
		  </data>
		  <rules>
		    <rule name="after-consonant">
		      <look-behind><class from-tag="consonant"/></look-behind><anchor/>
		    </rule>
		  </rules>
		</lgr>`), "small.xml")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(policy.Check("केे"))
	fmt.Println(policy.Variants("के", 10))
	// Output:
	// lgr: U+0947 breaks rule after-consonant at position 3
	// [कॆ] false <nil>
}
