//go:build linux && (amd64 || arm64)

package tty_test

import (
	"encoding/binary"
	"errors"
	"math/rand/v2"
	"os"
	"os/exec"
	"os/signal"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"
	"unsafe"

	"github.com/creack/pty"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"

	"github.com/softty/softty/internal/dev/testenv"
	"github.com/softty/softty/jobctl"
	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty"
)

// ioctlTwins is a kernel pty and a Terminal that get the same requests.
type ioctlTwins struct {
	t      *testing.T
	master *os.File
	fd     uintptr
	term   *tty.Terminal
	file   *tty.File
	ours   *tty.Master
	ioctl  func(number uint32, arg []byte) error // of the end that fd is
}

func newIoctlTwins(t *testing.T, p *jobctl.Process) ioctlTwins {
	master, slave, err := pty.Open()
	require.NoError(t, err)
	ours, err := (&tty.Ptmx{Config: tty.Config{AllowInject: true}}).Open(p, 0)
	require.NoError(t, err)
	require.NoError(t, ours.SetLocked(false))
	term := ours.Terminal()
	t.Cleanup(func() {
		_ = master.Close() // a test of hangup has closed it already
		assert.NoError(t, errors.Join(slave.Close(), term.Close()))
	})
	file, err := term.Open(p, tty.NoCTTY)
	require.NoError(t, err)
	return ioctlTwins{t, master, slave.Fd(), term, file, ours, file.Ioctl}
}

// onMaster returns twins whose requests go to the masters.
func (w ioctlTwins) onMaster() ioctlTwins {
	w.fd, w.ioctl = w.master.Fd(), func(number uint32, arg []byte) error {
		_, err := w.ours.Ioctl(number, arg)
		return err
	}
	return w
}

func (w ioctlTwins) kernel(info termios.RequestInfo, arg []byte) syscall.Errno {
	var errno syscall.Errno
	if info.Arg == termios.ArgValue {
		_, _, errno = syscall.Syscall(syscall.SYS_IOCTL, w.fd, uintptr(info.Number), uintptr(binary.LittleEndian.Uint32(arg)))
	} else {
		_, _, errno = syscall.Syscall(syscall.SYS_IOCTL, w.fd, uintptr(info.Number), uintptr(unsafe.Pointer(&arg[0])))
	}
	if errno == syscall.EINTR { // the runtime's own signals end a break
		return w.kernel(info, arg)
	}
	return errno
}

// both makes a request of each side, and returns the answer on which they agree.
// The argument is padded, to catch a write past its end.
func (w ioctlTwins) both(r termios.Request, arg []byte) ([]byte, syscall.Errno) {
	w.t.Helper()
	info, _ := termios.LinuxABI().Info(r)
	theirs := append(slices.Clone(arg), slices.Repeat([]byte{0xa5}, 64-len(arg))...)
	ours := slices.Clone(theirs)
	want, got := w.kernel(info, theirs), syscall.Errno(0)
	if err := w.ioctl(info.Number, ours); err != nil {
		require.ErrorAs(w.t, err, &got)
	}
	require.Equal(w.t, want, got, "%v %x: the kernel says %q, we say %q", r, arg, want, got)
	require.Equal(w.t, theirs, ours, "%v", r)
	return ours[:info.Size], got
}

func ioctlInt(n int) []byte { return binary.LittleEndian.AppendUint32(nil, uint32(n)) }

// try asks only that the two agree.
func (w ioctlTwins) try(r termios.Request, n int) {
	w.t.Helper()
	_, _ = w.both(r, ioctlInt(n))
}

func (w ioctlTwins) expect(want syscall.Errno, r termios.Request, arg []byte) {
	w.t.Helper()
	_, errno := w.both(r, arg)
	require.Equal(w.t, want, errno, r.String())
}

func (w ioctlTwins) do(r termios.Request, n int) {
	w.t.Helper()
	w.expect(0, r, ioctlInt(n))
}

func (w ioctlTwins) get(r termios.Request) []byte {
	w.t.Helper()
	arg, errno := w.both(r, nil)
	require.Zero(w.t, errno, r.String())
	return arg
}

// typeLine types a line of two bytes, and waits until the kernel has it.
func (w ioctlTwins) typeLine() {
	before := int(w.get(termios.FIONREAD)[0])
	_, err := w.master.WriteString("a\n")
	require.NoError(w.t, err)
	_, err = w.term.Line().Write([]byte("a\n"))
	require.NoError(w.t, err)
	require.Eventually(w.t, func() bool {
		n, err := unix.IoctlGetInt(int(w.fd), unix.TIOCINQ)
		return err == nil && n == before+2
	}, time.Minute, time.Millisecond)
}

// randomLinuxSettings returns an argument for set. It avoids only what a pty
// does not store as given, and the differences that docs/ioctls.md lists.
func randomLinuxSettings(r *rand.Rand, set termios.RequestInfo, old []byte) []byte {
	arg := make([]byte, set.Size)
	for i := range arg {
		arg[i] = byte(r.Uint32()) * byte(min(r.IntN(8), 1))
	}
	cflag := r.Uint32()&^unix.PARENB | unix.CS8 | unix.CREAD
	for i, shift := range []int{unix.IBSHIFT, 0} { // in the order of c_ispeed and c_ospeed
		if r.IntN(3) == 0 {
			cflag = cflag&^(unix.CBAUD<<shift) | unix.BOTHER<<shift
		}
		speed := binary.LittleEndian.Uint32(old[36+4*i:])
		if set.Size == len(old) {
			speed = r.Uint32() | 1
			binary.LittleEndian.PutUint32(arg[36+4*i:], speed)
		}
		if cflag>>shift&unix.CBAUD == unix.BOTHER && (speed%2 == 0 || speed == 75) {
			cflag |= 1 << shift // BOTHER would stand for a speed that has a code
		}
	}
	if set.Size < 36 {
		binary.LittleEndian.PutUint16(arg[4:], uint16(cflag))
		return arg
	}
	binary.LittleEndian.PutUint32(arg[8:], cflag)
	arg[34], arg[35] = 0, 0 // the two unused slots of c_cc
	return arg
}

func TestIoctlSettingsMatchTheKernel(t *testing.T) {
	w, r := newIoctlTwins(t, nil), rand.New(rand.NewPCG(1, 2))
	setters := slices.DeleteFunc(termios.LinuxABI().Requests(), func(info termios.RequestInfo) bool {
		return !info.Settings || info.Arg != termios.ArgIn || info.Request == termios.TIOCSETD
	})
	require.Len(t, setters, 9)
	ends := []ioctlTwins{w, w.onMaster()}
	for range 5000 {
		w := ends[r.IntN(2)]
		w.get(termios.TCGETS)
		w.get(termios.TIOCGSOFTCAR)
		w.get(termios.TCGETA)
		set := setters[r.IntN(len(setters))]
		w.expect(0, set.Request, randomLinuxSettings(r, set, w.get(termios.TCGETS2)))
	}
}

func TestIoctlFlushesMatchTheKernel(t *testing.T) {
	w := newIoctlTwins(t, nil)
	for get, setters := range map[termios.Request][]termios.Request{
		termios.TCGETS:  {termios.TCSETS, termios.TCSETSW, termios.TCSETSF},
		termios.TCGETS2: {termios.TCSETS2, termios.TCSETSW2, termios.TCSETSF2},
		termios.TCGETA:  {termios.TCSETA, termios.TCSETAW, termios.TCSETAF},
	} {
		for _, set := range setters {
			w.typeLine()
			w.expect(0, set, w.get(get))
			w.get(termios.FIONREAD)
		}
	}
	for _, n := range []int{1, 0, 2, 3, -1, 256} {
		w.typeLine()
		w.try(termios.TCFLSH, n)
		w.get(termios.FIONREAD)
		w.get(termios.TIOCOUTQ)
	}
}

func TestIoctlValuesMatchTheKernel(t *testing.T) {
	w := newIoctlTwins(t, nil)
	for _, n := range []int{0, 1, 2, 3, 4, 256, -1, 0} {
		for _, r := range []termios.Request{termios.TCSBRK, termios.TCSBRKP, termios.TIOCSBRK, termios.TIOCCBRK, termios.TCXONC} {
			w.try(r, n)
		}
		w.do(termios.TIOCSSOFTCAR, n)
		w.get(termios.TIOCGSOFTCAR)
		w.get(termios.TCGETS)
		w.do(termios.TIOCSWINSZ, n)
		w.get(termios.TIOCGWINSZ)

		w.do(termios.FIONBIO, n)
		w.do(termios.FIOASYNC, n)
		theirs, err := unix.FcntlInt(w.fd, unix.F_GETFL, 0)
		require.NoError(t, err)
		flags, err := w.file.Flags()
		require.NoError(t, err)
		assert.Equal(t, theirs&unix.O_NONBLOCK != 0, flags&tty.NonBlock != 0)
		async, err := w.file.Async()
		require.NoError(t, err)
		assert.Equal(t, theirs&unix.O_ASYNC != 0, async)
	}
	for _, r := range []termios.Request{termios.FIOCLEX, termios.FIONCLEX, termios.FIOCLEX} {
		w.do(r, 0)
		theirs, err := unix.FcntlInt(w.fd, unix.F_GETFD, 0)
		require.NoError(t, err)
		assert.Equal(t, theirs&unix.FD_CLOEXEC != 0, must(w.file.CloseOnExec()))
	}
	for _, n := range []int{0, -1, 1000} {
		w.try(termios.TIOCSETD, n)
		w.get(termios.TIOCGETD)
	}
	for _, r := range []termios.Request{termios.TIOCEXCL, termios.TIOCNXCL} {
		w.do(r, 0)
		w.get(termios.TIOCGEXCL)
	}
	unknown := termios.RequestInfo{Number: 0x54ff}
	assert.ErrorIs(t, w.file.Ioctl(unknown.Number, nil), w.kernel(unknown, make([]byte, 64)))
}

// everyPtyRequest makes the requests that any user can make of a pty.
func (w ioctlTwins) everyPtyRequest(except ...termios.Request) {
	w.t.Helper()
	for _, info := range termios.LinuxABI().Requests() {
		switch info.Request {
		case termios.TIOCMGET, termios.TIOCMSET, termios.TIOCMBIS, termios.TIOCMBIC, termios.TIOCMIWAIT,
			termios.TIOCGSERIAL, termios.TIOCSSERIAL, termios.TIOCGRS485, termios.TIOCSRS485, termios.TIOCGICOUNT, termios.TIOCSERGETLSR,
			termios.TIOCCONS, termios.TIOCSTI, termios.TIOCVHANGUP:
		default:
			if !slices.Contains(except, info.Request) {
				w.try(info.Request, 0)
			}
		}
	}
}

func TestIoctlAfterHangupMatchesTheKernel(t *testing.T) {
	w := newIoctlTwins(t, nil)
	require.NoError(t, w.master.Close())
	require.NoError(t, w.term.Line().Close())
	w.everyPtyRequest()
	w.expect(syscall.EIO, termios.TIOCVHANGUP, ioctlInt(0))
	w.expect(syscall.ENOTTY, termios.FIOASYNC, ioctlInt(1))
}

func TestIoctlValuesOnTheMasterMatchTheKernel(t *testing.T) {
	slave := newIoctlTwins(t, nil)
	w := slave.onMaster()
	for _, n := range []int{0, 1, 2, 3, 4, 20, 258, -1, 0} {
		for _, r := range []termios.Request{
			termios.TCSBRK, termios.TCSBRKP, termios.TIOCSBRK, termios.TIOCCBRK, termios.TCXONC, termios.TCFLSH,
			termios.TIOCSIG, termios.TIOCPKT, termios.TIOCSPTLCK, termios.TIOCSSOFTCAR, termios.TIOCSWINSZ,
			termios.TIOCMGET, termios.TIOCNOTTY, termios.TIOCGPGRP, termios.TIOCGSID,
		} {
			w.try(r, n)
		}
		for _, r := range []termios.Request{termios.TIOCGPKT, termios.TIOCGPTLCK, termios.TIOCGWINSZ, termios.TCGETS} {
			w.get(r)
			slave.try(r, 0)
		}
		for _, r := range []termios.Request{termios.TIOCSIG, termios.TIOCPKT, termios.TIOCSPTLCK, termios.TIOCGPTN, termios.TIOCGPTPEER} {
			slave.try(r, n)
		}
		w.do(termios.FIONBIO, n)
		assert.Equal(t, must(unix.FcntlInt(w.fd, unix.F_GETFL, 0))&unix.O_NONBLOCK != 0, must(w.ours.Flags()) == tty.NonBlock)
	}
	for _, n := range []int{0, -1, 1000} {
		w.try(termios.TIOCSETD, n)
		w.get(termios.TIOCGETD)
	}
	for _, r := range []termios.Request{termios.TIOCEXCL, termios.TIOCNXCL} {
		w.do(r, 0)
		w.get(termios.TIOCGEXCL)
		slave.get(termios.TIOCGEXCL)
	}
}

// inOwnSession reports whether the test is a session leader. If not, it runs it again as one.
func inOwnSession(t *testing.T) bool {
	const inSession = "SOFTTY_TEST_IOCTL_SESSION"
	if os.Getenv(inSession) != "" {
		return true
	}
	cmd := exec.Command(os.Args[0], "-test.run=^"+t.Name()+"$", "-test.v", "-test.timeout=5m")
	cmd.Env, cmd.SysProcAttr = append(os.Environ(), inSession+"=1"), &syscall.SysProcAttr{Setsid: true}
	out, err := cmd.CombinedOutput()
	require.NoError(t, err, "%s", out)
	if strings.Contains(string(out), "--- SKIP") {
		t.Skipf("%s", out)
	}
	require.Contains(t, string(out), "--- PASS: "+t.Name())
	return false
}

// The requests of job control need a session, so this test runs itself in one.
func TestIoctlInASessionMatchesTheKernel(t *testing.T) {
	cat := testenv.Program(t, "cat")
	if !inOwnSession(t) {
		return
	}
	// Catching these also undoes an ignore that the test may have inherited.
	signal.Notify(make(chan os.Signal, 1), syscall.SIGHUP, syscall.SIGTTOU)
	pid := os.Getpid()
	leader, err := new(jobctl.Table).Start(jobctl.Options{PID: jobctl.PID(pid)})
	require.NoError(t, err)
	require.NoError(t, leader.SetDisposition(jobctl.Catch, jobctl.SIGHUP, jobctl.SIGTTOU))
	w := newIoctlTwins(t, leader)
	groups := func() {
		t.Helper()
		for _, end := range []ioctlTwins{w, w.onMaster()} {
			end.try(termios.TIOCGPGRP, 0)
			end.try(termios.TIOCGSID, 0)
			end.try(termios.TIOCSPGRP, pid)
		}
	}
	groups()
	w.expect(syscall.ENOTTY, termios.TIOCNOTTY, ioctlInt(0))
	w.do(termios.TIOCSCTTY, 0)
	groups()
	w.expect(syscall.EINVAL, termios.TIOCSPGRP, ioctlInt(-1))
	w.expect(syscall.ESRCH, termios.TIOCSPGRP, ioctlInt(1<<30))

	// Most kernels keep TIOCSTI for root.
	inject, _ := termios.LinuxABI().Info(termios.TIOCSTI)
	if w.kernel(inject, []byte("a")) == 0 {
		require.NoError(t, w.file.Inject('a'))
		w.do(termios.TIOCSTI, '\n')
		assert.Equal(t, byte(2), w.get(termios.FIONREAD)[0])
	}

	// With a job in the foreground, the leader's orphaned group gets EIO from
	// each request that makes the background check.
	job := exec.Command(cat)
	job.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	_, err = job.StdinPipe() // it waits here until it is hung up, or this process ends
	require.NoError(t, err)
	require.NoError(t, job.Start())
	model, err := leader.Fork(jobctl.Options{PID: jobctl.PID(job.Process.Pid)})
	require.NoError(t, err)
	require.NoError(t, model.Setpgid(0, 0))
	require.NoError(t, model.Exec())
	w.do(termios.TIOCSPGRP, job.Process.Pid)
	w.expect(syscall.EIO, termios.TCFLSH, ioctlInt(9))
	w.everyPtyRequest(termios.TIOCNOTTY)
	w.onMaster().everyPtyRequest(termios.TIOCGPTN, termios.TIOCGPTPEER) // whose results are the system's own

	w.do(termios.TIOCNOTTY, 0)
	groups()
	assert.EqualError(t, job.Wait(), "signal: hangup")
	assert.Equal(t, jobctl.SIGHUP, model.Killed())
}
