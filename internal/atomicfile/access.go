package atomicfile

import (
	"errors"
	"io/fs"
	"os"
)

// The bits of a file's mode.
const (
	readWriteForAll fs.FileMode = 0o666
	ownerBits       fs.FileMode = 0o700
	groupBits       fs.FileMode = 0o070
	otherBits       fs.FileMode = 0o007
)

// createLike creates a file that gives other people no access which one of the models denies them.
// Its owner can always write to it, and a model that does not exist sets no limit.
func createLike(name string, models ...string) (*os.File, error) {
	mode := readWriteForAll
	var forGroups []fs.FileInfo // the models that give their group more than they give everybody
	for _, model := range models {
		stat, err := os.Stat(model)
		if err != nil {
			continue
		}
		mode &= stat.Mode() | ownerBits
		if stat.Mode()&groupBits != withGroupAsOthers(stat.Mode())&groupBits {
			forGroups = append(forGroups, stat)
		}
	}

	file, err := createNew(name, mode)
	if err != nil || joinGroups(file, forGroups) {
		return file, err
	}
	// The new file is in another group, whose members must get no more than anybody else.
	if err := errors.Join(file.Close(), os.Remove(name)); err != nil {
		return nil, err
	}
	return createNew(name, withGroupAsOthers(mode))
}

func createNew(name string, mode fs.FileMode) (*os.File, error) {
	return os.OpenFile(name, os.O_RDWR|os.O_CREATE|os.O_EXCL, mode)
}

// withGroupAsOthers takes from a mode what it gives to the group but not to others.
func withGroupAsOthers(mode fs.FileMode) fs.FileMode {
	const bitsInClass = 3
	return mode&^groupBits | mode&((mode&otherBits)<<bitsInClass)
}
