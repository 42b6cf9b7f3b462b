package jobctl

import (
	"fmt"
	"sync"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestNames(t *testing.T) {
	for sig, want := range map[Signal]string{
		SIGHUP: "SIGHUP", SIGKILL: "SIGKILL", SIGTERM: "SIGTERM", SIGTTOU: "SIGTTOU", SIGWINCH: "SIGWINCH",
		SIGIO: "SIGIO", 31: "SIGSYS", SIGINFO: "SIGINFO", 0: "signal 0", 40: "signal 40", 255: "signal 255",
	} {
		assert.Equal(t, want, sig.String())
	}
	assert.Equal(t, "effect 9", Effect(9).String())
}

func TestDefaultActions(t *testing.T) {
	for sig, want := range map[Signal][]string{
		SIGHUP: {"2 SIGHUP terminate"}, SIGIO: {"2 SIGIO terminate"}, 64: {"2 signal 64 terminate"},
		SIGSTOP: {"2 SIGSTOP stop"}, SIGTSTP: {"2 SIGTSTP stop"}, SIGTTIN: {"2 SIGTTIN stop"},
		SIGCHLD: nil, SIGCONT: nil, SIGWINCH: nil, SIGINFO: nil, 0: nil, 200: nil,
	} {
		l := newLogin(t, Linux())
		l.job().Signal(sig)
		l.delivered(want...)
	}
}

func TestOnlyCaughtAndFatalSignalsInterrupt(t *testing.T) {
	l := newLogin(t, Linux())
	p := l.job()
	require.NoError(t, p.SetDisposition(Ignore, SIGINT))
	require.NoError(t, p.SetDisposition(Catch, SIGINFO))
	require.NoError(t, p.Block(SIGQUIT))
	changes := 0
	cancel := p.Watch(func() { changes++ })
	for _, sig := range []Signal{SIGINT, SIGQUIT, SIGWINCH, SIGTSTP, SIGCONT} {
		p.Signal(sig)
	}
	assert.Zero(t, p.Interrupts())
	assert.Equal(t, 2, changes)
	p.Signal(SIGINFO)
	p.Signal(SIGTERM)
	assert.EqualValues(t, 2, p.Interrupts())
	assert.Equal(t, 4, changes)
	cancel()
	p.Exit()
	assert.EqualValues(t, 3, p.Interrupts())
	assert.Equal(t, 4, changes)
}

func TestBlockedSignalsStayPending(t *testing.T) {
	l := newLogin(t, Linux())
	p := l.job()
	require.NoError(t, p.Block(SIGINT, SIGQUIT, SIGWINCH, SIGSTOP))
	assert.False(t, p.Blocked(SIGSTOP))
	for _, sig := range []Signal{SIGWINCH, SIGINT, SIGINT, SIGQUIT} {
		p.Signal(sig)
	}
	assert.Equal(t, []Signal{SIGINT, SIGQUIT, SIGWINCH}, p.Pending())
	assert.Empty(t, l.fork(p).Pending())
	require.NoError(t, p.SetDisposition(Ignore, SIGQUIT))
	require.NoError(t, p.SetDisposition(Catch, SIGINT, SIGQUIT, SIGWINCH))
	l.delivered()
	require.NoError(t, p.Unblock(SIGINT, SIGQUIT, SIGWINCH))
	l.delivered("2 SIGINT caught", "2 SIGWINCH caught")
}

func TestStoppedProcessKeepsSignalsUntilContinued(t *testing.T) {
	l := newLogin(t, Linux())
	p := l.job()
	require.NoError(t, l.shell.SetDisposition(Catch, SIGCHLD))
	require.NoError(t, p.SetDisposition(Catch, SIGINT, SIGCONT))
	for _, sig := range []Signal{SIGTSTP, SIGINT, SIGTTIN} {
		p.Signal(sig)
	}
	l.delivered("2 SIGTSTP stop", "1 SIGCHLD caught")
	p.Signal(SIGCONT)
	l.delivered("2 SIGCONT continue", "2 SIGINT caught", "2 SIGCONT caught", "1 SIGCHLD caught")
	assert.False(t, p.Stopped(), "SIGCONT discards a pending stop")
}

func TestSIGKILLEndsAStoppedProcess(t *testing.T) {
	l := newLogin(t, Linux())
	p := l.job()
	for _, sig := range []Signal{SIGSTOP, SIGTERM, SIGKILL, SIGSTOP} {
		p.Signal(sig)
	}
	l.delivered("2 SIGSTOP stop", "2 SIGKILL terminate")
	assert.Equal(t, SIGKILL, p.Killed())
	assert.False(t, p.Stopped())
	assert.ErrorIs(t, errOf(p.Fork(Options{})), syscall.EINTR)
	assert.ErrorIs(t, errOf(l.term.Access(p, Read, false)), syscall.EINTR)
}

func TestOnlySIGSTOPStopsAnOrphan(t *testing.T) {
	l := newLogin(t, Linux())
	for _, sig := range []Signal{SIGTSTP, SIGTTIN, SIGTTOU, SIGSTOP} {
		l.shell.Signal(sig)
	}
	l.delivered("1 SIGSTOP stop")
}

func TestBadSignalChangesNothing(t *testing.T) {
	p := newLogin(t, Linux()).shell
	for _, bad := range []Signal{0, 66, SIGKILL, SIGSTOP} {
		assert.ErrorIs(t, p.SetDisposition(Catch, SIGINT, bad), syscall.EINVAL)
	}
	assert.ErrorIs(t, p.SetDisposition(7, SIGINT), syscall.EINVAL)
	assert.ErrorIs(t, p.Block(SIGINT, 255), syscall.EINVAL)
	assert.ErrorIs(t, p.Kill(0, 255), syscall.EINVAL)
	assert.Equal(t, Default, p.Disposition(SIGINT))
	assert.Equal(t, Default, p.Disposition(255))
	assert.False(t, p.Blocked(SIGINT))
}

func TestKillTargets(t *testing.T) {
	l := newLogin(t, Linux())
	require.NoError(t, l.shell.SetDisposition(Catch, SIGINT))
	require.NoError(t, l.shell.AdoptOrphans())
	job := l.job()
	l.fork(job)
	l.job()
	for pid, want := range map[PID][]string{
		3: {"3 SIGINT caught"}, -4: {"4 SIGINT caught"},
		0: {"2 SIGINT caught", "3 SIGINT caught"}, -1: {"3 SIGINT caught", "4 SIGINT caught"},
	} {
		require.NoError(t, job.Kill(pid, 0))
		require.NoError(t, job.Kill(pid, SIGINT))
		l.delivered(want...)
	}
	for _, pid := range []PID{9, -3, -1 << 31} {
		assert.ErrorIs(t, job.Kill(pid, SIGINT), syscall.ESRCH)
	}
}

func TestPermissionToSignal(t *testing.T) {
	for _, c := range []struct {
		from, to    Credentials
		kill, owner error
	}{
		{from: Credentials{1, 0, 1}, to: Credentials{7, 8, 9}},
		{from: Credentials{7, 2, 3}, to: Credentials{7, 8, 9}},
		{from: Credentials{1, 9, 3}, to: Credentials{7, 8, 9}},
		{Credentials{8, 2, 3}, Credentials{7, 8, 9}, syscall.EPERM, nil},
		{Credentials{0, 2, 7}, Credentials{7, 8, 9}, syscall.EPERM, syscall.EPERM},
	} {
		l := newLogin(t, HPUX())
		p, q := l.job(), l.job()
		grandchild := l.fork(l.fork(p))
		p.SetCredentials(c.from)
		q.SetCredentials(c.to)
		grandchild.SetCredentials(c.to)
		assert.ErrorIs(t, p.Kill(q.PID(), 0), c.kill, c)
		assert.NoError(t, p.Kill(q.PID(), SIGCONT), "same session")
		assert.ErrorIs(t, errOf(p.SignalTarget(q.PID())), c.owner, c)
		assert.NoError(t, errOf(p.SignalTarget(grandchild.PID())))
		assert.ErrorIs(t, errOf(p.SignalTarget(99)), syscall.ESRCH)
	}
}

func TestDeliveriesQueueInOrderBehindABusyCallback(t *testing.T) {
	var table Table
	var got []Effect
	entered, release := make(chan struct{}), make(chan struct{})
	p, err := table.Start(Options{OnSignal: func(_ *Process, d Delivery) {
		if got = append(got, d.Effect); len(got) == 1 {
			close(entered)
			<-release
		}
	}})
	require.NoError(t, err)
	var wg sync.WaitGroup
	wg.Go(func() { p.Signal(SIGSTOP) })
	<-entered
	for range 1000 {
		p.Signal(SIGCONT)
		p.Signal(SIGSTOP)
	}
	p.Signal(SIGCONT)
	close(release)
	wg.Wait()
	assert.Equal(t, []Effect{Stop, Stop, Continue}, got)
}

func TestEnumsPrintTheirNames(t *testing.T) {
	assert.Equal(t, "read write modify modify foreground operation 4", fmt.Sprint(Read, Write, Modify, ModifyForeground, Op(4)))
	assert.Equal(t, "default ignore catch disposition 3", fmt.Sprint(Default, Ignore, Catch, Disposition(3)))
	assert.Equal(t, "caught stop continue terminate effect 0", fmt.Sprint(Caught, Stop, Continue, Terminate, Effect(0)))
}
