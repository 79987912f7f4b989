//go:build !unix || aix

package ledger

import (
	"errors"
	"os"
)

func lock(*os.File) error {
	return errors.New("a ledger can be read on this operating system, but not written")
}

func copyOwner(*os.File, os.FileInfo) {}
