package zonefile

import "github.com/corednsidnpolicy/coredns-idnpolicy/internal/textfile"

// A scope is what an included file inherits, and cannot change for its parent.
type scope struct {
	origin, owner zoneName
	// ownerField is the text that gave owner, so that a repeat costs nothing.
	ownerField string
	depth      int
}

func (in *scope) setOwner(field string) (err error) {
	if field == in.ownerField {
		return nil
	}
	if err := checkOwnerText(field); err != nil {
		return err
	}
	in.ownerField = field
	in.owner, err = in.origin.complete(field)
	return err
}

func (in *scope) setOrigin(field string, place textfile.Place) (err error) {
	in.ownerField = "" // the same text now means another name
	if err = checkOwnerText(field); err == nil {
		in.origin, err = in.origin.complete(field)
	}
	if err != nil {
		return place.Errorf("%w", err)
	}
	return nil
}
