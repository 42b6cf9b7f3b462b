package main

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"time"
)

const (
	lineSize   = 80
	bufferSize = 32 << 10
	textLines  = 64
)

// text is an endless stream of distinct lines.
type text struct {
	period int
	cycles []byte // enough periods for a buffer at any offset
}

func newText(ending string) text {
	var period []byte
	for i := range textLines {
		for j := range lineSize - 1 {
			period = append(period, byte(' '+(7*i+j)%95))
		}
		period = append(period, ending...)
	}
	return text{len(period), bytes.Repeat(period, bufferSize/len(period)+2)}
}

func (t text) at(offset, n int) []byte { return t.cycles[offset%t.period:][:n] }

func (t text) size(lines int) int { return lines * (t.period / textLines) }

func (t text) send(w io.Writer, lines int) error {
	for sent, size := 0, t.size(lines); sent < size; {
		n, err := w.Write(t.at(sent, min(bufferSize, size-sent)))
		if err != nil {
			return err
		}
		sent += n
	}
	return nil
}

func (t text) expect(r io.Reader, lines int) error {
	buf := make([]byte, bufferSize)
	for got, size := 0, t.size(lines); got < size; {
		n, err := r.Read(buf)
		if err != nil {
			return fmt.Errorf("after %d of %d bytes: %w", got, size, err)
		}
		if !bytes.Equal(buf[:n], t.at(got, n)) {
			return fmt.Errorf("wrong bytes in the %d after offset %d", n, got)
		}
		got += n
	}
	return nil
}

var typedText, readText, shownText = newText("\r"), newText("\n"), newText("\r\n")

// Load moves so many lines through a terminal and returns bytes per second.
type Load func(open Opener, lines int) (float64, error)

// CookedInput types lines, reads them, and reads their echo.
func CookedInput(open Opener, lines int) (float64, error) {
	p, err := open(false)
	if err != nil {
		return 0, err
	}
	// The program's last word tells the screen's reader that no more echo comes.
	const end = 0x01
	return timeStreams(p, lines,
		func() error { return typedText.send(p.Line, lines) },
		func() error {
			if err := readText.expect(p.File, lines); err != nil {
				return err
			}
			_, err := p.File.Write([]byte{end})
			return err
		},
		func() error {
			if p.DropsEcho {
				return skipTo(p.Line, end)
			}
			return shownText.expect(io.LimitReader(p.Line, int64(shownText.size(lines))), lines)
		})
}

func skipTo(r io.Reader, end byte) error {
	buf := make([]byte, bufferSize)
	for {
		if n, err := r.Read(buf); err != nil || bytes.IndexByte(buf[:n], end) >= 0 {
			return err
		}
	}
}

// Output writes lines under ONLCR and reads the screen.
func Output(open Opener, lines int) (float64, error) {
	p, err := open(false)
	if err != nil {
		return 0, err
	}
	return timeStreams(p, lines,
		func() error { return readText.send(p.File, lines) },
		func() error { return shownText.expect(p.Line, lines) })
}

// RawInput types lines in raw mode and reads them.
func RawInput(open Opener, lines int) (float64, error) {
	p, err := open(true)
	if err != nil {
		return 0, err
	}
	return timeStreams(p, lines,
		func() error { return typedText.send(p.Line, lines) },
		func() error { return typedText.expect(p.File, lines) })
}

// timeStreams runs each stream on its own goroutine.
func timeStreams(p Pair, lines int, streams ...func() error) (float64, error) {
	results := make(chan error, len(streams))
	start := time.Now()
	for _, stream := range streams {
		go func() { results <- stream() }()
	}
	for range streams {
		if err := <-results; err != nil {
			return 0, errors.Join(err, p.Close())
		}
	}
	rate := float64(lines*lineSize) / time.Since(start).Seconds()
	return rate, p.Close()
}

// KeyToEcho types keys one at a time, reading each one's echo before the next,
// and returns the mean time in nanoseconds. Every 80th key is Return, and the
// program's read of that line is counted too.
func KeyToEcho(open Opener, lines int) (float64, error) {
	p, err := open(false)
	if err != nil {
		return 0, err
	}
	buf := make([]byte, bufferSize)
	start := time.Now()
	for i := 0; i < lines && err == nil; i++ {
		err = typeLine(p, i, buf)
	}
	mean := float64(time.Since(start)) / float64(lines*lineSize)
	return mean, errors.Join(err, p.Close())
}

func typeLine(p Pair, line int, buf []byte) error {
	keys := typedText.at(line*lineSize, lineSize)
	for i := range lineSize - 1 {
		if err := press(p, keys[i:i+1], keys[i:i+1], buf); err != nil {
			return err
		}
	}
	if err := press(p, keys[lineSize-1:], crlf, buf); err != nil {
		return err
	}
	return receive(p.File, readText.at(line*lineSize, lineSize), buf)
}

var crlf = []byte("\r\n")

func press(p Pair, key, echo, buf []byte) error {
	if _, err := p.Line.Write(key); err != nil {
		return err
	}
	return receive(p.Line, echo, buf)
}

func receive(r io.Reader, want, buf []byte) error {
	n, err := io.ReadAtLeast(r, buf, len(want))
	if err == nil && !bytes.Equal(buf[:n], want) {
		err = fmt.Errorf("got %q, want %q", buf[:n], want)
	}
	return err
}

// KeyToEchoAcross is KeyToEcho with the screen read on a second goroutine, which
// tells the first when it may type again.
func KeyToEchoAcross(open Opener, lines int) (float64, error) {
	p, err := open(false)
	if err != nil {
		return 0, err
	}
	keys, echoed := lines*lineSize, make(chan error, 1)
	go func() {
		buf := make([]byte, bufferSize)
		for i := range keys {
			echo := typedText.at(i, 1)
			if echo[0] == '\r' {
				echo = crlf
			}
			err := receive(p.Line, echo, buf)
			if echoed <- err; err != nil {
				return
			}
		}
	}()
	buf, start := make([]byte, bufferSize), time.Now()
	for i := 0; i < keys && err == nil; i++ {
		if _, err = p.Line.Write(typedText.at(i, 1)); err == nil {
			err = <-echoed
		}
		if err == nil && (i+1)%lineSize == 0 {
			err = receive(p.File, readText.at(i+1-lineSize, lineSize), buf)
		}
	}
	mean := float64(time.Since(start)) / float64(keys)
	return mean, errors.Join(err, p.Close())
}
