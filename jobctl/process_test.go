package jobctl

import (
	"math"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestChosenIDs(t *testing.T) {
	l := newLogin(t, Linux())
	leader, err := l.table.Start(Options{PID: 2})
	require.NoError(t, err)
	job := l.fork(leader)
	assert.EqualValues(t, 3, job.PID())
	require.NoError(t, job.Setpgid(0, 0))
	last := l.fork(job)
	leader.Exit()
	job.Exit()
	for _, pid := range []PID{2, 3, 4} { // a session, a group, a process
		assert.ErrorIs(t, errOf(l.shell.Fork(Options{PID: pid})), syscall.EEXIST)
	}
	assert.ErrorIs(t, errOf(l.table.Start(Options{PID: -1})), syscall.EINVAL)
	last.Exit()
	again, err := l.shell.Fork(Options{PID: 2})
	require.NoError(t, err)
	leader.Exit()
	assert.Same(t, again, l.table.Lookup(2))

	l.table.lastPID = math.MaxInt32
	assert.EqualValues(t, 3, l.start().PID(), "ids wrap around")
}

func TestForkInheritsAndExecResets(t *testing.T) {
	l := newLogin(t, Linux())
	require.NoError(t, l.shell.SetDisposition(Catch, SIGINT))
	require.NoError(t, l.shell.SetDisposition(Ignore, SIGQUIT))
	require.NoError(t, l.shell.Block(SIGHUP))
	l.shell.SetCredentials(Credentials{1, 2, 3})
	p := l.fork(l.shell)
	assert.Equal(t, Catch, p.Disposition(SIGINT))
	require.NoError(t, p.Exec())
	assert.Equal(t, Default, p.Disposition(SIGINT))
	assert.Equal(t, Ignore, p.Disposition(SIGQUIT))
	assert.True(t, p.Blocked(SIGHUP))
	assert.Equal(t, Credentials{1, 2, 3}, p.Credentials())
	assert.False(t, p.Privileged())
	assert.Same(t, l.term, p.Terminal())
	assert.Equal(t, []PID{1, 1}, []PID{p.PGID(), p.SID()})
}

func TestSetpgidAndSetsidErrors(t *testing.T) {
	l := newLogin(t, Linux())
	job, execed, daemon := l.job(), l.job(), l.fork(l.shell)
	require.NoError(t, execed.Exec())
	require.NoError(t, daemon.Setsid())
	assert.Nil(t, daemon.Terminal())
	assert.ErrorIs(t, job.Setsid(), syscall.EPERM)
	assert.ErrorIs(t, job.Setpgid(0, -1), syscall.EINVAL)
	assert.ErrorIs(t, job.Setpgid(execed.PID(), 0), syscall.ESRCH)
	assert.ErrorIs(t, job.Setpgid(0, daemon.PID()), syscall.EPERM)
	assert.ErrorIs(t, job.Setpgid(0, 99), syscall.EPERM)
	assert.ErrorIs(t, l.shell.Setpgid(0, job.PID()), syscall.EPERM)
	assert.ErrorIs(t, l.shell.Setpgid(daemon.PID(), 0), syscall.EPERM)
	assert.ErrorIs(t, l.shell.Setpgid(execed.PID(), job.PID()), syscall.EACCES)
	assert.NoError(t, execed.Setpgid(0, job.PID()))
}

func TestNewlyOrphanedStoppedGroup(t *testing.T) {
	const stopped, running = "4 SIGCONT continue,4 SIGHUP caught,4 SIGCONT caught", "5 SIGCONT caught"
	const everyone = "5 SIGHUP caught," + running + "," + stopped
	sparing := Linux()
	sparing.OrphanHangupReachesAll = false
	for rules, want := range map[Rules]string{
		Linux(): everyone, HPUX(): everyone, Illumos(): everyone, {}: everyone, sparing: stopped + "," + running,
	} {
		l := newLogin(t, rules)
		require.NoError(t, l.shell.SetDisposition(Catch, SIGHUP, SIGCONT))
		first, second := l.job(), l.fork(l.shell)
		require.NoError(t, second.Setpgid(0, first.PID()))
		l.fork(first).Signal(SIGTSTP)
		l.fork(first)
		first.Exit()
		l.delivered("4 SIGTSTP stop")
		second.Exit()
		l.delivered(strings.Split(want, ",")...)
	}
}

func TestReparenting(t *testing.T) {
	l := newLogin(t, Linux())
	parent := l.job()
	child := l.fork(parent)
	child.Signal(SIGSTOP)
	assert.ErrorIs(t, parent.AdoptOrphans(), syscall.EPERM)
	require.NoError(t, l.shell.AdoptOrphans())
	parent.Exit()
	assert.Same(t, l.shell, child.Parent())
	assert.False(t, child.Orphaned(), "its new parent is in the session")
	l.delivered("3 SIGSTOP stop")
	l.shell.Exit()
	assert.Nil(t, child.Parent())
	l.delivered("3 SIGCONT continue", "3 SIGHUP terminate")
}

func TestCallsOfAnExitedProcess(t *testing.T) {
	l := newLogin(t, Linux())
	p := l.job()
	p.Exit()
	for i, err := range []error{
		errOf(p.Fork(Options{})), p.Exec(), p.Setsid(), p.Setpgid(0, 0), p.Kill(1, SIGINT), p.Block(SIGINT),
		p.SetDisposition(Catch, SIGINT), p.AdoptOrphans(), errOf(p.SignalTarget(1)), l.term.Acquire(p, true),
		l.term.Release(p), l.term.SetForeground(p, 1), errOf(l.term.Foreground(p)), errOf(l.term.Session(p)),
		errOf(p.Getpgid(1)), errOf(p.Getsid(1)),
	} {
		assert.ErrorIs(t, err, syscall.ESRCH, "call %d", i)
	}
	p.Signal(SIGKILL)
	l.delivered()
	assert.Zero(t, p.PGID())
	assert.Zero(t, p.SID())
	assert.Nil(t, p.Terminal())
}
