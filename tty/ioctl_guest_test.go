package tty_test

import (
	"bytes"
	"strings"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/softty/softty/jobctl"
	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty"
)

// guest is a process that speaks to its terminal through Ioctl.
type guest struct {
	t    testing.TB
	abi  *termios.ABI
	term *tty.Terminal
	proc *jobctl.Process
	file *tty.File
}

func guestDialects(t testing.TB) []*tty.Dialect {
	var dialects []*tty.Dialect
	for name := range strings.FieldsSeq(everyDialect) {
		d, err := tty.LookupDialect(name)
		require.NoError(t, err)
		dialects = append(dialects, d)
	}
	return dialects
}

// newGuest starts a session on a cooked terminal.
func newGuest(t testing.TB, c tty.Config) guest {
	c.Attr = &c.Dialect.Cooked
	term, err := tty.New(c)
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, term.Close()) })
	proc, err := new(jobctl.Table).Start(jobctl.Options{PID: 0x1234})
	require.NoError(t, err)
	file, err := term.Open(proc, 0)
	require.NoError(t, err)
	if c.Dialect.Jobs.OpenNeverAcquires {
		require.NoError(t, file.Acquire(false))
	}
	return guest{t, c.Dialect.ABI, term, proc, file}
}

// withEachGuest runs test, in fake time, in each dialect that has r.
func withEachGuest(t *testing.T, r termios.Request, c tty.Config, test func(*testing.T, guest)) {
	for _, c.Dialect = range guestDialects(t) {
		if _, ok := c.Dialect.ABI.Info(r); ok {
			t.Run(c.Dialect.Name+"/"+r.String(), func(t *testing.T) {
				synctest.Test(t, func(t *testing.T) { test(t, newGuest(t, c)) })
			})
		}
	}
}

// background returns a child in a group of its own, which catches SIGTTOU.
func (g guest) background() guest {
	child, err := g.proc.Fork(jobctl.Options{})
	require.NoError(g.t, err)
	require.NoError(g.t, child.Setpgid(0, 0))
	require.NoError(g.t, child.SetDisposition(jobctl.Catch, jobctl.SIGTTOU))
	g.proc = child
	g.file, err = g.file.Dup(child)
	require.NoError(g.t, err)
	return g
}

func (g guest) info(r termios.Request) termios.RequestInfo {
	info, ok := g.abi.Info(r)
	require.True(g.t, ok, "%v has no %v", g.abi, r)
	return info
}

func (g guest) call(r termios.Request, arg []byte) error { return g.file.Ioctl(g.info(r).Number, arg) }

func (g guest) try(r termios.Request, n int32) error {
	arg := make([]byte, 4)
	g.abi.ByteOrder().PutUint32(arg, uint32(n))
	return g.call(r, arg)
}

func (g guest) do(r termios.Request, n int32) {
	g.t.Helper()
	require.NoError(g.t, g.try(r, n), r.String())
}

func (g guest) get(r termios.Request) []byte {
	g.t.Helper()
	arg := bytes.Repeat([]byte{0xa5}, g.info(r).Size)
	require.NoError(g.t, g.call(r, arg), r.String())
	return arg
}

func (g guest) int(r termios.Request) int { return int(g.abi.ByteOrder().Uint32(g.get(r))) }

// queue leaves two bytes unread, and three unsent.
func (g guest) queue() {
	_, err := g.term.Line().Write([]byte("a\r"))
	require.NoError(g.t, err)
	if g.term.Dialect().UnreadIsUnsent { // the echo would count too
		require.NoError(g.t, g.file.Flush(termios.TCOFLUSH))
	}
	require.NoError(g.t, g.file.Flow(termios.TCOOFF))
	_, err = g.file.Write([]byte("out"))
	require.NoError(g.t, err)
}

func (g guest) queued() (in, out int) {
	in, err := g.file.InputLen()
	require.NoError(g.t, err)
	out, err = g.file.OutputLen()
	require.NoError(g.t, err)
	return in, out
}

func (g guest) stty(words string) termios.Termios {
	a := g.term.Attr()
	require.NoError(g.t, a.Stty(strings.Fields(words)...))
	return a
}

// events collects the kinds of the later events, but for Ready.
func (g guest) events() *[]tty.EventKind {
	var kinds []tty.EventKind
	g.term.Watch(func(e tty.Event) {
		if e.Kind != tty.Ready {
			kinds = append(kinds, e.Kind)
		}
	})
	return &kinds
}
