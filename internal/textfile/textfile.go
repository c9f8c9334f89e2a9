// Package textfile reads text files as editors and spreadsheets save them, and makes text safe to show.
package textfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

const megabyte = 1 << 20

// Read returns the text of a file of at most limit megabytes, with plain newlines.
func Read(path string, limit int64) (string, error) {
	file, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return "", fmt.Errorf("%s: %w; check the path", path, fs.ErrNotExist)
	}
	if err != nil {
		return "", err
	}

	data, readErr := readAtMost(file, limit*megabyte)
	if errors.Is(readErr, errTooLarge) {
		readErr = fmt.Errorf("%s is larger than the limit of %d MB; check that it is the right file", path, limit)
	}
	if err := errors.Join(readErr, file.Close()); err != nil {
		return "", err
	}

	text, err := Decode(data)
	if err != nil {
		return "", fmt.Errorf("%s: %w", path, err)
	}
	return text, nil
}

var errTooLarge = errors.New("too large")

// readAtMost refuses a file that is too large before reading any of it.
// A pipe has no size, and is read up to the limit.
func readAtMost(file *os.File, mostBytes int64) ([]byte, error) {
	stat, err := file.Stat()
	if err != nil {
		return nil, err
	}
	if stat.Size() > mostBytes {
		return nil, errTooLarge
	}
	content := bytes.NewBuffer(make([]byte, 0, stat.Size()+bytes.MinRead))
	size, err := content.ReadFrom(io.LimitReader(file, mostBytes+1))
	if size > mostBytes {
		return nil, errTooLarge
	}
	return content.Bytes(), err
}

// Decode reads UTF-8 or UTF-16, with or without a byte order mark, and else Windows-1252.
// Every kind of line ending becomes a newline, and a no-break space becomes a space.
func Decode(data []byte) (string, error) {
	if isMostlyUTF8(data) {
		data = mendStrayBytes(data)
	}
	decoded, err := guessEncoding(data).NewDecoder().Bytes(data)
	if err != nil || bytes.IndexByte(decoded, 0) >= 0 {
		return "", errors.New("it is not a text file; save it as plain text (UTF-8)")
	}
	plain := strings.NewReplacer("\r\n", "\n", "\r", "\n", "\u00a0", " ")
	return plain.Replace(string(decoded)), nil
}

// guessEncoding goes by the byte order mark. UTF-16 without one shows in its first character:
// if that is a Latin one, its high byte is zero.
func guessEncoding(data []byte) encoding.Encoding {
	const littleEndianMark, bigEndianMark = "\xff\xfe", "\xfe\xff"
	zeroFirst := len(data) > 1 && data[0] == 0 && data[1] != 0
	zeroSecond := len(data) > 1 && data[0] != 0 && data[1] == 0

	switch {
	case bytes.HasPrefix(data, []byte(littleEndianMark)), zeroSecond:
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case bytes.HasPrefix(data, []byte(bigEndianMark)), zeroFirst:
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	case utf8.Valid(data):
		return unicode.UTF8BOM
	default:
		return charmap.Windows1252
	}
}

// isMostlyUTF8 reports whether text has bytes that are not UTF-8, but more characters beyond ASCII that are.
// That happens when a line from an older file is pasted into a new one.
func isMostlyUTF8(data []byte) bool {
	if utf8.Valid(data) || bytes.IndexByte(data, 0) >= 0 { // a zero byte is a sign of UTF-16
		return false
	}
	sound, stray := 0, 0
	for _, r := range string(data) {
		switch {
		case r == utf8.RuneError:
			stray++
		case r >= utf8.RuneSelf:
			sound++
		}
	}
	return sound > stray
}

// mendStrayBytes reads each byte that is not UTF-8 as Windows-1252.
func mendStrayBytes(data []byte) []byte {
	var mended []byte
	for len(data) > 0 {
		r, size := utf8.DecodeRune(data)
		if r == utf8.RuneError && size == 1 {
			r = charmap.Windows1252.DecodeByte(data[0])
		}
		mended = utf8.AppendRune(mended, r)
		data = data[size:]
	}
	return mended
}
