package text

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// maxBytes bounds a settings file. Real ones are a few kilobytes.
const maxBytes = 1 << 20

// NewReader returns r as UTF-8. It is UTF-16 if it begins with that byte-order mark.
func NewReader(r io.Reader) io.Reader {
	return transform.NewReader(r, unicode.BOMOverride(transform.Nop))
}

// Open unpacks a file whose name ends in .gz.
func Open(path string) (io.ReadCloser, error) {
	file, err := os.Open(path)
	if err != nil || filepath.Ext(path) != ".gz" {
		return file, err
	}
	unpacked, err := gzip.NewReader(file)
	if err != nil {
		_ = file.Close() // it was only read
		return nil, fmt.Errorf("%s ends in .gz, but gzip cannot read it: %w", path, err)
	}
	return struct {
		io.Reader
		io.Closer
	}{unpacked, file}, nil
}

// ReadFile returns a file as UTF-8 with a line feed ending each line.
func ReadFile(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	return readAll(file)
}

// OpenRegular opens a file that someone else chose. It refuses a pipe or a device,
// which could block, or take input that was meant for another reader.
func OpenRegular(path string) (*os.File, error) {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return nil, &fs.PathError{Op: "read", Path: path, Err: errors.New("not a regular file")}
	}
	return os.OpenFile(path, os.O_RDONLY|syscall.O_NONBLOCK, 0)
}

// ReadRegular is ReadFile for such a file.
func ReadRegular(path string) ([]byte, error) {
	file, err := OpenRegular(path)
	if err != nil {
		return nil, err
	}
	return readAll(file)
}

// ScanLines splits at each line feed or carriage return, so both together add an empty line.
func ScanLines(data []byte, atEOF bool) (advance int, line []byte, _ error) {
	if end := bytes.IndexAny(data, "\r\n"); end >= 0 {
		return end + 1, data[:end], nil
	}
	return bufio.ScanLines(data, atEOF)
}

func readAll(file *os.File) ([]byte, error) {
	defer file.Close()
	path := file.Name()
	text, err := io.ReadAll(io.LimitReader(NewReader(file), maxBytes+1))
	switch {
	case err != nil:
		return nil, err
	case len(text) > maxBytes:
		return nil, fmt.Errorf("%s is larger than 1 MiB: check that it is the right file", path)
	case bytes.IndexByte(text, 0) >= 0:
		return nil, fmt.Errorf("%s is not text: save it as UTF-8", path)
	}
	text = bytes.ReplaceAll(text, []byte("\r\n"), []byte("\n"))
	return bytes.ReplaceAll(text, []byte("\r"), []byte("\n")), nil
}
