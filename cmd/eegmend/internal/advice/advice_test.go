package advice

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/eegmend/eegmend/internal/testsupport/testenv"
)

var libraryFolders = []string{"recording", "etea", "edf", "formats", "montage", "correct", "internal"}

// eachNode calls visit with every piece of syntax in the source below some folders, and its place.
func eachNode(t *testing.T, folders []string, visit func(place token.Position, node ast.Node)) {
	t.Helper()
	files := token.NewFileSet()
	visitFile := func(path string, _ fs.DirEntry, err error) error {
		if err != nil || filepath.Ext(path) != ".go" || strings.HasSuffix(path, "_test.go") {
			return err
		}
		file, err := parser.ParseFile(files, path, nil, 0)
		if err != nil {
			return err
		}
		for node := range ast.Preorder(file) {
			visit(files.Position(node.Pos()), node)
		}
		return nil
	}
	for _, folder := range folders {
		testenv.Check(t, filepath.WalkDir(testenv.Root(t, folder), visitFile))
	}
}

// textOf returns the text of a string literal, and "" for any other node.
func textOf(node ast.Node) string {
	literal, isLiteral := node.(*ast.BasicLit)
	if !isLiteral || literal.Kind != token.STRING {
		return ""
	}
	return testenv.Must(strconv.Unquote(literal.Value))
}

// eachLibraryString calls visit with every string literal in the library's source, and its place.
func eachLibraryString(t *testing.T, visit func(place token.Position, text string)) {
	t.Helper()
	eachNode(t, libraryFolders, func(place token.Position, node ast.Node) { visit(place, textOf(node)) })
}

func TestTheLibraryNamesNoFlag(t *testing.T) {
	flag := regexp.MustCompile(`[ (]--[a-z]`)
	eachLibraryString(t, func(place token.Position, text string) {
		if flag.MatchString(text) {
			t.Errorf("%s: %s names a flag; name the Go field, and add it to toFlags", place, text)
		}
	})
}

func TestTheCommandNamesNoGoField(t *testing.T) {
	goName := regexp.MustCompile(`\b(Hints|Options|recording)\.[A-Z]`)
	reworded := 0
	eachLibraryString(t, func(place token.Position, text string) {
		forCommand := ForCommand(text)
		if forCommand != text {
			reworded++
		}
		if goName.MatchString(forCommand) {
			t.Errorf("%s: users of the command would read %s; add the name to toFlags", place, forCommand)
		}
	})
	if reworded == 0 {
		t.Error("no message of the library was reworded, so the search has missed its source")
	}
}
