// Package test holds the end-to-end tests, which run the real binaries through
// internal/rig.
package test
