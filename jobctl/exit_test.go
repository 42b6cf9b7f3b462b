package jobctl

import (
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestZombieKeepsItsGroupUntilReaped(t *testing.T) {
	for _, rules := range []Rules{Linux(), HPUX(), Illumos()} {
		l := newLogin(t, rules)
		first := l.job()
		assert.ErrorIs(t, first.Reap(), syscall.ECHILD, "it still runs")
		first.ExitAsZombie()
		first.Exit()
		first.ExitAsZombie()
		assert.True(t, first.Exited() && first.Zombie())
		assert.Equal(t, []PID{2, 1}, []PID{first.PGID(), first.SID()})
		assert.Same(t, first, l.table.Lookup(2))
		assert.Same(t, l.shell, first.Parent())
		assert.Nil(t, first.Terminal())
		assert.Equal(t, 1, l.table.Len())
		assert.ErrorIs(t, first.Setpgid(0, 1), syscall.ESRCH)
		assert.ErrorIs(t, errOf(l.shell.Fork(Options{PID: 2})), syscall.EEXIST)
		assert.NoError(t, l.term.SetForeground(l.shell, 2))
		assert.NoError(t, errOf(l.term.Foreground(l.shell)))
		assert.NoError(t, l.shell.Kill(-2, SIGKILL))
		second := l.fork(l.shell)
		assert.NoError(t, l.shell.Setpgid(second.PID(), 2))
		second.Exit()
		l.delivered()

		require.NoError(t, first.Reap())
		assert.ErrorIs(t, first.Reap(), syscall.ECHILD)
		assert.False(t, first.Zombie())
		assert.Zero(t, first.PGID())
		assert.ErrorIs(t, l.shell.Kill(2, 0), syscall.ESRCH)
		assert.ErrorIs(t, l.shell.Kill(-2, 0), syscall.ESRCH)
		assert.NoError(t, errOf(l.shell.Fork(Options{PID: 2})))
	}
}

func TestZombieKeepsItsOwner(t *testing.T) {
	l := newLogin(t, Linux())
	job := l.job()
	job.ExitAsZombie()
	l.shell.SetCredentials(Credentials{7, 7, 7})
	assert.ErrorIs(t, l.shell.Kill(job.PID(), SIGTERM), syscall.EPERM)
}

func TestZombiesThatNobodyWaitsFor(t *testing.T) {
	l := newLogin(t, Linux())
	parent := l.job()
	early, late := l.fork(parent), l.fork(parent)
	early.ExitAsZombie()
	parent.Exit()
	late.ExitAsZombie()
	assert.False(t, early.Zombie(), "its parent left it")
	assert.False(t, late.Zombie(), "it had no parent")

	require.NoError(t, l.shell.SetDisposition(Ignore, SIGCHLD))
	l.job().ExitAsZombie()
	l.shell.ExitAsZombie()
	require.NoError(t, l.shell.Reap(), "the host started it")
	assert.Empty(t, l.table.processes)
}

func TestInitHearsOfAdoptedZombies(t *testing.T) {
	l := newLogin(t, Linux())
	first := l.start()
	require.NoError(t, first.AdoptOrphans())
	require.NoError(t, first.SetDisposition(Catch, SIGCHLD))
	job := l.job()
	job.ExitAsZombie()
	l.delivered()
	l.shell.Exit()
	l.delivered("2 SIGCHLD caught")
	assert.Same(t, first, job.Parent())
	assert.NoError(t, job.Reap())
}

func TestGetpgidAndGetsid(t *testing.T) {
	l := newLogin(t, Linux())
	job, stranger, gone := l.job(), l.start(), l.job()
	gone.Exit()
	for pid, want := range map[PID][2]PID{0: {2, 1}, 1: {1, 1}, stranger.PID(): {3, 3}} {
		pgid, err := job.Getpgid(pid)
		require.NoError(t, err)
		sid, err := job.Getsid(pid)
		require.NoError(t, err)
		assert.Equal(t, want, [2]PID{pgid, sid})
	}
	for _, pid := range []PID{-1, gone.PID(), 99} {
		assert.ErrorIs(t, errOf(job.Getpgid(pid)), syscall.ESRCH)
		assert.ErrorIs(t, errOf(job.Getsid(pid)), syscall.ESRCH)
	}
}
