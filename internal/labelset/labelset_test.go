package labelset

import (
	"strconv"
	"testing"
)

func TestAppendAndReindex(t *testing.T) {
	s := New()
	for i := range 1000 {
		s.Append([]byte(strconv.Itoa(i)), int64(i))
	}
	if !s.Reindex() {
		t.Error("distinct labels were taken for equal")
	}
	s.Add([]byte("1000"), 1000)
	for i := range 1002 {
		if entry, found := s.Find([]byte(strconv.Itoa(i))); found != (i <= 1000) || found && s.Reference(entry) != int64(i) {
			t.Fatalf("label %d: found is %v", i, found)
		}
	}
	s.Append([]byte("7"), 0)
	if s.Reindex() {
		t.Error("a label that is there twice went unnoticed")
	}
}

func TestAForkHasItsOwnReferences(t *testing.T) {
	s := New()
	entry := s.Add([]byte("label"), 1)
	fork := s.Fork()
	fork.SetReference(entry, 2)
	if s.Reference(entry) != 1 || fork.Reference(entry) != 2 {
		t.Errorf("got %d, and %d in the fork", s.Reference(entry), fork.Reference(entry))
	}
}
