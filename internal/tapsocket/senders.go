package tapsocket

import (
	"fmt"
	"net"
	"slices"
	"sync"
	"sync/atomic"
	"time"
)

const (
	// maxSenders bounds the memory: each sender has a buffer for the longest frame.
	maxSenders = 128
	// maxSilence is how long a sender may be silent and be sure to keep its place.
	maxSilence = 5 * time.Second
)

var (
	errTooMany = fmt.Errorf("refused a connection: %d senders are active, which is the limit; give some of them another socket", maxSenders)
	started    = time.Now()
)

// A sender is the connection of one name server.
type sender struct {
	net.Conn
	// lastRead is a time.Duration since started.
	lastRead  atomic.Int64
	sentQuery atomic.Bool
}

func (s *sender) Read(p []byte) (int, error) {
	n, err := s.Conn.Read(p)
	s.lastRead.Store(int64(time.Since(started)))
	return n, err
}

func (s *sender) silence() time.Duration {
	return time.Since(started) - time.Duration(s.lastRead.Load())
}

func (s *sender) noteQuery() {
	if !s.sentQuery.Load() {
		s.sentQuery.Store(true)
	}
}

// senders holds the connections. No read has a time limit, because a name server
// with no queries sends nothing. Instead, at the limit, a silent sender gives its
// place to a new one. So senders that have stalled cannot keep another out.
type senders struct {
	mu     sync.Mutex
	all    []*sender
	closed bool
}

func (c *senders) add(conn net.Conn) (*sender, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.closed {
		return nil, net.ErrClosed
	}
	if len(c.all) >= maxSenders {
		i := c.leastActive()
		if i < 0 {
			return nil, errTooMany
		}
		_ = c.all[i].Close()
		c.all = slices.Delete(c.all, i, i+1)
	}
	s := &sender{Conn: conn}
	s.lastRead.Store(int64(time.Since(started)))
	c.all = append(c.all, s)
	return s, nil
}

// leastActive returns a silent sender that has never sent a query, or else the one
// that has been silent longest. It returns -1 if none is silent.
func (c *senders) leastActive() int {
	found, longest := -1, maxSilence
	for i, s := range c.all {
		switch silence := s.silence(); {
		case silence >= maxSilence && !s.sentQuery.Load():
			return i
		case silence >= longest:
			found, longest = i, silence
		}
	}
	return found
}

func (c *senders) remove(s *sender) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.all = slices.DeleteFunc(c.all, func(other *sender) bool { return other == s })
	_ = s.Close()
}

func (c *senders) count() int {
	c.mu.Lock()
	defer c.mu.Unlock()
	return len(c.all)
}

func (c *senders) closeAll() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.closed = true
	for _, s := range c.all {
		_ = s.Close()
	}
}
