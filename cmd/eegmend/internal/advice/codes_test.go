package advice

import (
	"go/ast"
	"go/token"
	"go/types"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/eegmend/eegmend/internal/testsupport/testenv"
)

// codeIn returns the code that a piece of syntax gives to a warning or a finding, or "".
// That is a field called code, or the first argument of a call that adds a warning.
func codeIn(node ast.Node) string {
	switch node := node.(type) {
	case *ast.KeyValueExpr:
		if strings.EqualFold(types.ExprString(node.Key), "code") {
			return textOf(node.Value)
		}
	case *ast.CallExpr:
		if len(node.Args) > 1 && strings.Contains(types.ExprString(node.Fun), "warn") {
			return textOf(node.Args[0])
		}
	}
	return ""
}

func TestTheManualListsEveryWarningCodeAndNoOther(t *testing.T) {
	listed := map[string]bool{}
	quoted := regexp.MustCompile("`([a-z_]+)`")
	for line := range strings.Lines(string(testenv.Must(os.ReadFile(testenv.Root(t, "docs/warnings.md"))))) {
		if row, isRow := strings.CutPrefix(line, "| "); isRow {
			firstCell, _, _ := strings.Cut(row, "|")
			for _, match := range quoted.FindAllStringSubmatch(firstCell, -1) {
				listed[match[1]] = true
			}
		}
	}

	isCode := regexp.MustCompile("^[a-z_]+$").MatchString
	inSource := map[string]bool{}
	eachNode(t, append([]string{"cmd"}, libraryFolders...), func(place token.Position, node ast.Node) {
		inSource[textOf(node)] = true
		if code := codeIn(node); isCode(code) && !listed[code] {
			t.Errorf("%s: docs/warnings.md does not list %s", place, code)
		}
	})
	for code := range listed {
		if !inSource[code] {
			t.Errorf("docs/warnings.md lists %s, which the source does not have", code)
		}
	}
}
