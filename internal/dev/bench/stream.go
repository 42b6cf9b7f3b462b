package main

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"time"
)

// Load moves so many lines through a terminal and returns bytes per second.
type Load func(open Opener, lines int) (float64, error)

// cookedInput types lines, reads them, and reads their echo.
func cookedInput(s sample) Load {
	return func(open Opener, lines int) (float64, error) {
		p, err := open(false)
		if err != nil {
			return 0, err
		}
		// The program's last word tells the screen's reader that no more echo comes.
		const end = 0x01
		return timeStreams(p, s.typed.size(lines),
			func() error { return s.typed.send(p.Line, lines) },
			func() error {
				if err := s.read.expect(p.File, lines); err != nil {
					return err
				}
				_, err := p.File.Write([]byte{end})
				return err
			},
			func() error {
				if p.DropsEcho {
					return skipTo(p.Line, end)
				}
				return s.echoed.expect(io.LimitReader(p.Line, int64(s.echoed.size(lines))), lines)
			})
	}
}

func skipTo(r io.Reader, end byte) error {
	buf := make([]byte, bufferSize)
	for {
		if n, err := r.Read(buf); err != nil || bytes.IndexByte(buf[:n], end) >= 0 {
			return err
		}
	}
}

// output writes lines under ONLCR and reads the screen.
func output(s sample) Load {
	return func(open Opener, lines int) (float64, error) {
		p, err := open(false)
		if err != nil {
			return 0, err
		}
		return timeStreams(p, s.read.size(lines),
			func() error { return s.read.send(p.File, lines) },
			func() error { return s.shown.expect(p.Line, lines) })
	}
}

// rawInput types lines in raw mode and reads them.
func rawInput(open Opener, lines int) (float64, error) {
	p, err := open(true)
	if err != nil {
		return 0, err
	}
	return timeStreams(p, plain.typed.size(lines),
		func() error { return plain.typed.send(p.Line, lines) },
		func() error { return plain.typed.expect(p.File, lines) })
}

// timeStreams runs each stream on its own goroutine.
func timeStreams(p Pair, size int, streams ...func() error) (float64, error) {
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
	rate := float64(size) / time.Since(start).Seconds()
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
	keys := plain.typed.at(line*lineSize, lineSize)
	for i := range lineSize - 1 {
		if err := press(p, keys[i:i+1], keys[i:i+1], buf); err != nil {
			return err
		}
	}
	if err := press(p, keys[lineSize-1:], crlf, buf); err != nil {
		return err
	}
	return receive(p.File, plain.read.at(line*lineSize, lineSize), buf)
}

var crlf = []byte("\r\n")

func echoOf(key []byte) []byte {
	if key[0] == '\r' {
		return crlf
	}
	return key
}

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
			err := receive(p.Line, echoOf(plain.typed.at(i, 1)), buf)
			if echoed <- err; err != nil {
				return
			}
		}
	}()
	buf, start := make([]byte, bufferSize), time.Now()
	for i := 0; i < keys && err == nil; i++ {
		if _, err = p.Line.Write(plain.typed.at(i, 1)); err == nil {
			err = <-echoed
		}
		if err == nil && (i+1)%lineSize == 0 {
			err = receive(p.File, plain.read.at(i+1-lineSize, lineSize), buf)
		}
	}
	mean := float64(time.Since(start)) / float64(keys)
	return mean, errors.Join(err, p.Close())
}
