// Package bench holds the benchmarks that run the real binaries, or that compare us
// with other programs. Each runs once and prints a table of ratios and their targets.
package bench
