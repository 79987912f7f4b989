package idnpolicy_test

import (
	"context"
	"errors"
	"fmt"
	"log"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
)

func ExamplePolicy_Check() {
	fmt.Println(idnpolicy.Telugu().Check("తెలుగు"))

	err := idnpolicy.Telugu().Check("లక్ష్మ్య")
	fmt.Println(err)
	if refusal, ok := errors.AsType[*idnpolicy.Error](err); ok {
		fmt.Printf("%s, %d, %U\n", refusal.Rule, refusal.Position, refusal.CodePoint)
	}
	// Output:
	// <nil>
	// cluster: more than 3 consonants joined at position 8
	// cluster, 8, U+0C2F
}

func ExampleCheck() {
	fmt.Println(idnpolicy.Check("किताब", idnpolicy.Telugu(), idnpolicy.Dogri()))
	fmt.Println(idnpolicy.Check("कु'न", idnpolicy.Telugu(), idnpolicy.Dogri()))
	// Output:
	// <nil>
	// repertoire: U+0027 is not allowed at position 3; write U+02BC instead
}

func ExamplePolicy_Variants() {
	variants, truncated, err := idnpolicy.Telugu().Variants("అర్థం", 10)
	fmt.Println(variants, truncated, err)
	// Output: [అర్ణం అర్దం అర్ధం] false <nil>
}

func ExampleRegistry() {
	builder := idnpolicy.NewBuilder(idnpolicy.Dogri())
	for row, label := range []string{"किताब", "पता", "पत्ता"} {
		if _, err := builder.Add(label, int64(row)); err != nil {
			log.Fatal(err)
		}
	}
	registry := builder.Build()

	fmt.Println(registry.Check("किताब"))
	fmt.Println(registry.Check("कित्ताब"))
	for collision := range registry.Collisions(context.Background()) {
		fmt.Println("rows", collision.References, "collide")
	}
	// Output:
	// <nil>
	// variant: blocked by xn--11b4aya5ed
	// rows [1 2] collide
}

func ExampleRegistry_Edit() {
	before := idnpolicy.NewBuilder(idnpolicy.Dogri()).Build()

	builder := before.Edit()
	if _, err := builder.Add("किताब", 1); err != nil {
		log.Fatal(err)
	}
	after := builder.Build() // a server would now store this in an atomic.Pointer
	fmt.Println(before.Check("कित्ताब"))
	fmt.Println(after.Check("कित्ताब"))

	builder = after.Edit()
	builder.Remove("किताब")
	fmt.Println(builder.Build().Check("कित्ताब"))
	// Output:
	// <nil>
	// variant: blocked by xn--11b4aya5ed
	// <nil>
}

func ExampleBuilder_SetSenior() {
	builder := idnpolicy.NewBuilder(idnpolicy.Dogri())
	for row, label := range []string{"किताब", "कित्ताब"} {
		if _, err := builder.Add(label, int64(row)); err != nil {
			log.Fatal(err)
		}
	}
	registry := builder.Build()
	fmt.Println(registry.Check("कित्ताब"))

	builder = registry.Edit()
	builder.SetSenior("कित्ताब", registry.Blockers("कित्ताब")[0])
	fmt.Println(builder.Build().Check("कित्ताब"))
	// Output:
	// <nil>
	// collision: blocked by xn--11b4aya5ed
}
