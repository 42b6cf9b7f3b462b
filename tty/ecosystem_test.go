package tty_test

import (
	"bufio"
	"io"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"golang.org/x/term"

	"github.com/softty/softty/tty"
)

func TestBufioScansLines(t *testing.T) {
	r := newRig(t, tty.Config{}, "")
	r.press("one\rtwx\x7fo\rlast\x04\x04")
	var lines []string
	scanner := bufio.NewScanner(r.f)
	for scanner.Scan() {
		lines = append(lines, scanner.Text())
	}
	r.ok(scanner.Err())
	assert.Equal(t, []string{"one", "two", "last"}, lines)
}

func TestCopyIsCat(t *testing.T) {
	inBubble(t, tty.Config{}, "-echo", func(r rig) {
		const lines = 50_000
		go writeOnce(r.line, strings.Repeat("line\r", lines)+"\x04")
		go func() {
			_, err := io.Copy(r.f, r.f)
			assert.NoError(r, err)
			assert.NoError(r, r.f.Close())
		}()
		shown, err := io.ReadAll(r.line)
		r.ok(err)
		assert.True(r, string(shown) == strings.Repeat("line\r\n", lines))
	})
}

func TestXTermLineEditor(t *testing.T) {
	r := newRig(t, tty.Config{}, "raw -echo")
	editor := term.NewTerminal(r.f, "> ")
	r.press("wrld\x1b[D\x1b[D\x1b[Do\r\x1b[A!\r")
	for _, want := range []string{"world", "world!"} {
		line, err := editor.ReadLine()
		r.ok(err)
		assert.Equal(t, want, line)
	}
	assert.Contains(t, r.screen(), "> wrld")
}
