//go:build !linux

package plugin

import "os"

func changeTime(os.FileInfo) int64 { return 0 }
