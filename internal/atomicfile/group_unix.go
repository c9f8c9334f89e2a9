//go:build unix

package atomicfile

import (
	"io/fs"
	"os"
	"syscall"
)

// joinGroups puts a file in the group of the models, and reports whether it is in the group of each.
func joinGroups(file *os.File, models []fs.FileInfo) bool {
	if len(models) == 0 {
		return true
	}
	group := groupOf(models[0])
	for _, model := range models {
		if groupOf(model) != group {
			return false
		}
	}
	const sameOwner = -1
	return file.Chown(sameOwner, group) == nil
}

func groupOf(stat fs.FileInfo) int { return int(stat.Sys().(*syscall.Stat_t).Gid) }
