package wrap_test

import (
	"bytes"
	"math/rand/v2"
	"os"
	"path/filepath"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/softty/softty/internal/dev/testenv"
	"github.com/softty/softty/ldisc"
	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty"
)

// asDevice gives the child the terminal's path in $PORT, and returns what it
// writes to its standard streams.
func (s *session) asDevice() *bytes.Buffer {
	var out bytes.Buffer
	s.how.Device = func(path string) {
		s.cmd.Env = append(s.cmd.Env, "PORT="+path)
		s.cmd.Stdout, s.cmd.Stderr = &out, &out
	}
	return &out
}

func TestSerialDevicePath(t *testing.T) {
	t.Parallel()
	bothWays(t, func(s *session) {
		out := s.asDevice()
		s.sh(`stty -F $PORT -echo; test -t 0 || echo no terminal; echo ping >$PORT; head -1 $PORT; tell; exec sleep 100`)
		s.expect("ping\r\n")
		s.keys("pong\r")
		s.hear()
		require.NoError(s.T, s.proc.Close())
		assert.Equal(s.T, "ping\r\n[signal: hangup]", s.result())
		assert.Equal(s.T, "no terminal\npong\n", out.String())
	})
}

func TestSerialPyserial(t *testing.T) {
	t.Parallel()
	testenv.Pyserial(t)
	s := newSession(t, intercepted)
	out := s.asDevice()
	s.python(`
import site; site.main()
import serial
port = serial.Serial(os.environ["PORT"], 1200, bytesize=7, parity="E", stopbits=1)
def step(): tell(); gate()
step(); port.dtr = False
step(); port.dtr, port.rts = True, False
step(); print(port.cts, port.cd)
step(); print(port.cts, port.cd)
step(); print(port.cts, port.cd, port.in_waiting, port.read(4))
port.send_break(); port.break_condition = True; port.break_condition = False
port.write(b"bye\n"); port.flush()
tell(); fcntl.ioctl(port, termios.TIOCMIWAIT, termios.TIOCM_RNG); port.close()`)
	var breaks atomic.Int32
	s.term.Watch(func(e tty.Event) {
		if e.Kind == tty.BreakEnded {
			breaks.Add(1)
		}
	})
	line := s.term.Line()
	own := func() termios.Modem { return line.Modem() & (termios.TIOCM_DTR | termios.TIOCM_RTS) }
	step := func() {
		s.open()
		s.hear()
	}

	s.hear()
	a := s.term.Attr()
	assert.EqualValues(t, 1200, a.Ospeed)
	assert.Equal(t, termios.CS7|termios.PARENB, a.Cflag&(termios.CSIZE|termios.PARENB|termios.PARODD|termios.CSTOPB))
	assert.Equal(t, termios.TIOCM_DTR|termios.TIOCM_RTS, own())
	step()
	assert.Equal(t, termios.TIOCM_RTS, own())
	step()
	assert.Equal(t, termios.TIOCM_DTR, own())
	step()
	require.NoError(t, line.SetModem(termios.TIOCM_CTS, false))
	step()
	require.NoError(t, line.SetModem(termios.TIOCM_CAR, false))
	s.keys("ping")
	step()
	assert.EqualValues(t, 2, breaks.Load())
	ringing := false
	s.until("the ring to be heard", func() bool {
		ringing = !ringing
		return line.SetModem(termios.TIOCM_RNG, ringing) != nil || procStat(s.cmd.Process.Pid)[2] == "Z"
	})
	assert.Equal(t, "bye\n[ok]", s.result())
	assert.Equal(t, "True True\nFalse True\nFalse False 4 b'ping'\n", out.String())
}

func TestSerialParityError(t *testing.T) {
	t.Parallel()
	s := newSession(t, intercepted)
	s.sh("stty raw -echo cs7 parenb parmrk inpck; tell; head -c 3 | od -An -c")
	s.hear()
	require.NoError(t, s.term.Line().SendFault(ldisc.ParityError, 'X'))
	assert.Equal(t, ` 377  \0   X`+"\n[ok]", s.result())
}

func TestSerialZmodemOverCable(t *testing.T) {
	testenv.Slow(t)
	t.Parallel()
	data := make([]byte, 256<<10) // a loaded machine must manage it within patience
	_, _ = rand.NewChaCha8([32]byte{}).Read(data)
	sender, receiver := newSession(t, intercepted), newSession(t, intercepted)
	for _, s := range []*session{sender, receiver} {
		// A cable never waits, so without flow control it would outrun the reader.
		s.dialect(tty.Linux(), "raw", "-echo", "crtscts", "clocal")
		var err error
		s.term, err = tty.New(s.config)
		require.NoError(t, err)
		s.unread = true
	}
	cable, err := tty.Connect(sender.term, receiver.term)
	require.NoError(t, err)
	defer closeAll(cable)

	sz, rz := sender.command("sz", "-q", "-b", "file"), receiver.command("rz", "-q", "-b")
	require.NoError(t, os.WriteFile(filepath.Join(sz.Dir, "file"), data, 0o600))
	sender.start(sz)
	receiver.start(rz)
	assert.Equal(t, "ok", sender.wait())
	assert.Equal(t, "ok", receiver.wait())
	got, err := os.ReadFile(filepath.Join(rz.Dir, "file"))
	require.NoError(t, err)
	assert.True(t, bytes.Equal(data, got), "%d bytes arrived", len(got))
	assert.Zero(t, receiver.term.Dropped().Input)
}
