// Package tapsocket listens on a Unix socket for the dnstap of name servers.
package tapsocket

import (
	"errors"
	"fmt"
	"net"
	"sync"
	"sync/atomic"
	"time"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/traffic"
)

const (
	// warningInterval is the least time between two equal warnings. Any client on the
	// Internet can cause one, with a packet that is not DNS.
	warningInterval = time.Hour
	// acceptPause is the wait after a failure to accept, such as for lack of file descriptors.
	acceptPause = 100 * time.Millisecond
)

// A Listener reads the queries of several senders, each in a goroutine of its own.
// Open, Check and Close must not run at the same time.
type Listener struct {
	path  string
	visit func(traffic.Query)
	warn  func(message string)

	// socket is nil until Open has succeeded.
	socket     *socket
	senders    senders
	goroutines sync.WaitGroup
	unreadable atomic.Uint64

	mu     sync.Mutex
	warned map[string]time.Time
}

// New returns a listener that is not open yet. Several goroutines may call visit and warn at once.
func New(path string, visit func(traffic.Query), warn func(message string)) *Listener {
	return &Listener{path: path, visit: visit, warn: warn, warned: map[string]time.Time{}}
}

// Check returns the error that Open would return, and leaves no new socket behind.
func (l *Listener) Check() error {
	if l.socket.isInPlace() {
		return nil
	}
	trial, err := listen(l.path)
	if err == nil {
		trial.close()
	}
	return err
}

// Open makes the socket. Called again, it makes a new one only if the file has been
// removed or replaced. The senders stay connected in either case.
func (l *Listener) Open() error {
	if l.socket.isInPlace() {
		return nil
	}
	opened, err := listen(l.path)
	if err != nil {
		return err
	}
	l.socket.close()
	l.socket = opened
	l.goroutines.Go(func() { l.accept(opened.listener) })
	return nil
}

// Close removes the socket and disconnects the senders. After it, visit is not called.
func (l *Listener) Close() {
	l.socket.close()
	l.socket = nil
	l.senders.closeAll()
	l.goroutines.Wait()
}

// Connections returns how many senders are connected.
func (l *Listener) Connections() int { return l.senders.count() }

// Unreadable returns how many messages could not be read.
func (l *Listener) Unreadable() uint64 { return l.unreadable.Load() }

func (l *Listener) accept(listener net.Listener) {
	for {
		conn, err := listener.Accept()
		switch {
		case errors.Is(err, net.ErrClosed):
			return
		case err != nil:
			l.warnSeldom(err.Error())
			time.Sleep(acceptPause)
		default:
			l.serve(conn)
		}
	}
}

func (l *Listener) serve(conn net.Conn) {
	s, err := l.senders.add(conn)
	if err != nil {
		_ = conn.Close()
		if errors.Is(err, errTooMany) {
			l.warnSeldom(err.Error())
		}
		return
	}
	l.goroutines.Go(func() {
		defer l.senders.remove(s)
		traffic.ReadDnstapSender(s, func(q traffic.Query) {
			s.noteQuery()
			l.visit(q)
		}, l.skip)
	})
}

func (l *Listener) skip(cause string) {
	l.unreadable.Add(1)
	l.warnSeldom("skipped a message: " + cause)
}

func (l *Listener) warnSeldom(message string) {
	l.mu.Lock()
	due := time.Since(l.warned[message]) >= warningInterval
	if due {
		l.warned[message] = time.Now()
	}
	l.mu.Unlock()
	if due {
		l.warn(fmt.Sprintf("%s (this is logged at most once an hour)", message))
	}
}
