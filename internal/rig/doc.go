// Package rig runs the real binaries, and the servers around them, for the
// end-to-end tests and the benchmarks. Every server listens on loopback, asks no
// other host, and ends with the test that started it.
package rig
