package main

import (
	"bytes"
	"fmt"
	"io"
	"strings"
)

const (
	lineSize   = 80
	bufferSize = 32 << 10
	textLines  = 64
)

// text is an endless stream, which repeats after textLines lines.
type text struct {
	period int
	cycles []byte // enough periods for a buffer at any offset
}

func newText(period string) text {
	return text{len(period), bytes.Repeat([]byte(period), bufferSize/len(period)+2)}
}

// sample is some lines as they are typed, read, echoed, and shown when a program writes them.
type sample struct{ typed, read, echoed, shown text }

func newSample(line func(i int) string) sample {
	var lines strings.Builder
	for i := range textLines {
		lines.WriteString(line(i) + "\n")
	}
	as := func(changes ...string) text { return newText(strings.NewReplacer(changes...).Replace(lines.String())) }
	return sample{as("\n", "\r"), as(), as("\n", "\r\n", "\x1b", "^["), as("\n", "\r\n")}
}

// plain has lineSize bytes of ASCII in each line.
var plain = newSample(func(i int) string {
	line := make([]byte, lineSize-1)
	for j := range line {
		line[j] = byte(' ' + (7*i+j)%95)
	}
	return string(line)
})

// lifelike is what people type and paste: short lines, UTF-8, tabs and arrow keys.
var lifelike = newSample(func(i int) string {
	lines := []string{
		"ls -l", "", "git commit -m 'Rätt stavning'", "\tif err != nil {", "\t\treturn nil, err", "\t}", "y",
		"cd ../sr\x1b[D\x1b[Cc", "名前\t値\t備考", "SELECT id, name FROM users WHERE city = 'São Paulo' ORDER BY name;",
		"\x1b[A", "ship it 🚀", "# Привет, мир",
	}
	return lines[i*5%len(lines)]
})

// coloured is the output of ls, a compiler, a test runner and a diff.
var coloured = newSample(func(i int) string {
	lines := []string{
		"\x1b[01;34mdocs\x1b[0m  go.mod  \x1b[01;32mrun.sh\x1b[0m  \x1b[01;31mdata.tar.gz\x1b[0m",
		"\x1b[1mmain.c:12:5:\x1b[0m \x1b[1;35mwarning:\x1b[0m unused variable ‘n’", "\x1b[32m✓\x1b[0m parses an empty file",
		"\x1b[31m-\treturn nil\x1b[m", "\x1b[32m+\treturn err\x1b[m", "", "\x1b[38;5;244m12:00:01\x1b[0m \x1b[36mINFO\x1b[0m listening",
	}
	return lines[i*3%len(lines)]
})

func (t text) at(offset, n int) []byte { return t.cycles[offset%t.period:][:n] }

// size rounds lines up to whole periods.
func (t text) size(lines int) int { return (lines + textLines - 1) / textLines * t.period }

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
