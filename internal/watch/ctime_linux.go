package watch

import (
	"os"
	"syscall"
)

// changeTime reveals a copy that keeps the size and the modification time, as
// cp -p and rsync --inplace can.
func changeTime(info os.FileInfo) int64 {
	if stat, ok := info.Sys().(*syscall.Stat_t); ok {
		return stat.Ctim.Nano()
	}
	return 0
}
