package hdf5

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode/utf16"

	"github.com/eegmend/eegmend/formats/hdf5/internal/h5"
)

// This file reads the values of MATLAB 7.3, for the dialects that are kept in its files.
// MATLAB stores an array with its axes reversed, text as UTF-16, and each cell as a reference to a dataset.

// The attributes of a value.
const (
	matlabClass = "MATLAB_class" // names its type
	matlabEmpty = "MATLAB_empty" // marks it as having no elements
)

func isMATLABValue(n h5.Node) bool { return n.Attr(matlabClass).Strings != nil }
func isMATLABText(n h5.Node) bool  { return n.Attr(matlabClass).String() == "char" }

// isMATLABEmpty reports whether a dataset stands for an empty array. It then holds that array's shape, not its values.
func isMATLABEmpty(n h5.Node) bool { return n.Attr(matlabEmpty).Numbers != nil }

// isMATLABUnset reports whether a field is missing or empty.
func isMATLABUnset(n h5.Node) bool { return !n.Exists() || isMATLABEmpty(n) }

// matlabTexts returns the rows of a char array or the texts in a cell array, and nil for anything else.
// A cell that holds one number gives that number as text.
func matlabTexts(n h5.Node) (texts []string) {
	if isMATLABEmpty(n) {
		return nil
	}
	if n.Class != h5.Reference {
		return charRows(n)
	}
	eachCell(n, func(cell h5.Node) { texts = append(texts, matlabText(cell)) })
	return texts
}

// matlabText returns a char array as one text, or a single number as text.
func matlabText(n h5.Node) string {
	if numbers := matlabNumbers(n); len(numbers) == 1 {
		return fmt.Sprint(numbers[0])
	}
	return strings.Join(charRows(n), " ")
}

// fieldTexts returns a field's text in each element of a struct array. A single struct holds the value itself.
func fieldTexts(field h5.Node) []string {
	isOneNumber := field.IsNumeric() && field.Count() == 1
	if isOneNumber {
		return []string{matlabText(field)}
	}
	return matlabTexts(field)
}

// charRows returns the rows of a char array without their padding, and nil for anything else.
func charRows(n h5.Node) (texts []string) {
	if !isMATLABText(n) || isMATLABEmpty(n) || len(n.Shape) != 2 {
		return nil
	}
	// The first character of every row comes first, then the second of every row, and so on.
	codes := n.Value().Numbers
	rows := n.Shape[1]
	for row := range min(rows, len(codes)) {
		var units []uint16
		for k := row; k < len(codes); k += rows {
			units = append(units, uint16(codes[k]))
		}
		texts = append(texts, strings.TrimRight(string(utf16.Decode(units)), " \x00"))
	}
	return texts
}

// matlabNumbers returns a numeric array, or the first number of each cell, with NaN for an empty one.
func matlabNumbers(n h5.Node) (numbers []float64) {
	if isMATLABEmpty(n) || isMATLABText(n) {
		return nil
	}
	if n.Class != h5.Reference {
		return n.Value().Numbers
	}
	eachCell(n, func(cell h5.Node) {
		number := math.NaN()
		if !isMATLABEmpty(cell) {
			number = cell.Value().NumberOr(math.NaN())
		}
		numbers = append(numbers, number)
	})
	return numbers
}

func eachCell(cells h5.Node, visit func(cell h5.Node)) {
	for _, reference := range cells.Value().References {
		cell := cells.Follow(reference)
		visit(cell)
		cell.Close()
	}
}

// structFields returns the fields of a struct: those that it lists, in their order, and then any others.
func structFields(n h5.Node) []string { return appendMissing(n.MATLABFields(), n.Children()...) }

// isScalarStruct reports whether a node is a single struct. The fields of a struct array are bare lists of references.
func isScalarStruct(n h5.Node) bool {
	isOfAnArray := func(name string) bool {
		field := n.Child(name)
		defer field.Close()
		return field.Class == h5.Reference && !isMATLABValue(field)
	}
	class := n.Attr(matlabClass).String()
	isStruct := n.IsGroup && (class == "struct" || class == "")
	return isStruct && !slices.ContainsFunc(n.Children(), isOfAnArray)
}
