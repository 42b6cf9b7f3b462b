package tty_test

import (
	"context"
	"errors"
	"io"
	"net"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty"
)

func inFakeTime(t *testing.T, test func(*testing.T, *tty.Terminal, *tty.File)) {
	synctest.Test(t, func(t *testing.T) {
		term, err := tty.New(tty.Config{})
		require.NoError(t, err)
		defer func() { _ = term.Close() }()
		f, err := term.Open(nil, 0)
		require.NoError(t, err)
		test(t, term, f)
	})
}

func send(t *testing.T, w io.Writer, text string) {
	_, err := io.WriteString(w, text)
	assert.NoError(t, err)
}

func oneRead(t *testing.T, r io.Reader) string {
	buf := make([]byte, 100)
	n, err := r.Read(buf)
	require.NoError(t, err)
	return string(buf[:n])
}

func TestMakeRawAndRestore(t *testing.T) {
	inFakeTime(t, func(t *testing.T, term *tty.Terminal, f *tty.File) {
		restore, err := f.MakeRaw()
		require.NoError(t, err)
		send(t, term.Line(), "\x03\r")
		assert.Equal(t, "\x03\r", oneRead(t, f))
		require.NoError(t, restore())
		assert.Equal(t, termios.Default(), term.Attr())
		_, err = f.MakeRaw("loud")
		assert.ErrorContains(t, err, "loud")
		assert.Equal(t, termios.Default(), term.Attr())
		_, err = f.MakeRaw("opost")
		require.NoError(t, err)
		send(t, f, "\n")
		assert.Equal(t, "\r\n", oneRead(t, term.Line()))
	})
}

func TestCancelledReaderTakesNothing(t *testing.T) {
	inFakeTime(t, func(t *testing.T, term *tty.Terminal, f *tty.File) {
		ctx, cancel := context.WithCancel(t.Context())
		r := f.Reader(ctx)
		send(t, term.Line(), "first\r")
		assert.Equal(t, "first\n", oneRead(t, r))
		ended := make(chan error)
		read := func() {
			_, err := r.Read(make([]byte, 100))
			ended <- err
		}
		go read()
		go read()
		synctest.Wait()
		cancel()
		send(t, term.Line(), "second\r")
		go read()
		for range 3 {
			assert.ErrorIs(t, <-ended, context.Canceled)
		}
		assert.Equal(t, "second\n", oneRead(t, f))
	})
}

func TestPollFor(t *testing.T) {
	inFakeTime(t, func(t *testing.T, term *tty.Terminal, f *tty.File) {
		after := func(want tty.Readiness, timeout time.Duration) (tty.Readiness, time.Duration) {
			began := time.Now()
			return f.PollFor(want, timeout), time.Since(began)
		}
		check := func(ready tty.Readiness, took time.Duration) func(tty.Readiness, time.Duration) {
			return func(gotReady tty.Readiness, gotTook time.Duration) {
				t.Helper()
				assert.Equal(t, ready, gotReady)
				assert.Equal(t, took, gotTook)
			}
		}
		check(0, 0)(after(tty.Readable, 0))
		check(tty.Writable, 0)(after(tty.Readable|tty.Writable, -1))
		time.AfterFunc(time.Second, func() { send(t, term.Line(), "unfinished") })
		check(0, time.Minute)(after(tty.Readable, time.Minute))
		time.AfterFunc(time.Hour, func() { send(t, term.Line(), "\r") })
		check(tty.Readable, time.Hour)(after(tty.Readable, -1))
		assert.Equal(t, "unfinished\n", oneRead(t, f))

		for f.Poll()&tty.Writable != 0 {
			send(t, f, "x")
		}
		time.AfterFunc(time.Second, func() { _, _ = term.Line().Read(make([]byte, 1000)) })
		check(tty.Writable, time.Second)(after(tty.Writable, -1))
		time.AfterFunc(time.Second, func() { _ = f.Close() })
		check(tty.Hangup, time.Second)(after(0, -1))
	})
}

func TestSizes(t *testing.T) {
	inFakeTime(t, func(t *testing.T, term *tty.Terminal, _ *tty.File) {
		ctx, cancel := context.WithCancel(t.Context())
		sizes, others := term.Sizes(ctx), term.Sizes(t.Context())
		assert.Zero(t, <-sizes)
		for rows := range uint16(4) {
			term.SetWinsize(termios.Winsize{Rows: rows})
		}
		assert.EqualValues(t, 3, (<-sizes).Rows)
		assert.Empty(t, sizes)
		cancel()
		_, open := <-sizes
		assert.False(t, open)

		require.NoError(t, term.Close())
		for _, c := range []<-chan termios.Winsize{others, term.Sizes(t.Context())} {
			assert.EqualValues(t, 3, (<-c).Rows)
			_, open = <-c
			assert.False(t, open)
		}
	})
}

func TestJoinEndsWithEitherSide(t *testing.T) {
	failure := errors.New("told to stop")
	for name, c := range map[string]struct {
		end  func(*tty.Terminal, *tty.File, net.Conn, context.CancelCauseFunc)
		want error
	}{
		"program":    {func(_ *tty.Terminal, f *tty.File, _ net.Conn, _ context.CancelCauseFunc) { _ = f.Close() }, nil},
		"terminal":   {func(term *tty.Terminal, _ *tty.File, _ net.Conn, _ context.CancelCauseFunc) { _ = term.Close() }, nil},
		"connection": {func(_ *tty.Terminal, _ *tty.File, conn net.Conn, _ context.CancelCauseFunc) { _ = conn.Close() }, nil},
		"context":    {func(_ *tty.Terminal, _ *tty.File, _ net.Conn, cancel context.CancelCauseFunc) { cancel(failure) }, failure},
	} {
		t.Run(name, func(t *testing.T) {
			inFakeTime(t, func(t *testing.T, term *tty.Terminal, f *tty.File) {
				ctx, cancel := context.WithCancelCause(t.Context())
				defer cancel(nil)
				client, server := net.Pipe()
				defer func() { _ = server.Close() }()
				joined := make(chan error)
				go func() { joined <- term.Join(ctx, server) }()
				send(t, client, "ab\x7f\r")
				assert.Equal(t, "ab\b \b\r\n", oneRead(t, client))
				assert.Equal(t, "a\n", oneRead(t, f))
				c.end(term, f, client, cancel)
				assert.Equal(t, c.want, <-joined)
				assert.NotZero(t, f.Poll()&tty.Hangup)
			})
		})
	}
}

// halfClosing is like an SSH channel.
type halfClosing struct {
	io.Reader
	io.Writer
}

func (halfClosing) SendRequest(string, bool, []byte) (bool, error) { return true, nil }

func TestJoinKeepsAnSSHChannelAfterItsEOF(t *testing.T) {
	inFakeTime(t, func(t *testing.T, term *tty.Terminal, f *tty.File) {
		go func() {
			all, _ := io.ReadAll(f)
			time.Sleep(time.Hour)
			send(t, f, " got "+string(all))
			_ = f.Close()
		}()
		var screen strings.Builder
		require.NoError(t, term.Join(t.Context(), halfClosing{strings.NewReader("typed"), &screen}))
		assert.Equal(t, "typed got typed", screen.String())
	})
}
