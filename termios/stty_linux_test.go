//go:build linux && (amd64 || arm64)

package termios_test

import (
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/creack/pty"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"

	"github.com/softty/softty/internal/dev/testenv"
	"github.com/softty/softty/termios"
)

// realStty is GNU stty on a kernel pty.
type realStty struct {
	t     *testing.T
	path  string
	slave *os.File
}

func newRealStty(t *testing.T) realStty {
	master, slave, err := pty.Open()
	require.NoError(t, err)
	t.Cleanup(func() {
		assert.NoError(t, slave.Close())
		assert.NoError(t, master.Close())
	})
	s := realStty{t, testenv.Program(t, "stty"), slave}
	if version, _ := s.run("--version"); !strings.Contains(version, "GNU coreutils") {
		testenv.Missing(t, "GNU stty")
	}
	return s
}

func (s realStty) run(words ...string) (string, error) {
	cmd := exec.Command(s.path, words...)
	cmd.Stdin, cmd.Env = s.slave, []string{"LC_ALL=C", "COLUMNS=80"}
	out, err := cmd.CombinedOutput()
	return strings.TrimSuffix(string(out), "\n"), err
}

func (s realStty) get() termios.Termios {
	u, err := unix.IoctlGetTermios(int(s.slave.Fd()), unix.TCGETS2)
	require.NoError(s.t, err)
	return termios.FromUnix(u)
}

// set returns the settings that the pty took.
func (s realStty) set(a termios.Termios) termios.Termios {
	require.NoError(s.t, unix.IoctlSetTermios(int(s.slave.Fd()), unix.TCSETS2, a.Unix()))
	return s.get()
}

// compare plays words on both sides, from the same start.
func (s realStty) compare(start termios.Termios, words ...string) {
	s.t.Helper()
	ours := s.set(start)
	out, _ := s.run(words...)
	theirs := s.get()
	err := ours.Stty(words...)
	refused := strings.Contains(out, "invalid") || strings.Contains(out, "missing")
	require.Equal(s.t, refused, err != nil, "%q: stty says %q, we say %v", words, out, err)
	same(s.t, theirs, s.set(ours), "%q", words)
}

// linuxSettings returns random settings that every version of stty can keep.
func linuxSettings(seed uint64) termios.Termios {
	r := seeded(seed)
	a := randomSettings(r)
	a.Iflag &^= 1 << 31 // the C library's own
	a.Oflag &^= termios.NL2
	a.Ispeed, a.Ospeed, a.Line = 0, pick[termios.Speed](r, 50, 134, 9600, 115200, 4000000), 0
	return a
}

func TestDefaultIsANewPty(t *testing.T) {
	same(t, termios.Default(), newRealStty(t).get())
}

func TestSttyWordsMatchGNU(t *testing.T) {
	testenv.Slow(t)
	s := newRealStty(t)
	on := linuxSettings(1)
	on.Iflag, on.Oflag, on.Cflag, on.Lflag = 0x7fffffff, 0xffff, ^termios.ControlFlag(linuxSpeedBits), 0xffffffff
	off := linuxSettings(2)
	off.Iflag, off.Oflag, off.Cflag, off.Lflag = 0, 0, 0, 0
	for word := range strings.FieldsSeq(`
		clocal cread crtscts cs5 cs6 cs7 cs8 cstopb hup hupcl parenb parodd cmspar
		brkint icrnl ignbrk igncr ignpar imaxbel inlcr inpck istrip iutf8 iuclc ixany ixoff ixon parmrk tandem
		bs0 bs1 cr0 cr1 cr2 cr3 ff0 ff1 nl0 nl1 tab0 tab1 tab2 tab3 vt0 vt1
		ocrnl ofdel ofill olcuc onlcr onlret onocr opost tabs
		crterase crtkill ctlecho echo echoctl echoe echok echoke echonl echoprt extproc flusho
		icanon iexten isig noflsh prterase tostop xcase
		LCASE cbreak cooked crt dec decctlq ek evenp lcase litout nl oddp parity pass8 raw sane drain
		ECHO cs9 tab4 reprint intr min ispeed`) {
		for _, start := range []termios.Termios{on, off} {
			s.compare(start, word)
			s.compare(start, "-"+word)
		}
	}
	for speed := range strings.FieldsSeq(`0 50 75 110 134 134.5 150 200 300 600 1200 1800 2400 4800 9600
		19200 38400 exta extb 57600 115200 230400 460800 500000 576000 921600 1000000 1152000
		1500000 2000000 2500000 3000000 3500000 4000000`) {
		s.compare(off, speed)
		s.compare(off, "ispeed", speed, "ospeed", speed)
	}
	for name := range strings.FieldsSeq("discard flush eof eol eol2 erase intr kill lnext quit rprnt start stop susp swtch werase min time line") {
		s.compare(off, name, "0x55")
	}
	for _, value := range []string{
		"", "^", "^^", "^?", "^?x", "^-", "^-x", "^a", "^ab", "^1", "^@", "^é", "undef", "a", "-", "\xe9", "é", "ab",
		"0", "7", "00", "08", "010", "10", "255", "256", "0x", "0x7f", "0X7F", "0x100", "+5", " 5", "5 ", "-1", "1_0", "0o7",
	} {
		s.compare(on, "erase", value)
		s.compare(on, "min", value)
	}
}

func TestSavedAndStringMatchGNU(t *testing.T) {
	s := newRealStty(t)
	windowSize := regexp.MustCompile(` rows \d+; columns \d+;`)
	for seed := range testenv.Size[uint64](t, 15, 60) {
		a := s.set(linuxSettings(seed))
		saved, err := s.run("-g")
		require.NoError(t, err)
		require.Equal(t, saved, a.Saved())

		all, err := s.run("-a")
		require.NoError(t, err)
		require.Equal(t, windowSize.ReplaceAllString(all, ""), with(t, a, "-loblk -crtsxoff -pendin -onoeot -altwerase -nokerninfo").String())

		s.compare(linuxSettings(seed+1), saved, "-echo")
	}
}

func TestGNURejectsExtendedSavedSettings(t *testing.T) {
	s := newRealStty(t)
	_, err := s.run(with(t, termios.Default(), "-echo dsusp ^Y").Saved())
	require.Error(t, err)
	same(t, termios.Default(), s.get())
}

func TestUnixCarriesAnySpeeds(t *testing.T) {
	s := newRealStty(t)
	for _, words := range []string{"ispeed 75 ospeed 1200", "ospeed 250000", "ispeed 900", "line 3 0"} {
		want := with(t, termios.Default(), words)
		same(t, want, s.set(want))
	}
}

func TestLinuxNumbersMatchTheSystem(t *testing.T) {
	want := map[string]uint32{
		"TCGETS": unix.TCGETS, "TCSETS": unix.TCSETS, "TCSETSW": unix.TCSETSW, "TCSETSF": unix.TCSETSF,
		"TCGETS2": unix.TCGETS2, "TCSETS2": unix.TCSETS2, "TCSETSW2": unix.TCSETSW2, "TCSETSF2": unix.TCSETSF2,
		"TCGETA": unix.TCGETA, "TCSETA": unix.TCSETA, "TCSETAW": unix.TCSETAW, "TCSETAF": unix.TCSETAF,
		"TIOCGETD": unix.TIOCGETD, "TIOCSETD": unix.TIOCSETD, "TCSBRK": unix.TCSBRK, "TCSBRKP": unix.TCSBRKP,
		"TIOCSBRK": unix.TIOCSBRK, "TIOCCBRK": unix.TIOCCBRK, "TCXONC": unix.TCXONC, "TCFLSH": unix.TCFLSH,
		"FIONREAD": unix.TIOCINQ, "TIOCOUTQ": unix.TIOCOUTQ, "TIOCSTI": unix.TIOCSTI,
		"TIOCGPGRP": unix.TIOCGPGRP, "TIOCSPGRP": unix.TIOCSPGRP, "TIOCGSID": unix.TIOCGSID,
		"TIOCSCTTY": unix.TIOCSCTTY, "TIOCNOTTY": unix.TIOCNOTTY, "TIOCCONS": unix.TIOCCONS,
		"TIOCGWINSZ": unix.TIOCGWINSZ, "TIOCSWINSZ": unix.TIOCSWINSZ,
		"TIOCEXCL": unix.TIOCEXCL, "TIOCNXCL": unix.TIOCNXCL, "TIOCGEXCL": unix.TIOCGEXCL,
		"TIOCMGET": unix.TIOCMGET, "TIOCMSET": unix.TIOCMSET, "TIOCMBIS": unix.TIOCMBIS, "TIOCMBIC": unix.TIOCMBIC,
		"TIOCMIWAIT": unix.TIOCMIWAIT, "TIOCGSOFTCAR": unix.TIOCGSOFTCAR, "TIOCSSOFTCAR": unix.TIOCSSOFTCAR,
		"TIOCGSERIAL": unix.TIOCGSERIAL, "TIOCSSERIAL": unix.TIOCSSERIAL, "TIOCGRS485": unix.TIOCGRS485, "TIOCSRS485": unix.TIOCSRS485,
		"TIOCGICOUNT": unix.TIOCGICOUNT, "TIOCSERGETLSR": unix.TIOCSERGETLSR,
		"TIOCVHANGUP": unix.TIOCVHANGUP, "TIOCSIG": unix.TIOCSIG, "TIOCPKT": unix.TIOCPKT, "TIOCGPKT": unix.TIOCGPKT,
		"TIOCGPTN": unix.TIOCGPTN, "TIOCSPTLCK": unix.TIOCSPTLCK, "TIOCGPTLCK": unix.TIOCGPTLCK, "TIOCGPTPEER": unix.TIOCGPTPEER,
	}
	got := make(map[string]uint32)
	for _, info := range termios.LinuxABI().Requests() {
		// x/sys lacks these. Package tty tries them on the kernel.
		if !slices.Contains([]termios.Request{termios.FIONBIO, termios.FIOASYNC, termios.FIOCLEX, termios.FIONCLEX}, info.Request) {
			got[info.Request.String()] = info.Number
		}
	}
	assert.Equal(t, want, got)
}
