package agent

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"

	"github.com/cwtune/cwtune/radio"
)

// A traceFile appends whole lines. Past its limit it becomes path.1, and starts anew.
type traceFile struct {
	path  string
	limit int64

	file *os.File
	size int64
	// regular is false for a pipe or a device, which can be neither cut nor renamed.
	regular bool
}

func (t *traceFile) open() error {
	// O_NONBLOCK keeps a pipe that nobody reads from blocking the start.
	file, err := os.OpenFile(t.path, os.O_RDWR|os.O_APPEND|os.O_CREATE|syscall.O_NONBLOCK, 0o640)
	if err != nil {
		return err
	}
	info, err := file.Stat()
	if err == nil {
		t.file, t.size, t.regular = file, info.Size(), info.Mode().IsRegular()
		err = t.resume()
	}
	if err != nil {
		t.file = nil
		_ = file.Close()
	}
	return err
}

// resume makes sure that the file is a trace, and drops a last line that a crash cut short.
func (t *traceFile) resume() error {
	if !t.regular || t.size == 0 {
		return nil
	}
	const opening = `{"v":1,`
	chunk := make([]byte, 64<<10)
	n, err := t.file.ReadAt(chunk[:len(opening)], 0)
	if n == 0 {
		return err
	}
	if string(chunk[:n]) != opening[:n] {
		return fmt.Errorf("%s exists and is not a recorded trace", t.path)
	}

	end := t.size
	for end > 0 {
		start := max(0, end-int64(len(chunk)))
		if _, err := t.file.ReadAt(chunk[:end-start], start); err != nil {
			return err
		}
		newline := bytes.LastIndexByte(chunk[:end-start], '\n')
		end = start + int64(newline) + 1
		if newline >= 0 {
			break
		}
	}
	if end == t.size {
		return nil
	}
	// An editor may have dropped only the final line feed.
	if _, err := radio.NewTraceReader(io.NewSectionReader(t.file, end, t.size-end)).Next(); err == nil {
		t.size++
		_, err = t.file.WriteString("\n")
		return err
	}
	t.size = end
	return t.file.Truncate(end)
}

func (t *traceFile) append(line []byte) error {
	if t.file != nil && t.regular && t.size > 0 && t.size+int64(len(line)) > t.limit {
		if err := t.rotate(); err != nil {
			return err
		}
	}
	if t.file == nil {
		if err := t.open(); err != nil {
			return err
		}
	}
	if _, err := t.file.Write(line); err != nil {
		if t.regular {
			_ = t.file.Truncate(t.size) // half a line would spoil the next
		}
		return err
	}
	t.size += int64(len(line))
	return nil
}

func (t *traceFile) rotate() error {
	// Renaming a link, such as /dev/stdout, would move the link and not the trace.
	target, err := filepath.EvalSymlinks(t.path)
	t.close()
	if errors.Is(err, fs.ErrNotExist) {
		return nil // someone has moved it away already
	}
	if err != nil {
		return err
	}
	return os.Rename(target, target+".1")
}

func (t *traceFile) close() {
	if t.file != nil {
		_ = t.file.Close()
	}
	t.file = nil
}
