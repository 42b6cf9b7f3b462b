package tty_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/softty/softty/jobctl"
	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty"
)

// sigioCatcher starts a process that, with its children, counts each SIGIO.
func sigioCatcher(t *testing.T) (*jobctl.Process, map[*jobctl.Process]int) {
	caught := map[*jobctl.Process]int{}
	p := must(new(jobctl.Table).Start(jobctl.Options{OnSignal: func(p *jobctl.Process, d jobctl.Delivery) {
		if d.Signal == jobctl.SIGIO {
			caught[p]++
		}
	}}))
	require.NoError(t, p.SetDisposition(jobctl.Catch, jobctl.SIGIO))
	return p, caught
}

func TestAGroupsSIGIOOutlivesTheProcessThatAskedForIt(t *testing.T) {
	leader, caught := sigioCatcher(t)
	leader.SetCredentials(jobctl.Credentials{Real: 7, Effective: 7, Saved: 7})
	term := must(tty.New(tty.Config{}))
	f := must(term.Open(leader, 0))
	asker, stranger := must(leader.Fork(jobctl.Options{})), must(leader.Fork(jobctl.Options{}))
	stranger.SetCredentials(jobctl.Credentials{Real: 8, Effective: 8, Saved: 8})
	dup := must(f.Dup(asker))
	require.NoError(t, dup.SetAsync(true))
	require.NoError(t, dup.Close())

	asker.ExitAsZombie()
	must(term.Line().Write([]byte("a\n")))
	require.NoError(t, asker.Reap())
	must(term.Line().Write([]byte("b\n")))
	assert.Equal(t, map[*jobctl.Process]int{leader: 2}, caught)
}

func TestTheFirstOpenerGetsEachFilesSIGIOWithoutAsyncForeground(t *testing.T) {
	first, caught := sigioCatcher(t)
	d := tty.Linux()
	d.AsyncForeground = false
	term := must(tty.New(tty.Config{Dialect: d}))
	must(term.Open(first, 0))
	f := must(term.Open(must(first.Fork(jobctl.Options{})), 0))
	assert.Equal(t, first.PID(), must(f.Owner()))
	require.NoError(t, f.SetAsync(true))
	must(term.Line().Write([]byte("a\n")))
	assert.Equal(t, map[*jobctl.Process]int{first: 1}, caught)
}

func TestAnHPUXMasterHasSIGIOAndSNBIO(t *testing.T) {
	p, caught := sigioCatcher(t)
	ptmx := tty.Ptmx{Config: tty.Config{Dialect: tty.HPUX11()}}
	m := must(ptmx.Open(p, 0))
	ioctl := func(r termios.Request, arg []byte) []byte {
		info, _ := termios.HPUX11ABI().Info(r)
		must(m.Ioctl(info.Number, arg))
		return arg
	}
	on := []byte{0, 0, 0, 1}
	ioctl(termios.FIOSNBIO, on)
	assert.Equal(t, tty.NonBlock, must(m.Flags()))
	assert.Equal(t, on, ioctl(termios.FIOGSNBIO, make([]byte, 4)))

	ioctl(termios.FIOSSAIOSTAT, on)
	require.NoError(t, m.SetLocked(false))
	must(must(m.OpenPeer(tty.NoCTTY)).Write([]byte("x")))
	assert.Equal(t, 1, caught[p])
}
