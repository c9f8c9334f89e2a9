package hdf5

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode/utf16"

	"github.com/eegmend/eegmend/formats/hdf5/internal/h5"
)

// This file reads and writes the values of MATLAB 7.3, for the dialects that are kept in its files.
// MATLAB stores an array with its axes reversed, text as UTF-16, and each cell as a reference to a dataset.

// matlabClass is the attribute that names a value's type in MATLAB.
const matlabClass = "MATLAB_class"

func isMATLABValue(n h5.Node) bool { return n.Attr(matlabClass).Strings != nil }
func isMATLABText(n h5.Node) bool  { return n.Attr(matlabClass).String() == "char" }

// isMATLABEmpty reports whether a dataset stands for an empty array. It then holds that array's shape, not its values.
func isMATLABEmpty(n h5.Node) bool { return n.Attr("MATLAB_empty").Numbers != nil }

// matlabTexts returns the rows of a char array or the texts in a cell array, and nil for anything else.
// A cell that holds one number gives that number as text.
func matlabTexts(n h5.Node) (texts []string) {
	if isMATLABEmpty(n) {
		return nil
	}
	if n.Class != h5.Reference {
		return charRows(n)
	}
	eachCell(n, func(cell h5.Node) {
		if numbers := matlabNumbers(cell); len(numbers) == 1 {
			texts = append(texts, fmt.Sprint(numbers[0]))
		} else {
			texts = append(texts, strings.Join(charRows(cell), " "))
		}
	})
	return texts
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

// writeMATLABTable makes a group a struct with a field for each column, or with none if the table has no rows.
func writeMATLABTable(table annotationTable, group h5.Node) {
	setMATLABClass(group, "struct")
	if len(table.texts) == 0 {
		return
	}
	for _, c := range table.columns() {
		if c.value.Strings != nil {
			putCharRows(group, c.name, c.value.Strings)
		} else {
			putColumnVector(group, c.name, c.value.Numbers)
		}
	}
}

func putColumnVector(group h5.Node, name string, numbers []float64) {
	dataset := group.Put(name, h5.Value{Numbers: numbers, Shape: []int{1, len(numbers)}})
	setMATLABClass(dataset, "double")
}

// putCharRows writes texts as the rows of a char array, padded with spaces.
func putCharRows(group h5.Node, name string, texts []string) {
	const decodeAsUTF16 = 2

	rows := len(texts)
	encoded := make([][]uint16, rows)
	width := 1
	for row, text := range texts {
		encoded[row] = utf16.Encode([]rune(text))
		width = max(width, len(encoded[row]))
	}

	codes := slices.Repeat([]float64{' '}, width*rows)
	for row, units := range encoded {
		for k, unit := range units {
			codes[k*rows+row] = float64(unit)
		}
	}

	dataset := group.Put(name, h5.Value{Numbers: codes, Shape: []int{width, rows}, Type: h5.Uint16})
	setMATLABClass(dataset, "char")
	dataset.SetAttr("MATLAB_int_decode", h5.Number(decodeAsUTF16, h5.Int32))
}

func setMATLABClass(n h5.Node, class string) {
	v := h5.Text(class)
	v.Fixed = true
	n.SetAttr(matlabClass, v)
}
