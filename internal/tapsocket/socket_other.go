//go:build !unix

package tapsocket

import (
	"errors"
	"net"
)

func listenForGroup(string) (net.Listener, error) {
	return nil, errors.New("this system has no file modes for a socket; use a Unix system")
}
