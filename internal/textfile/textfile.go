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

	mostBytes := limit * megabyte
	data, readErr := io.ReadAll(io.LimitReader(file, mostBytes+1))
	closeErr := file.Close()
	if err := errors.Join(readErr, closeErr); err != nil {
		return "", err
	}
	if int64(len(data)) > mostBytes {
		return "", fmt.Errorf("%s is larger than the limit of %d MB; check that it is the right file", path, limit)
	}

	text, err := Decode(data)
	if err != nil {
		return "", fmt.Errorf("%s: %w", path, err)
	}
	return text, nil
}

// Decode reads UTF-8 or UTF-16, with or without a byte order mark, and else Windows-1252.
// Every kind of line ending becomes a newline, and a no-break space becomes a space.
func Decode(data []byte) (string, error) {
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
