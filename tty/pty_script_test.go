package tty_test

import (
	"encoding/binary"
	"errors"
	"io"
	"maps"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/softty/softty/jobctl"
	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty"
)

// ptySystem is what the pty scenarios need of softty, or of a kernel: a session leader
// that catches every signal, and whose descriptors never block.
type ptySystem interface {
	openMaster() ptyEnd
	openSlave(number int, flags tty.OpenFlag) (ptyEnd, error)
	vhangup() error
	pid() int
	privileged() bool
	// caught returns the signals since the last call, sorted and without repeats. A
	// kernel's first waits for the wanted ones.
	caught(want []jobctl.Signal) []jobctl.Signal
	// soon reports whether ok holds now or, on a kernel, comes to.
	soon(ok func() bool) bool
}

type ptyEnd interface {
	io.ReadWriteCloser
	Poll() tty.Readiness
	ioctl(info termios.RequestInfo, arg []byte) (peer ptyEnd, err error)
	CloseOnExec() (bool, error)
}

type softPtys struct {
	t       *testing.T
	ptmx    tty.Ptmx
	proc    *jobctl.Process
	signals map[jobctl.Signal]bool
}

var ptySignals = []jobctl.Signal{
	jobctl.SIGHUP, jobctl.SIGINT, jobctl.SIGQUIT, jobctl.SIGCONT, jobctl.SIGTSTP, jobctl.SIGWINCH, jobctl.SIGIO,
}

func newSoftPtys(t *testing.T) *softPtys {
	s := &softPtys{t: t, signals: map[jobctl.Signal]bool{}}
	s.proc = must(new(jobctl.Table).Start(jobctl.Options{OnSignal: func(_ *jobctl.Process, d jobctl.Delivery) {
		s.signals[d.Signal] = true
	}}))
	require.NoError(t, s.proc.SetDisposition(jobctl.Catch, ptySignals...))
	return s
}

type (
	softMaster struct{ *tty.Master }
	softSlave  struct{ *tty.File }
)

func (m softMaster) ioctl(info termios.RequestInfo, arg []byte) (ptyEnd, error) {
	peer, err := m.Ioctl(info.Number, arg)
	return softSlave{peer}, err
}

func (f softSlave) ioctl(info termios.RequestInfo, arg []byte) (ptyEnd, error) {
	return nil, f.Ioctl(info.Number, arg)
}

func (s *softPtys) openMaster() ptyEnd {
	m, err := s.ptmx.Open(s.proc, tty.NonBlock)
	require.NoError(s.t, err)
	return softMaster{m}
}

func (s *softPtys) openSlave(number int, flags tty.OpenFlag) (ptyEnd, error) {
	f, err := s.ptmx.OpenSlave(number, s.proc, flags|tty.NonBlock)
	return softSlave{f}, err
}

func (s *softPtys) vhangup() error           { return tty.VhangupControlling(s.proc) }
func (s *softPtys) pid() int                 { return int(s.proc.PID()) }
func (s *softPtys) privileged() bool         { return true }
func (s *softPtys) soon(ok func() bool) bool { return ok() }

func (s *softPtys) caught([]jobctl.Signal) []jobctl.Signal {
	defer clear(s.signals)
	return slices.Sorted(maps.Keys(s.signals))
}

// ptyRun is one scenario on one system.
type ptyRun struct {
	*testing.T
	sys ptySystem
}

// ptyFD is a descriptor whose methods assert.
type ptyFD struct {
	ptyRun
	end ptyEnd
}

func (r ptyRun) keep(end ptyEnd) ptyFD {
	r.Cleanup(func() { _ = end.Close() }) // the scenario may have closed it
	return ptyFD{r, end}
}

func (r ptyRun) master() ptyFD { return r.keep(r.sys.openMaster()) }

// pair returns a new pty, with the given stty words applied.
func (r ptyRun) pair(words string) (m, s ptyFD) {
	m = r.master()
	m.do(termios.TIOCSPTLCK, 0)
	s = m.slave(tty.NoCTTY)
	s.stty(termios.TCSETS, words)
	return m, s
}

func (r ptyRun) caught(want ...jobctl.Signal) {
	r.Helper()
	require.Equal(r, want, r.sys.caught(want))
}

func (d ptyFD) slave(flags tty.OpenFlag) ptyFD {
	d.Helper()
	end, err := d.sys.openSlave(d.get(termios.TIOCGPTN), flags)
	require.NoError(d, err)
	return d.keep(end)
}

func (d ptyFD) request(r termios.Request, arg []byte) (ptyEnd, error) {
	info, _ := termios.LinuxABI().Info(r)
	return d.end.ioctl(info, arg)
}

func (d ptyFD) try(r termios.Request, n int) error {
	_, err := d.request(r, binary.LittleEndian.AppendUint64(nil, uint64(n)))
	return err
}

func (d ptyFD) do(r termios.Request, n int) {
	d.Helper()
	require.NoError(d, d.try(r, n), r.String())
}

func (d ptyFD) get(r termios.Request) int {
	d.Helper()
	arg := make([]byte, 4)
	_, err := d.request(r, arg)
	require.NoError(d, err, r.String())
	return int(binary.LittleEndian.Uint32(arg))
}

func (d ptyFD) peer(linuxFlags int) (ptyFD, error) {
	end, err := d.request(termios.TIOCGPTPEER, binary.LittleEndian.AppendUint32(nil, uint32(linuxFlags)))
	if err != nil {
		return ptyFD{}, err
	}
	return d.keep(end), nil
}

func (d ptyFD) settings() []byte {
	d.Helper()
	arg := make([]byte, 36)
	_, err := d.request(termios.TCGETS, arg)
	require.NoError(d, err)
	return arg
}

func (d ptyFD) stty(set termios.Request, words string) {
	d.Helper()
	abi, arg, a := termios.LinuxABI(), d.settings(), termios.Default()
	require.NoError(d, errors.Join(abi.Apply(set, &a, arg), a.Stty(strings.Fields(words)...), abi.Encode(termios.TCGETS, a, arg)))
	_, err := d.request(set, arg)
	require.NoError(d, err)
}

func (d ptyFD) write(text string) {
	d.Helper()
	require.Equal(d, outcome{n: len(text)}, writeOnce(d.end, text))
}

func (d ptyFD) close() { require.NoError(d, d.end.Close()) }

// holds waits for FIONREAD to be n.
func (d ptyFD) holds(n int) {
	d.Helper()
	if !d.sys.soon(func() bool { return d.get(termios.FIONREAD) == n }) {
		require.Equal(d, n, d.get(termios.FIONREAD), "FIONREAD")
	}
}

func (d ptyFD) polls(want tty.Readiness) {
	d.Helper()
	if !d.sys.soon(func() bool { return d.end.Poll() == want }) {
		require.Equal(d, want.String(), d.end.Poll().String())
	}
}

// reads expects want from one read with a buffer of that size.
func (d ptyFD) reads(size int, want string) {
	d.Helper()
	p := make([]byte, size)
	n, err := d.end.Read(p)
	require.NoError(d, err)
	require.Equal(d, want, string(p[:n]))
}

// yields expects want from as many reads as it takes, and then nothing.
func (d ptyFD) yields(want string) {
	d.Helper()
	var got string
	d.sys.soon(func() bool {
		for {
			read := readOnce(d.end)
			if got += read.data; read.err != nil {
				return len(got) >= len(want)
			}
		}
	})
	require.True(d, got == want, "got %d bytes, not %d, ending in %q", len(got), len(want), got[max(0, len(got)-20):])
	d.readFails(syscall.EAGAIN)
}

func (d ptyFD) readFails(want error) {
	d.Helper()
	assert.ErrorIs(d, readOnce(d.end).err, want)
}

func (d ptyFD) writeFails(want error) {
	d.Helper()
	assert.ErrorIs(d, writeOnce(d.end, "x").err, want)
}

// reports expects a packet that is a status.
func (d ptyFD) reports(want tty.PacketStatus) {
	d.Helper()
	var got tty.PacketStatus
	d.sys.soon(func() bool { // a kernel may give the bits of one key in two reads
		if ready := d.end.Poll(); ready&tty.Priority != 0 {
			packet := readOnce(d.end).data
			require.NotZero(d, ready&tty.Readable)
			require.Len(d, packet, 1)
			got |= tty.PacketStatus(packet[0])
		}
		return got&want == want
	})
	require.Equal(d, want.String(), got.String())
}

func TestPtyScenarios(t *testing.T) {
	for name, scenario := range ptyScenarios {
		t.Run(name, func(t *testing.T) { scenario(ptyRun{t, newSoftPtys(t)}) })
	}
}
