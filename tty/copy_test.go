package tty_test

import (
	"bytes"
	"errors"
	"io"
	"os"
	"strings"
	"syscall"
	"testing"
	"testing/iotest"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/softty/softty/tty"
)

// pickyWriter notes each write, and refuses one.
type pickyWriter struct {
	writes  []string
	refuses string
}

var errRefused = errors.New("refused")

func (w *pickyWriter) Write(p []byte) (int, error) {
	if string(p) == w.refuses {
		return 1, errRefused
	}
	w.writes = append(w.writes, string(p))
	return len(p), nil
}

func TestCopyFromAFileMatchesItsReads(t *testing.T) {
	long := strings.Repeat("a line of some length\r", 5000)
	for _, keys := range []string{"one\rtwo\x04three\r\x04left\r", "\x04left\r", long + "\x04left\r", "a\rb\x19c\r\x04left\r"} {
		for _, d := range []*tty.Dialect{tty.Linux(), tty.Illumos()} {
			copyAll := func(source func(*tty.File) io.Reader) (copied string, n int64, left outcome) {
				synctest.Test(t, func(t *testing.T) {
					r := newRig(t, tty.Config{Dialect: d, Attr: &d.Cooked}, "-echo")
					go func() { must(io.WriteString(r.line, keys)) }()
					synctest.Wait()
					var out bytes.Buffer
					n = must(io.Copy(&out, source(r.f)))
					copied, left = out.String(), readOnce(r.f)
				})
				return copied, n, left
			}
			want, wantN, _ := copyAll(func(f *tty.File) io.Reader { return struct{ io.Reader }{f} })
			got, n, left := copyAll(func(f *tty.File) io.Reader { return f })
			assert.True(t, want == got, "%.20q in %s", keys, d.Name)
			assert.Equal(t, wantN, n)
			assert.Equal(t, outcome{data: "left\n"}, left)
		}
	}
}

func TestCopyGivesOtherWritersALineAtATime(t *testing.T) {
	r := newRig(t, tty.Config{}, "-echo")
	r.press("one\rtwo\rthree\rfour\r")
	w := &pickyWriter{refuses: "three\n"}
	n, err := io.Copy(w, r.f)
	assert.ErrorIs(t, err, errRefused)
	assert.EqualValues(t, 9, n)
	assert.Equal(t, []string{"one\n", "two\n"}, w.writes)
	assert.Equal(t, outcome{data: "four\n"}, readOnce(r.f))
}

func TestCopyFromTheLineEndsAsItsReadsDo(t *testing.T) {
	for name, c := range map[string]struct {
		end  func(rig)
		want error
	}{
		"last close":  {func(r rig) { r.ok(r.f.Close()) }, nil},
		"line closed": {func(r rig) { r.ok(r.line.Close()) }, os.ErrClosed},
		"deadline":    {func(r rig) { r.ok(r.line.SetReadDeadline(time.Now().Add(time.Hour))) }, os.ErrDeadlineExceeded},
		"non-block":   {func(r rig) { r.line.SetNonblock(true) }, syscall.EAGAIN},
		"refused":     {func(r rig) { r.print("no") }, errRefused},
	} {
		synctest.Test(t, func(t *testing.T) {
			r, w, done := newRig(t, tty.Config{}, ""), &pickyWriter{refuses: "no"}, make(chan error)
			r.line.SetNonblock(false)
			go func() {
				_, err := io.Copy(w, r.line)
				done <- err
			}()
			for _, text := range []string{"one\n", "two"} {
				r.print(text)
				synctest.Wait()
			}
			c.end(r)
			assert.ErrorIs(t, <-done, c.want, name)
			assert.Equal(t, []string{"one\r\n", "two"}, w.writes, name)
		})
	}
}

func TestCopyToBothEnds(t *testing.T) {
	r := newRig(t, tty.Config{}, "-echo")
	for _, end := range []io.Writer{r.line, r.f} {
		n, err := io.Copy(end, struct{ io.Reader }{io.MultiReader(iotest.DataErrReader(strings.NewReader("hi\n")), iotest.ErrReader(errRefused))})
		assert.ErrorIs(t, err, errRefused)
		assert.EqualValues(t, 3, n)
	}
	assert.Equal(t, outcome{data: "hi\n"}, readOnce(r.f))
	assert.Equal(t, "hi\r\n", r.screen())
	require.NoError(t, r.line.Close())
	_, err := r.f.ReadFrom(strings.NewReader("late"))
	assert.ErrorIs(t, err, syscall.EIO)
}
