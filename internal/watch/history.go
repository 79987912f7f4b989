package watch

import (
	"maps"
	"sync"
)

// A History holds each file as it was when it last loaded. Keep one for the whole
// process, because a reload of the Corefile can meet a write in progress too. The
// zero value is ready, and safe for concurrent use.
type History struct {
	mu    sync.Mutex
	files map[string]fileState
}

func (h *History) remember(files map[string]fileState) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.files == nil {
		h.files = map[string]fileState{}
	}
	maps.Copy(h.files, files)
}

// lastGood returns the zero state for a file that has never loaded.
func (h *History) lastGood(path string) fileState {
	h.mu.Lock()
	defer h.mu.Unlock()
	return h.files[path]
}
