package text

import (
	"bufio"
	"compress/gzip"
	"fmt"
	"io"
)

// packings are by their first two bytes, which no JSON starts with.
var packings = map[string]string{
	"\xfd7": "xz", "\x28\xb5": "zstd", "BZ": "bzip2", "PK": "zip", "\x04\x22": "lz4", "7z": "7z", "\x1f\x9d": "compress", "\x5d\x00": "lzma",
}

type failing struct{ error }

func (f failing) Read([]byte) (int, error) { return 0, f.error }

// Unpacked undoes gzip. A reader of any other compression fails, and names it.
func Unpacked(r io.Reader) io.Reader {
	buffered := bufio.NewReader(r)
	start, _ := buffered.Peek(2) // an error comes back with the next read
	if name := packings[string(start)]; name != "" {
		return failing{fmt.Errorf("it is compressed with %s, and only gzip is read: unpack it first", name)}
	}
	if string(start) != "\x1f\x8b" {
		return buffered
	}
	unpacked, err := gzip.NewReader(buffered)
	if err != nil {
		return failing{fmt.Errorf("its gzip header is damaged (%v): copy it again", err)} //nolint:errorlint // it is not a trace that was cut short
	}
	return unpacked
}
