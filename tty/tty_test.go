package tty_test

import (
	"bytes"
	"io"
	"os"
	"strings"
	"sync"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/softty/softty/jobctl"
	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty"
)

// rig is a terminal with one open File.
type rig struct {
	*testing.T
	term *tty.Terminal
	line *tty.Line
	f    *tty.File
}

func newRig(t *testing.T, c tty.Config, stty string) rig {
	term, err := tty.New(c)
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, term.Close()) })
	f, err := term.Open(nil, 0)
	require.NoError(t, err)
	r := rig{t, term, term.Line(), f}
	r.stty(stty)
	return r
}

// inBubble runs a test in fake time.
func inBubble(t *testing.T, c tty.Config, stty string, test func(rig)) {
	synctest.Test(t, func(t *testing.T) { test(newRig(t, c, stty)) })
}

func (r rig) ok(err error) {
	r.Helper()
	require.NoError(r, err)
}

func (r rig) stty(words string) {
	a, err := r.f.Attr()
	r.ok(err)
	r.ok(a.Stty(strings.Fields(words)...))
	r.ok(r.f.SetAttr(termios.Now, a))
}

func (r rig) press(keys string) {
	r.Helper()
	_, err := io.WriteString(r.line, keys)
	r.ok(err)
}

func (r rig) print(text string) {
	r.Helper()
	_, err := io.WriteString(r.f, text)
	r.ok(err)
}

// screen returns what can be read from the line without waiting.
func (r rig) screen() string {
	var all []byte
	for p := make([]byte, 4096); r.line.Poll()&tty.Readable != 0; {
		n, err := r.line.Read(p)
		if all = append(all, p[:n]...); err != nil {
			break
		}
	}
	return string(all)
}

// outcome is the result of one call.
type outcome struct {
	data string
	n    int
	err  error
}

func readOnce(r io.Reader) outcome {
	p := make([]byte, 8192)
	n, err := r.Read(p)
	return outcome{data: string(p[:n]), err: err}
}

func writeOnce(w io.Writer, text string) outcome {
	n, err := io.WriteString(w, text)
	return outcome{n: n, err: err}
}

// blocks starts a call that must block, inside a bubble.
func (r rig) blocks(call func() outcome) <-chan outcome {
	r.Helper()
	done := make(chan outcome, 1)
	go func() { done <- call() }()
	r.stillBlocked(done)
	return done
}

func (r rig) stillBlocked(done <-chan outcome) {
	r.Helper()
	synctest.Wait()
	require.Empty(r, done, "the call should be blocked")
}

func (r rig) blockedRead() <-chan outcome {
	return r.blocks(func() outcome { return readOnce(r.f) })
}

// watch records events other than Ready.
func (r rig) watch() func() []tty.Event {
	var mu sync.Mutex
	var events []tty.Event
	r.term.Watch(func(e tty.Event) {
		mu.Lock()
		defer mu.Unlock()
		if e.Kind != tty.Ready {
			events = append(events, e)
		}
	})
	return func() []tty.Event {
		mu.Lock()
		defer mu.Unlock()
		all := events
		events = nil
		return all
	}
}

func TestEditedLineAndEOF(t *testing.T) {
	inBubble(t, tty.Config{}, "", func(r rig) {
		read := r.blockedRead()
		r.press("ab\x7fc")
		r.stillBlocked(read)
		r.press("\r\x04x\r")
		assert.Equal(r, outcome{data: "ac\n"}, <-read)
		assert.Equal(r, outcome{err: io.EOF}, readOnce(r.f))
		assert.Equal(r, outcome{data: "x\n"}, readOnce(r.f), "EOF is not sticky")
		assert.Equal(r, "ab\b \bc\r\nx\r\n", r.screen())
	})
}

func TestBadArguments(t *testing.T) {
	_, err := tty.New(tty.Config{MaxCanon: 16<<20 + 1})
	assert.ErrorIs(t, err, syscall.EINVAL)
	_, err = tty.New(tty.Config{Dialect: &tty.Dialect{}})
	assert.ErrorIs(t, err, syscall.EINVAL)
	_, err = tty.LookupDialect("bsd")
	assert.ErrorContains(t, err, `"bsd"`)

	r := newRig(t, tty.Config{}, "")
	bad := termios.Default()
	bad.Cc[termios.VINTR] = 300
	_, openErr := r.term.Open(nil, 0x80)
	for _, err := range []error{
		openErr, r.f.SetAttr(9, termios.Default()), r.f.SetAttr(termios.Now, bad), r.f.Flush(3), r.f.Flow(4),
		r.f.SendBreak(-1), r.line.SendFault(0, 'x'), r.line.SetModem(termios.TIOCM_DTR, false),
	} {
		assert.ErrorIs(t, err, syscall.EINVAL)
	}
	assert.Equal(t, termios.Default(), r.term.Attr())
}

func TestMinTime(t *testing.T) {
	const tenth = 100 * time.Millisecond
	for _, name := range []string{"linux", "hpux9", "hpux11", "illumos"} {
		dialect, err := tty.LookupDialect(name)
		require.NoError(t, err)
		inBubble(t, tty.Config{Dialect: dialect}, "-icanon min 3 time 2", func(r rig) {
			read := r.blockedRead()
			time.Sleep(time.Hour) // the timer starts with the first byte
			r.press("a")
			time.Sleep(tenth)
			r.press("b")
			time.Sleep(2*tenth - 1)
			r.stillBlocked(read)
			time.Sleep(time.Nanosecond)
			synctest.Wait()
			require.Len(r, read, 1)
			assert.Equal(r, outcome{data: "ab"}, <-read)

			r.stty("min 3 time 0")
			read = r.blockedRead()
			r.press("ab")
			time.Sleep(time.Hour)
			r.stillBlocked(read)
			r.press("cd")
			assert.Equal(r, outcome{data: "abcd"}, <-read)

			r.stty("min 0 time 250")
			start := time.Now()
			assert.Equal(r, outcome{err: io.EOF}, readOnce(r.f))
			assert.Equal(r, 25*time.Second, time.Since(start))
			read = r.blockedRead()
			r.press("a")
			assert.Equal(r, outcome{data: "a"}, <-read)

			r.stty("min 0 time 0")
			assert.Equal(r, outcome{err: io.EOF}, readOnce(r.f))
			assert.Equal(r, 25*time.Second, time.Since(start))
		})
	}
}

// blockingCalls are the four transfers, each arranged so that it blocks.
func blockingCalls(r rig) map[string]func() outcome {
	flood := strings.Repeat("x\n", 200_000)
	return map[string]func() outcome{
		"File.Read":  func() outcome { return readOnce(r.f) },
		"Line.Read":  func() outcome { return readOnce(r.line) },
		"File.Write": func() outcome { return writeOnce(r.f, flood) },
		"Line.Write": func() outcome { return writeOnce(r.line, flood) },
	}
}

func TestDeadlines(t *testing.T) {
	for name := range blockingCalls(rig{}) {
		inBubble(t, tty.Config{}, "", func(r rig) {
			set := map[string]func(time.Time) error{
				"File.Read": r.f.SetReadDeadline, "File.Write": r.f.SetWriteDeadline,
				"Line.Read": r.line.SetReadDeadline, "Line.Write": r.line.SetWriteDeadline,
			}[name]
			done := r.blocks(blockingCalls(r)[name])
			r.ok(set(time.Now().Add(time.Second)))
			r.ok(set(time.Now().Add(time.Minute)))
			time.Sleep(time.Minute - 1)
			r.stillBlocked(done)
			time.Sleep(time.Nanosecond)
			assert.ErrorIs(r, (<-done).err, os.ErrDeadlineExceeded, name)
			assert.Equal(r, outcome{err: os.ErrDeadlineExceeded}, blockingCalls(r)[name](), name)
			r.ok(set(time.Time{}))
			r.blocks(blockingCalls(r)[name])
		})
	}
}

func TestCloseReleasesBlockedCalls(t *testing.T) {
	for _, c := range []struct {
		call, end string
		want      error
	}{
		{"File.Read", "File", os.ErrClosed}, {"File.Write", "File", os.ErrClosed},
		{"Line.Read", "File", io.EOF},
		{"File.Read", "Line", io.EOF}, {"File.Write", "Line", syscall.EIO},
		{"Line.Read", "Line", os.ErrClosed}, {"Line.Write", "Line", os.ErrClosed},
		{"File.Read", "Terminal", os.ErrClosed}, {"File.Write", "Terminal", os.ErrClosed},
		{"Line.Read", "Terminal", os.ErrClosed}, {"Line.Write", "Terminal", os.ErrClosed},
	} {
		inBubble(t, tty.Config{}, "", func(r rig) {
			first, second := r.blocks(blockingCalls(r)[c.call]), r.blocks(blockingCalls(r)[c.call])
			r.ok(map[string]io.Closer{"File": r.f, "Line": r.line, "Terminal": r.term}[c.end].Close())
			assert.ErrorIs(r, (<-first).err, c.want, c)
			assert.ErrorIs(r, (<-second).err, c.want, c)
		})
	}
}

func TestInterruptedReadKeepsItsBytes(t *testing.T) {
	inBubble(t, tty.Config{}, "-icanon min 5", func(r rig) {
		r.press("ab")
		r.ok(r.f.SetDeadline(time.Now().Add(time.Second)))
		assert.Equal(r, outcome{data: "ab"}, readOnce(r.f))
	})
}

func TestNonblockingPrecedence(t *testing.T) {
	flood := strings.Repeat("x", 200_000)
	for _, c := range []struct {
		dialect     *tty.Dialect
		flags       tty.OpenFlag
		snbio       bool
		read, write error
	}{
		{tty.Linux(), tty.NonBlock, false, syscall.EAGAIN, syscall.EAGAIN},
		{tty.Linux(), tty.NoDelay, false, syscall.EAGAIN, syscall.EAGAIN},
		{tty.HPUX9(), tty.NonBlock | tty.NoDelay, true, syscall.EAGAIN, syscall.EAGAIN},
		{tty.HPUX9(), tty.NoDelay, true, io.EOF, io.ErrShortWrite},
		{tty.HPUX11(), 0, true, syscall.EAGAIN, syscall.EAGAIN},
		{tty.Illumos(), tty.NonBlock, false, syscall.EAGAIN, syscall.EAGAIN},
		{tty.Illumos(), tty.NoDelay, false, io.EOF, os.ErrDeadlineExceeded}, // the write blocks
	} {
		inBubble(t, tty.Config{Dialect: c.dialect}, "icanon", func(r rig) {
			r.ok(r.f.SetFlags(c.flags))
			r.ok(r.f.SetSNBIO(c.snbio))
			r.ok(r.f.SetDeadline(time.Now().Add(time.Second)))
			assert.Equal(r, outcome{err: c.read}, readOnce(r.f))
			wrote := writeOnce(r.f, flood)
			assert.ErrorIs(r, wrote.err, c.write)
			assert.Len(r, r.screen(), wrote.n, "the count is what was taken")
		})
	}
}

func TestNonblockingLine(t *testing.T) {
	r := newRig(t, tty.Config{}, "raw -echo")
	r.line.SetNonblock(true)
	assert.Equal(t, outcome{err: syscall.EAGAIN}, readOnce(r.line))
	assert.Equal(t, outcome{n: 20 << 10, err: syscall.EAGAIN}, writeOnce(r.line, strings.Repeat("x", 50_000)))
}

func TestSetAttrDrainsAndFlushes(t *testing.T) {
	inBubble(t, tty.Config{}, "-echo", func(r rig) {
		r.press("typed\r\x13")
		r.print("held")
		queued, err := r.f.OutputLen()
		r.ok(err)
		assert.Equal(r, 4, queued)

		done := r.blocks(func() outcome { return outcome{err: r.f.SetAttr(termios.Flush, termios.Default())} })
		assert.Zero(r, r.term.Attr().Lflag&termios.ECHO)
		assert.Empty(r, r.screen())
		r.press("\x11")
		r.ok((<-done).err)
		unread, err := r.f.InputLen()
		r.ok(err)
		assert.Zero(r, unread)
		assert.Equal(r, termios.Default(), r.term.Attr())
		assert.Equal(r, "held", r.screen())
	})
}

func TestInterruptDiscardsTheBacklog(t *testing.T) {
	r := newRig(t, tty.Config{}, "")
	r.print(strings.Repeat("x", 50_000))
	r.press("\x03")
	assert.Equal(t, strings.Repeat("x", 4096)+"^C", r.screen())
	assert.EqualValues(t, 50_000-4096, r.term.Dropped().Flushed)
}

func TestStartGetsPastAFullQueue(t *testing.T) {
	inBubble(t, tty.Config{}, "-echo", func(r rig) {
		r.press("\x13")
		r.print("held")
		r.blocks(func() outcome { return writeOnce(r.line, strings.Repeat("x\r", 50_000)) })
		assert.Empty(r, r.screen())
		r.blocks(func() outcome { return writeOnce(r.line, "\x11") })
		assert.Equal(r, "held", r.screen())
	})
}

func TestWaitingStartOutlastsAnEarlierWritersStop(t *testing.T) {
	inBubble(t, tty.Config{}, "raw -echo ixon", func(r rig) {
		fill := strings.Repeat("x", 5000)
		r.blocks(func() outcome { return writeOnce(r.line, fill+"\x13"+strings.Repeat(fill, 10)) })
		r.blocks(func() outcome { return writeOnce(r.line, "\x11") })
		_, err := r.f.Read(make([]byte, 4000)) // makes room for the STOP, but not for the START
		r.ok(err)
		synctest.Wait()
		r.print("shown")
		assert.Equal(r, "shown", r.screen())
	})
}

func TestScreenThatIsNeverRead(t *testing.T) {
	inBubble(t, tty.Config{}, "", func(r rig) {
		const lines = 200_000
		read := make(chan int64)
		go func() {
			n, _ := io.Copy(io.Discard, r.f) // ends at EOF
			read <- n
		}()
		start := time.Now()
		r.press(strings.Repeat("abcd\r", lines) + "\x04")
		assert.EqualValues(r, 5*lines, <-read)
		assert.Equal(r, 200*time.Millisecond, time.Since(start))
		assert.Less(r, len(r.screen()), 300<<10)
		assert.Positive(r, r.term.Dropped().Echo)
	})
}

func TestSlowScreenLosesNoEcho(t *testing.T) {
	inBubble(t, tty.Config{}, "", func(r rig) {
		const lines = 200_000
		go func() { _, _ = io.Copy(io.Discard, r.f) }() // ends at Close
		go writeOnce(r.line, strings.Repeat("abcd\r", lines))
		var shown bytes.Buffer
		for shown.Len() < 6*lines {
			time.Sleep(50 * time.Millisecond)
			shown.WriteString(readOnce(r.line).data)
		}
		assert.True(r, shown.String() == strings.Repeat("abcd\r\n", lines))
	})
}

func TestHandlersMayCallBack(t *testing.T) {
	var r rig
	var signals []jobctl.Signal
	r = newRig(t, tty.Config{OnSignal: func(s jobctl.Signal) {
		signals = append(signals, s)
		if s == jobctl.SIGINT {
			r.print("!")
			r.press("\x1c")
		}
	}}, "noflsh")
	r.press("\x03\x1a")
	r.term.SetWinsize(termios.Winsize{Rows: 24, Cols: 80})
	r.term.SetWinsize(termios.Winsize{Rows: 24, Cols: 80})
	assert.Equal(t, []jobctl.Signal{jobctl.SIGINT, jobctl.SIGQUIT, jobctl.SIGTSTP, jobctl.SIGWINCH}, signals)
	assert.Equal(t, `^C^Z!^\`, r.screen())
}

func TestWatchTellsWhatPacketModeWould(t *testing.T) {
	r := newRig(t, tty.Config{}, "")
	events := r.watch()
	r.stty("-echo")
	r.ok(r.f.Flush(termios.TCIOFLUSH))
	r.press("\x13")
	r.press("\x11")
	r.ok(r.f.SendBreak(0))
	assert.Equal(t, []tty.Event{
		{Kind: tty.AttrChanged}, {Kind: tty.InputFlushed}, {Kind: tty.OutputFlushed},
		{Kind: tty.OutputStopped}, {Kind: tty.OutputStarted}, {Kind: tty.BreakStarted}, {Kind: tty.BreakEnded},
	}, events())
}

func TestPollAndReady(t *testing.T) {
	r := newRig(t, tty.Config{}, "-echo")
	kicks := 0
	cancel := r.term.Watch(func(e tty.Event) {
		if e.Kind == tty.Ready {
			kicks++
		}
	})
	r.press("ab")
	assert.Equal(t, tty.Writable, r.f.Poll())
	assert.Zero(t, kicks)
	r.press("\r")
	assert.Equal(t, tty.Readable|tty.Writable, r.f.Poll())
	assert.Equal(t, 1, kicks)

	r.stty("-icanon min 5")
	assert.Equal(t, tty.Writable, r.f.Poll(), "below MIN")
	r.ok(r.f.SetFlags(tty.NonBlock))
	writeOnce(r.f, strings.Repeat("x", 100_000))
	assert.Zero(t, r.f.Poll())
	kicks = 0
	r.screen()
	assert.Equal(t, tty.Writable, r.f.Poll())
	assert.Equal(t, 1, kicks)

	cancel()
	r.ok(r.line.Close())
	assert.Equal(t, 1, kicks)
	assert.NotZero(t, r.f.Poll()&tty.Hangup)
}

func TestCloseWrite(t *testing.T) {
	inBubble(t, tty.Config{}, "", func(r rig) {
		r.press("one\rtw")
		r.ok(r.line.CloseWrite())
		assert.Equal(r, outcome{data: "one\n"}, readOnce(r.f))
		assert.Equal(r, outcome{data: "tw"}, readOnce(r.f))
		assert.Equal(r, outcome{err: io.EOF}, readOnce(r.f))
		r.stty("raw")
		assert.Equal(r, outcome{err: io.EOF}, readOnce(r.f))
		assert.ErrorIs(r, writeOnce(r.line, "x").err, io.ErrClosedPipe)
	})
}

func TestTraceHidesPasswords(t *testing.T) {
	var log strings.Builder
	r := newRig(t, tty.Config{Trace: &log}, "")
	r.press("a\x7f\x03")
	r.stty("-echo erase ^H")
	r.press("hunter2\r")
	assert.Equal(t, `key 'a'    stored
key ^?     erase
key ^C     signal
input flushed
output flushed
signal SIGINT
settings: erase ^H -echo
keys with echo off: 8 (hidden)
`, log.String())

	log.Reset()
	newRig(t, tty.Config{Trace: &log, TraceSecrets: true}, "-echo").press("h")
	assert.Contains(t, log.String(), "key 'h'")
}
