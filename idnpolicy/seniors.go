package idnpolicy

import (
	"maps"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/cow"
)

const seniorShards = 64

// seniors maps each junior A-label to its senior. It is cut into shards, so that
// a change copies few of them.
type seniors struct{ shards cow.Array[map[string]string] }

func newSeniors() seniors { return seniors{cow.Make[map[string]string](seniorShards)} }

func (s *seniors) fork() seniors { return seniors{s.shards.Fork()} }

func seniorShard(junior []byte) int {
	var sum uint
	for _, c := range junior {
		sum = sum*31 + uint(c)
	}
	return int(sum % seniorShards)
}

func (s *seniors) of(junior []byte) string {
	return (*s.shards.At(seniorShard(junior)))[string(junior)]
}

// set forgets the junior if senior is empty.
func (s *seniors) set(junior []byte, senior string) {
	shard, inherited := s.shards.Own(seniorShard(junior))
	if *shard == nil {
		*shard = map[string]string{}
	} else if inherited {
		*shard = maps.Clone(*shard)
	}
	if senior == "" {
		delete(*shard, string(junior))
	} else {
		(*shard)[string(junior)] = senior
	}
}
