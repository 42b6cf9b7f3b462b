package wrap_test

import (
	"fmt"
	"io"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"

	"github.com/softty/softty/internal/dev/testenv"
	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty"
)

func awaitDTR(t *testing.T, term *tty.Terminal, high bool) {
	t.Helper()
	require.Eventually(t, func() bool { return term.Line().Modem()&termios.TIOCM_DTR != 0 == high }, patience, time.Millisecond)
}

// inotify merges some of these.
func TestSimultaneousOpensAndClosesLeaveThePortClosed(t *testing.T) {
	t.Parallel()
	term := serialTerminal(t, false)
	port := openPort(t, term)
	for range 3 {
		var all sync.WaitGroup
		for range 4 {
			all.Go(func() {
				for range 3000 {
					if fd, err := unix.Open(port.Path(), unix.O_RDONLY|unix.O_NOCTTY|unix.O_CLOEXEC, 0); assert.NoError(t, err) {
						assert.NoError(t, unix.Close(fd))
					}
				}
			})
		}
		all.Wait()
		awaitDTR(t, term, false)
	}
}

func TestAPortCountsWhatItCouldNotSend(t *testing.T) {
	t.Parallel()
	a, b := serialTerminal(t, false, "crtscts"), serialTerminal(t, false)
	port := openPort(t, a)
	openPort(t, b) // which is closed, so RTS is low
	join(t, a, b)
	written := 0
	for range 40 { // each last close makes room, until the terminal has no more
		fd, err := unix.Open(port.Path(), unix.O_WRONLY|unix.O_NOCTTY|unix.O_NONBLOCK|unix.O_CLOEXEC, 0)
		require.NoError(t, err)
		n, _ := unix.Write(fd, make([]byte, 15_000))
		written += max(n, 0)
		require.NoError(t, unix.Close(fd))
		onPorts(t, false, ":", port)() // its end waits for the port to catch up
	}
	assert.EqualError(t, port.Close(), fmt.Sprintf("closed with %d bytes unsent", written))
}

func TestAPortCountsWhatAClosedTerminalDiscards(t *testing.T) {
	t.Parallel()
	term := serialTerminal(t, true, "crtscts")
	require.NoError(t, term.Line().SetModem(termios.TIOCM_CTS, false))
	port := openPort(t, term)
	onPorts(t, false, `echo held >$1`, port)()
	require.NoError(t, term.Close())
	assert.EqualError(t, port.Close(), "closed with 5 bytes unsent")
}

func numberedLines(n int) string {
	var text strings.Builder
	for i := range n {
		fmt.Fprintf(&text, "%07d\n", i)
	}
	return text.String()
}

// The second reader finds the port canonical, and most of the text still on its way.
func TestABacklogSurvivesAChangeOfReaderAndMode(t *testing.T) {
	t.Parallel()
	for _, first := range []bool{false, true} {
		term := serialTerminal(t, false)
		port, text := openPort(t, term), numberedLines(10_000)
		go func() { _, _ = io.WriteString(term.Line(), text) }()
		got := onPorts(t, first, `head -c 16000 $1; stty -F $1 min 0 icanon`, port)()
		got += onPorts(t, !first, `head -c 64000 $1`, port)()
		same := 0
		for same < min(len(got), len(text)) && got[same] == text[same] {
			same++
		}
		assert.True(t, got == text, "intercepted first: %v; of %d bytes, %d are right, and then come %.24q", first, len(got), same, got[same:])
	}
}

// The stream ends in the middle of a line, and the reader is not there to take that part.
func TestABacklogSurvivesAReaderThatPauses(t *testing.T) {
	t.Parallel()
	python := testenv.Program(t, "/usr/bin/python3")
	term := serialTerminal(t, false)
	port, text := openPort(t, term), strings.Repeat(strings.Repeat("0123456789", 99)+"abcdefghi\n", 80)
	go func() { _, _ = io.WriteString(term.Line(), text) }()
	got := onPorts(t, false, `head -c 16000 $1; stty -F $1 icanon; exec `+python+` -S -c '
import os, time
left = 64000
while left:
    time.sleep(0.002)
    left -= os.write(1, os.read(0, left))' <$1`, port)()
	assert.True(t, got == text, "%d bytes", len(got))
}
