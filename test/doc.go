// Package test holds the end-to-end tests and the benchmarks that run the real
// binaries. Every server that they start listens on loopback, and ends with them.
package test
