package brainvision

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/eegmend/eegmend/internal/files"
	"github.com/eegmend/eegmend/recording"
)

const (
	headerExtension = ".vhdr"
	markerExtension = ".vmrk"
	dataExtension   = ".eeg"
)

// DataPath returns the path of the data file that is written beside a header.
func DataPath(header string) string { return withoutExtension(header) + dataExtension }

// MarkerPath returns the path of the marker file that is written beside a header.
func MarkerPath(header string) string { return withoutExtension(header) + markerExtension }

// HeaderOf returns the header that a data or marker file belongs to, or "" if its folder has none.
func HeaderOf(path string) string {
	folder, name := filepath.Split(path)
	if namesake := findFile(folder, withoutExtension(name)+headerExtension); namesake != "" {
		return namesake
	}
	neighbours, _ := os.ReadDir(filepath.Dir(path)) // a folder that cannot be listed shows no header
	for _, neighbour := range neighbours {
		headerPath := filepath.Join(folder, neighbour.Name())
		if !hasExtension(headerPath, headerExtension) || !isFile(headerPath) {
			continue
		}
		h, err := readHeader(headerPath)
		if err != nil {
			continue
		}
		for _, stated := range []string{h.dataFile, h.markerFile} {
			if strings.EqualFold(baseName(stated), name) {
				return headerPath
			}
		}
	}
	return ""
}

// companion is a data or marker file, and how it was found.
type companion struct {
	path string
	// stated is what the header calls it.
	stated string
	// renamed means that it is not the file that the header states.
	renamed bool
	// passedOver is the stated file, if that exists but belongs to another header.
	passedOver string
	// sharedWith is another header whose name the file bears, if there is one.
	sharedWith string
}

// findCompanions returns a header's data and marker files. The second has no path if the header states none.
func findCompanions(headerPath string, h *header) (data, markers companion, err error) {
	data, err = findCompanion(headerPath, "DataFile", h.dataFile, dataExtension)
	if err != nil || h.markerFile == "" {
		return data, markers, err
	}
	markers, err = findCompanion(headerPath, "MarkerFile", h.markerFile, markerExtension)
	if errors.Is(err, fs.ErrNotExist) {
		err = fmt.Errorf("%w, or remove that line to read the samples without their markers", err)
	}
	if err != nil {
		return data, markers, err
	}

	// A renamed recording that has lost a file must not take that of the recording which now has its old name.
	for _, pair := range [][2]companion{{data, markers}, {markers, data}} {
		own, borrowed := pair[0], pair[1]
		if own.renamed && borrowed.sharedWith != "" {
			missing := withoutExtension(filepath.Base(headerPath)) + filepath.Ext(borrowed.path)
			return data, markers, fmt.Errorf("the recording was renamed, but %s is missing, and %s belongs to %s; "+
				"put the missing file beside the header", missing, borrowed.stated, filepath.Base(borrowed.sharedWith))
		}
	}
	return data, markers, nil
}

// findCompanion chooses between the file that a header states and the one that is named as the header is.
// It looks only in the header's folder.
func findCompanion(headerPath, field, stated, usualExtension string) (companion, error) {
	folder, headerName := filepath.Split(headerPath)
	stem := withoutExtension(headerName)
	name := baseName(stated)
	if withoutExtension(name) != stem {
		name = strings.ReplaceAll(name, "$b", stem)
	}

	statedPath := findFile(folder, name)
	namesake := findFile(folder, stem+filepath.Ext(name))
	if statedPath == "" && namesake == "" {
		namesake = findFile(folder, stem+usualExtension)
	}
	owner := findFile(folder, withoutExtension(name)+headerExtension)
	if owner == filepath.Clean(headerPath) || strings.EqualFold(withoutExtension(name), stem) {
		owner = ""
	}

	c := companion{stated: stated}
	switch {
	case statedPath == "" && namesake == "":
		return c, fmt.Errorf("its %s %q: %w beside the header; put it there", field, name, fs.ErrNotExist)
	case statedPath == "":
		c.path, c.renamed = namesake, true
	case namesake == "":
		c.path, c.sharedWith = statedPath, owner
	case files.Same(statedPath, namesake):
		c.path = namesake
	case owner != "":
		c.path, c.renamed, c.passedOver = namesake, true, statedPath
	default:
		return c, fmt.Errorf("its %s is %s, but %s lies beside it too, and either may be the right one; "+
			"move the wrong one away, or mend %s", field, name, filepath.Base(namesake), field)
	}
	c.renamed = c.renamed || baseName(stated) != stated
	return c, nil
}

// companionWarnings tells of companions that other programs would not find, or that another header has too.
func companionWarnings(companions ...companion) (warnings []recording.Warning) {
	var stated, read, shared []string
	var owner string
	advice := "other programs will not open the recording until DataFile and MarkerFile are mended"
	for _, c := range companions {
		if c.renamed {
			stated = append(stated, c.stated)
			read = append(read, filepath.Base(c.path))
		}
		if c.passedOver != "" {
			advice = "other programs will read another recording's files until DataFile and MarkerFile are mended"
		}
		if c.sharedWith != "" {
			shared = append(shared, filepath.Base(c.path))
			owner = filepath.Base(c.sharedWith)
		}
	}

	if read != nil {
		warnings = append(warnings, recording.Warning{
			Code: "renamed_files",
			Message: fmt.Sprintf("the header names %s, but the files were renamed or moved, so eegmend read %s; %s",
				strings.Join(stated, " and "), strings.Join(read, " and "), advice),
		})
	}
	if shared != nil {
		warnings = append(warnings, recording.Warning{
			Code: "shared_files",
			Message: fmt.Sprintf("the header shares %s with %s; check that both are the same recording",
				strings.Join(shared, " and "), owner),
		})
	}
	return warnings
}

// findFile returns the path of a file in a folder, or "" if there is none. Since these files
// come from Windows, the name may differ in letter case if that leaves no doubt.
func findFile(folder, name string) string {
	if path := filepath.Join(folder, name); isFile(path) {
		return path
	}
	neighbours, _ := os.ReadDir(filepath.Clean(folder)) // a folder that cannot be listed shows no file
	var matches []string
	for _, neighbour := range neighbours {
		if strings.EqualFold(neighbour.Name(), name) {
			matches = append(matches, filepath.Join(folder, neighbour.Name()))
		}
	}
	if len(matches) != 1 || !isFile(matches[0]) {
		return ""
	}
	return matches[0]
}

func isFile(path string) bool {
	stat, err := os.Stat(path)
	return err == nil && stat.Mode().IsRegular()
}

// baseName drops the folders from a path of any system.
func baseName(path string) string { return path[strings.LastIndexAny(path, `/\`)+1:] }

func withoutExtension(path string) string { return strings.TrimSuffix(path, filepath.Ext(path)) }

func hasExtension(path, extension string) bool {
	return strings.EqualFold(filepath.Ext(path), extension)
}
