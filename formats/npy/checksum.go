package npy

import (
	"archive/zip"
	"errors"
	"fmt"
	"io"
	"sync"
)

// largestCheckedAtOnce is the most bytes that an archive may hold for its checksums to be verified as it is opened.
// A larger one is verified when its samples are first read, so that describing it stays quick.
const largestCheckedAtOnce = 64 << 20

// planVerification verifies some members of the archive now, or leaves that to the first read.
func (a *archive) planVerification(members []*zip.File) error {
	a.verify = sync.OnceValue(func() error { return verifyMembers(members) })

	var size float64 // since the sum of damaged sizes may overflow an integer
	for _, member := range members {
		size += float64(member.UncompressedSize64)
	}
	if size > largestCheckedAtOnce {
		return nil
	}
	return a.verify()
}

// verifyMembers reads each member to its end, which is where package zip compares the checksum.
func verifyMembers(members []*zip.File) error {
	for _, member := range members {
		err := unpack(io.Discard, member)
		cannotBeUnpacked := errors.Is(err, zip.ErrAlgorithm)
		if err != nil && !cannotBeUnpacked {
			return damagedMember(member, err)
		}
	}
	return nil
}

func damagedMember(member *zip.File, cause error) error {
	return fmt.Errorf("its member %s is damaged (%w); copy or save the file again", member.Name, cause)
}
