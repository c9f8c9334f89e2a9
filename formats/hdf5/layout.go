package hdf5

// HasOwnLayout reports whether the file is in the layout that [Write] makes, and not in another program's.
func (f *File) HasOwnLayout() bool {
	_, isOwn := f.dialect.(own)
	return isOwn
}
