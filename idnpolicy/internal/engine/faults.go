package engine

// The faults that the engines of built-in policies share. With its rule and position, a
// message must fit the 100 ASCII octets of an Extended DNS Error.
var (
	LeadingHyphen  = &Fault{Rule: Hyphen, Reason: "leading hyphen", Remedy: "a label may not start with a hyphen"}
	TrailingHyphen = &Fault{Rule: Hyphen, Reason: "trailing hyphen", Remedy: "a label may not end with a hyphen"}
	VowelOnHalant  = &Fault{Rule: Halant, Reason: "vowel right after a halant", Remedy: "a halant can join only consonants"}
	StrayMatra     = &Fault{Rule: Sign, Reason: "matra with no consonant right before it"}
	StrayHalant    = &Fault{Rule: Sign, Reason: "halant with no consonant right before it"}
	StrayModifier  = &Fault{Rule: Sign, Reason: "anusvara or other modifier", Remedy: "it must follow a vowel, a consonant or a matra"}
)
