//go:build unix

package tapsocket

import (
	"fmt"
	"net"
	"os"
	"syscall"
)

// listenForGroup makes a socket with mode 0660. It sets the mode between bind and
// listen, when nobody can connect yet. net.Listen has no such step, and a change of
// the umask would affect the files of all other goroutines.
func listenForGroup(path string) (net.Listener, error) {
	if limit := len(syscall.RawSockaddrUnix{}.Path) - 1; len(path) > limit {
		return nil, fmt.Errorf("the path of a socket can have at most %d bytes; choose a shorter one", limit)
	}
	syscall.ForkLock.RLock()
	fd, err := syscall.Socket(syscall.AF_UNIX, syscall.SOCK_STREAM, 0)
	if err == nil {
		syscall.CloseOnExec(fd)
	}
	syscall.ForkLock.RUnlock()
	if err != nil {
		return nil, os.NewSyscallError("socket", err)
	}
	file := os.NewFile(uintptr(fd), path)
	defer file.Close() // the listener has a copy

	if err := syscall.Bind(fd, &syscall.SockaddrUnix{Name: path}); err != nil {
		return nil, fmt.Errorf("cannot make the socket: %w; the server must be able to write to its directory", err)
	}
	var listener net.Listener
	if err = os.Chmod(path, 0o660); err == nil {
		err = os.NewSyscallError("listen", syscall.Listen(fd, syscall.SOMAXCONN))
	}
	if err == nil {
		listener, err = net.FileListener(file)
	}
	if err != nil {
		_ = os.Remove(path)
	}
	return listener, err
}
