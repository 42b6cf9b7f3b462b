package jobctl

import (
	"math"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var systems = map[string]Rules{"linux": Linux(), "hpux": HPUX(), "illumos": Illumos(), "v7": V7()}

func TestCheckAccess(t *testing.T) {
	background := Caller{Background: true}
	ignoring := Caller{Background: true, Ignoring: true}
	blockingOrphan := Caller{Background: true, Blocking: true, Orphaned: true}
	orphan := Caller{Background: true, Orphaned: true}
	vforked := Caller{Background: true, Vforked: true}
	for _, c := range []struct {
		system string
		caller Caller
		op     Op
		tostop bool
		sig    Signal
		err    error
	}{
		{"linux", Caller{Orphaned: true}, Read, true, 0, nil},
		{"linux", background, Read, false, SIGTTIN, nil},
		{"linux", background, Write, false, 0, nil},
		{"linux", background, Write, true, SIGTTOU, nil},
		{"linux", background, Modify, false, SIGTTOU, nil},
		{"linux", ignoring, Read, false, 0, syscall.EIO},
		{"linux", ignoring, Write, true, 0, nil},
		{"linux", blockingOrphan, Modify, true, 0, nil},
		{"linux", orphan, Read, false, 0, syscall.EIO},
		{"linux", orphan, Write, false, 0, nil},
		{"linux", orphan, Write, true, 0, syscall.EIO},
		{"linux", orphan, ModifyForeground, false, 0, syscall.ENOTTY},
		{"linux", vforked, Read, false, SIGTTIN, nil},
		{"linux", background, 9, false, 0, syscall.EINVAL},
		{"hpux", orphan, ModifyForeground, false, 0, syscall.EIO},
		{"hpux", vforked, Read, false, 0, syscall.EIO},
		{"hpux", vforked, Write, true, 0, nil},
		{"illumos", background, Modify, false, 0, nil},
		{"illumos", orphan, ModifyForeground, false, 0, nil},
		{"illumos", background, ModifyForeground, true, SIGTTOU, nil},
		{"v7", background, Read, true, 0, nil},
	} {
		sig, err := CheckAccess(systems[c.system], c.caller, c.op, c.tostop)
		assert.Equal(t, c.sig, sig, "%+v", c)
		assert.ErrorIs(t, err, c.err, "%+v", c)
	}
}

func TestAccessSignalsTheWholeGroupOnItsOwnTerminalOnly(t *testing.T) {
	l := newLogin(t, Linux())
	job := l.job()
	l.fork(job)
	signalled, err := NewTerminal(Linux(), nil).Access(job, Read, true)
	require.NoError(t, err)
	assert.False(t, signalled)
	signalled, err = l.term.Access(job, Read, false)
	require.NoError(t, err)
	assert.True(t, signalled)
	l.delivered("2 SIGTTIN stop", "3 SIGTTIN stop")
}

func TestHangupThenLeaderExit(t *testing.T) {
	for name, want := range map[string]struct {
		hangup, exit []string
		revoked      bool
	}{
		"linux":   {[]string{"1 SIGHUP caught", "1 SIGCONT caught"}, []string{"2 SIGHUP caught", "2 SIGCONT caught"}, false},
		"hpux":    {[]string{"1 SIGHUP caught"}, []string{"2 SIGHUP caught"}, true},
		"illumos": {[]string{"1 SIGHUP caught", "2 SIGTSTP caught"}, []string{"2 SIGHUP caught"}, false},
	} {
		t.Run(name, func(t *testing.T) {
			l := newLogin(t, systems[name])
			revoked := false
			l.term.OnRevoke(func() { revoked = l.table.Len() == 2 })
			require.NoError(t, l.shell.SetDisposition(Catch, SIGHUP, SIGCONT, SIGTSTP))
			job := l.foregroundJob()
			l.job()
			l.term.Hangup()
			l.delivered(want.hangup...)
			l.shell.Exit()
			l.delivered(want.exit...)
			assert.Equal(t, want.revoked, revoked)
			assert.Nil(t, job.Terminal())
			assert.NoError(t, l.term.Acquire(l.start(), false))
		})
	}
}

func TestAcquire(t *testing.T) {
	l := newLogin(t, Linux())
	job, other := l.job(), l.start()
	foreign := newLogin(t, Linux()).start()
	assert.NoError(t, l.term.Acquire(l.shell, false))
	assert.ErrorIs(t, NewTerminal(Linux(), nil).Acquire(l.shell, false), syscall.EPERM)
	for _, p := range []*Process{nil, job, foreign} {
		assert.ErrorIs(t, l.term.Acquire(p, true), syscall.EPERM)
	}
	assert.ErrorIs(t, l.term.Acquire(other, false), syscall.EPERM)
	other.SetCredentials(Credentials{Effective: 1})
	assert.ErrorIs(t, l.term.Acquire(other, true), syscall.EPERM)
	other.SetCredentials(Credentials{})
	require.NoError(t, l.term.Acquire(other, true))
	assert.Nil(t, job.Terminal())
	l.shell.Exit()
	l.delivered()
	assert.Same(t, l.term, other.Terminal())
}

func TestWhoHasTheTerminal(t *testing.T) {
	for name, sessionWide := range map[string]bool{"linux": false, "hpux": true, "illumos": true} {
		l := newLogin(t, systems[name])
		leader, term := l.start(), NewTerminal(systems[name], nil)
		elder := l.fork(leader)
		term.Open(elder, false)
		term.Open(leader, true)
		assert.Nil(t, leader.Terminal())
		term.Open(leader, false)
		assert.Equal(t, sessionWide, elder.Terminal() == term, name)
		younger := l.fork(leader)
		assert.Equal(t, sessionWide, term.Release(younger) != nil, name)
		assert.Equal(t, sessionWide, younger.Terminal() == term, name)
		term.LastClose()
		assert.Equal(t, name == "hpux", leader.Terminal() == nil, name)
	}
}

func TestGroupRequestErrors(t *testing.T) {
	const enotty, eacces, einval, eperm, esrch = syscall.ENOTTY, syscall.EACCES, syscall.EINVAL, syscall.EPERM, syscall.ESRCH
	for name, want := range map[string][]error{
		"linux":   {enotty, enotty, enotty, enotty, nil, einval, esrch, esrch, eperm, nil, einval, einval, esrch},
		"hpux":    {enotty, nil, enotty, eacces, eacces, einval, einval, eperm, eperm, eperm, einval, einval, eperm},
		"illumos": {nil, nil, enotty, enotty, nil, enotty, eperm, eperm, eperm, eperm, eperm, eperm, eperm},
	} {
		l := newLogin(t, systems[name])
		free, outsider := NewTerminal(systems[name], nil), l.start()
		l.foregroundJob().Exit()
		for i, err := range []error{
			errOf(l.term.Foreground(outsider)),
			errOf(l.term.Session(outsider)),
			errOf(free.Foreground(outsider)),
			errOf(free.Session(outsider)),
			errOf(l.term.Foreground(l.shell)),
			l.term.SetForeground(outsider, -1),
			l.term.SetForeground(l.shell, 0),
			l.term.SetForeground(l.shell, 99),
			l.term.SetForeground(l.shell, outsider.PID()),
			l.term.SetForeground(l.shell, l.fork(l.shell).PID()),
			l.term.SetForeground(l.shell, -1),
			l.term.SetForeground(l.shell, math.MinInt32),
			l.term.SetForeground(l.shell, math.MaxInt32),
		} {
			assert.ErrorIs(t, err, want[i], "%s, call %d", name, i)
		}
	}
}

func TestSessionless(t *testing.T) {
	l := newLogin(t, V7())
	require.NoError(t, l.shell.SetDisposition(Catch, SIGINT, SIGHUP))
	job, stranger := l.job(), l.fork(l.start())
	require.NoError(t, stranger.SetDisposition(Catch, SIGINT, SIGHUP))
	l.term.Open(stranger, false)
	NewTerminal(V7(), nil).Open(stranger, false)
	l.term.Signal(SIGINT)
	l.delivered("1 SIGINT caught", "2 SIGINT caught", "4 SIGINT caught")
	assert.ErrorIs(t, errOf(l.term.Foreground(job)), syscall.ENOTTY)
	l.shell.Exit()
	l.delivered()
	l.term.Hangup()
	l.delivered("2 SIGHUP caught", "4 SIGHUP caught")

	l.term.LastClose()
	assert.Same(t, l.term, job.Terminal())
	l.term.Open(l.start(), false)
	job.Exit()
	stranger.Exit()
	l.term.Signal(SIGINT)
	l.delivered("5 SIGINT terminate")
}
