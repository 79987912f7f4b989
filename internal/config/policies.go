package config

// NamesPolicy reports whether the zones get other policies than their default ones.
func (s *Settings) NamesPolicy() bool { return len(s.BuiltIn)+len(s.Rulesets) > 0 }
