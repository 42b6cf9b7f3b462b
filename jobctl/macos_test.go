package jobctl

import (
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestMacOSAcquiresOnlyByRequest(t *testing.T) {
	l := &login{T: t, table: Table{Rules: MacOS()}, term: NewTerminal(MacOS(), nil)}
	l.shell = l.start()
	l.term.Open(l.shell, false)
	assert.Nil(t, l.shell.Terminal())
	require.NoError(t, l.term.Acquire(l.shell, false))
	assert.Same(t, l.term, l.shell.Terminal())

	job, stranger := l.foregroundJob(), l.start()
	require.ErrorIs(t, l.term.SetForeground(l.shell, 9999), syscall.EINVAL)
	require.ErrorIs(t, l.term.SetForeground(l.shell, l.fork(job).PID()), syscall.EINVAL, "a process, but no group")
	require.ErrorIs(t, l.term.SetForeground(l.shell, stranger.PID()), syscall.EPERM)

	l.term.Hangup()
	l.delivered("1 SIGHUP terminate")
}
