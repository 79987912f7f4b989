package judge

import "maps"

// WithJuniors returns a copy of z that has exactly these juniors. If they are
// violations, the registry is told, so that a query still costs one look-up.
func (z *Zone) WithJuniors(juniors map[string]string) *Zone {
	next := *z
	next.Juniors = juniors
	if !z.JudgesJuniors() || maps.Equal(z.Juniors, juniors) {
		return &next
	}
	edit := z.Registry.Edit()
	for junior := range z.Juniors {
		if juniors[junior] == "" {
			edit.SetSenior(junior, "")
		}
	}
	for junior, senior := range juniors {
		if z.Juniors[junior] != senior {
			edit.SetSenior(junior, senior)
		}
	}
	next.Registry = edit.Build()
	return &next
}
