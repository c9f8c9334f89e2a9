//go:build !unix

package atomicfile

import (
	"io/fs"
	"os"
)

// joinGroups has nothing to do on Windows, where a new file takes its access from its folder.
func joinGroups(*os.File, []fs.FileInfo) bool { return true }
