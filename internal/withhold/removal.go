package withhold

// alwaysRemovable keeps the ordinary churn of a small zone from tripping the guard.
const alwaysRemovable = 100

// RemovesTooMany reports whether a new version that lacks some of the labels before
// it looks like an accident, such as an export that was cut short.
func RemovesTooMany(removed, before int, maxPercent float64) bool {
	return removed > alwaysRemovable && float64(removed)*100 > float64(before)*maxPercent
}
