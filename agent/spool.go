package agent

import (
	"io"
	"slices"
	"sync"
	"time"
)

const (
	// spoolBytes holds some minutes of a busy log, and is little beside a router's memory.
	spoolBytes = 64 << 10
	// flushTimeout is how long Flush waits. A reader that is alive takes far less.
	flushTimeout = time.Second
)

// A Spool keeps a reader that has stalled from holding up whoever writes to it. It does writes
// in order on a goroutine of its own, and drops those that it has no room for. Its zero value is ready to use.
type Spool struct {
	// Lost, if set, is told how many writes were dropped, once the reader has caught up.
	Lost func(count int)

	mutex          sync.Mutex
	waiting        []pendingWrite
	bytes, dropped int
	// idle is closed when the goroutine ends, and is nil while none runs.
	idle chan struct{}
}

type pendingWrite struct {
	text  []byte
	write func([]byte) (int, error)
}

// A spoolWriter never blocks, and never fails.
type spoolWriter func([]byte)

func (w spoolWriter) Write(text []byte) (int, error) {
	w(text)
	return len(text), nil
}

// For returns a writer that hands each text to write, later.
func (s *Spool) For(write func([]byte) (int, error)) io.Writer {
	return spoolWriter(func(text []byte) {
		s.mutex.Lock()
		defer s.mutex.Unlock()
		if s.bytes > 0 && s.bytes+len(text) > spoolBytes {
			s.dropped++
			return
		}
		s.waiting, s.bytes = append(s.waiting, pendingWrite{slices.Clone(text), write}), s.bytes+len(text)
		if s.idle == nil {
			s.idle = make(chan struct{})
			go s.drain()
		}
	})
}

func (s *Spool) drain() {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	for len(s.waiting) > 0 {
		next := s.waiting[0]
		s.mutex.Unlock()
		_, _ = next.write(next.text) // there is nowhere left to report it
		s.mutex.Lock()
		s.waiting, s.bytes = slices.Delete(s.waiting, 0, 1), s.bytes-len(next.text)
		if lost := s.dropped; lost > 0 && len(s.waiting) == 0 && s.Lost != nil {
			s.dropped = 0
			s.mutex.Unlock()
			s.Lost(lost)
			s.mutex.Lock()
		}
	}
	close(s.idle)
	s.idle = nil
}

// Flush waits until all is written, or gives up on the reader.
func (s *Spool) Flush() {
	s.mutex.Lock()
	idle := s.idle
	s.mutex.Unlock()
	if idle != nil {
		select {
		case <-idle:
		case <-time.After(flushTimeout):
		}
	}
}
