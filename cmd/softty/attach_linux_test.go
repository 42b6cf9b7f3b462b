package main

import (
	"bufio"
	"io"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"
)

// onAttach returns softty attach with a shell script as its command.
func onAttach(t *testing.T, options, url, script string) *exec.Cmd {
	cmd := softty(t, append(strings.Fields("attach "+options), url, "--", "sh", "-ec", script)...)
	cmd.Dir = t.TempDir()
	return cmd
}

// rawServer serves each connection to a loopback address, and returns that address.
func rawServer(t *testing.T, host string, serve func(net.Conn)) string {
	listener, err := net.Listen("tcp", host+":0")
	if err != nil && host == "[::1]" {
		t.Skipf("this machine has no IPv6: %v", err)
	}
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, listener.Close()) })
	go func() {
		for {
			conn, err := listener.Accept()
			if err != nil {
				return
			}
			go func() {
				serve(conn)
				_ = conn.Close()
			}()
		}
	}()
	return listener.Addr().String()
}

func echoAll(conn net.Conn) { _, _ = io.Copy(conn, conn) }

// refusingAddress is a port of our own on which nothing listens.
func refusingAddress(t *testing.T) string {
	fd, err := unix.Socket(unix.AF_INET, unix.SOCK_STREAM|unix.SOCK_CLOEXEC, 0)
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, unix.Close(fd)) })
	require.NoError(t, unix.Bind(fd, &unix.SockaddrInet4{Addr: [4]byte{127, 0, 0, 1}}))
	name, err := unix.Getsockname(fd)
	require.NoError(t, err)
	return (&net.TCPAddr{IP: net.IPv4(127, 0, 0, 1), Port: name.(*unix.SockaddrInet4).Port}).String()
}

func TestAttachToRawTCP(t *testing.T) {
	t.Parallel()
	for _, host := range []string{"127.0.0.1", "[::1]"} {
		t.Run(host, func(t *testing.T) {
			const script = `exec 3<>$SOFTTY_PORT; cat >&3; head -c 6 <&3; stty speed <&3 >&2; exit 7`
			got := piped(t, "\xff\xfa\r\x00\n\x13", onAttach(t, "--stty 115200", "socket://"+rawServer(t, host, echoAll), script))
			assert.Equal(t, outcome{"\xff\xfa\r\x00\n\x13", "115200\n", 7}, got)
		})
	}
}

func TestAttachTracesAndPassesSignalsOn(t *testing.T) {
	t.Parallel()
	const script = `trap 'exit 3' USR1; exec 3<>$SOFTTY_PORT; stty 19200 <&3; echo hi >&3; read a <&3
		kill -USR1 $SOFTTY_PID; while :; do sleep 0.01; done`
	got := piped(t, "", onAttach(t, "--trace -", "socket://"+rawServer(t, "127.0.0.1", echoAll), script))
	assert.Regexp(t, `(?s)A   opened.*A   settings: speed 19200 baud.*A>B 68 69 0a.*B>A 68 69 0a.*A   closed`, got.stderr)
	assert.Equal(t, 3, got.status)
}

func TestAttachErrors(t *testing.T) {
	t.Parallel()
	echoing, refusing := rawServer(t, "127.0.0.1", echoAll), refusingAddress(t)
	silent := rawServer(t, "127.0.0.1", func(conn net.Conn) { _, _ = io.Copy(io.Discard, conn) })
	for args, want := range map[string]outcome{
		"":                                      {stderr: "needs a URL", status: 2},
		refusing:                                {stderr: "must begin with rfc2217:// or socket://", status: 2},
		"rfc2217://" + refusing + "?fast":       {stderr: `unknown option "fast"`, status: 2},
		"socket://" + refusing + " --stty loud": {stderr: "loud", status: 2},
		"rfc2217://" + refusing + " -- touch x": {stderr: "cannot connect to " + refusing + ": connect: connection refused", status: 125},
		"--reconnect socket://" + refusing:      {stderr: "connection refused", status: 125},
		"--link x rfc2217://" + echoing:         {stderr: "does not speak RFC 2217: it echoes; for raw TCP use socket://" + echoing, status: 125},
		"rfc2217://" + silent + "?timeout=0.5":  {stderr: "no answer in 500ms; for raw TCP use socket://", status: 125},
		"--link taken socket://" + echoing:      {stderr: "not a link to a pty", status: 125},
		"socket://" + echoing + " -- no-such":   {stderr: "no-such", status: 127},
	} {
		cmd := softty(t, strings.Fields("attach "+args)...)
		cmd.Dir = t.TempDir()
		cmd.Env = append(cmd.Env, "TMPDIR="+cmd.Dir)
		require.NoError(t, os.WriteFile(filepath.Join(cmd.Dir, "taken"), nil, 0o600))
		got := piped(t, "", cmd)
		assert.Contains(t, got.stderr, want.stderr, args)
		assert.Equal(t, 1, strings.Count(got.stderr, "\n"), args)
		assert.Equal(t, want.status, got.status, args)
		left, err := os.ReadDir(cmd.Dir)
		require.NoError(t, err)
		assert.Len(t, left, 1, args)
	}
}

func TestAttachCanBeInterruptedWhileItConnects(t *testing.T) {
	t.Parallel()
	connected := make(chan struct{})
	address := rawServer(t, "127.0.0.1", func(conn net.Conn) {
		close(connected)
		_, _ = io.Copy(io.Discard, conn)
	})
	cmd := onAttach(t, "", "rfc2217://"+address+"?timeout=100", "exit 0")
	require.NoError(t, cmd.Start())
	<-connected
	require.NoError(t, cmd.Process.Signal(unix.SIGINT))
	assert.EqualError(t, cmd.Wait(), "signal: interrupt")
}

// The server never stops talking, so a plain close would reset the connection.
func TestAttachLosesNothingAtExit(t *testing.T) {
	t.Parallel()
	got := make(chan int64)
	address := rawServer(t, "127.0.0.1", func(conn net.Conn) {
		var total int64
		for buf := make([]byte, 512); ; {
			n, err := conn.Read(buf)
			if total += int64(n); err == nil {
				_, err = conn.Write(buf[:n])
			}
			if err != nil {
				got <- total
				return
			}
		}
	})
	const script = `exec 3<>$SOFTTY_PORT; cat <&3 >/dev/null 2>&1 & head -c 3000000 /dev/zero >&3; kill $!`
	assert.Equal(t, outcome{}, piped(t, "", onAttach(t, "", "socket://"+address, script)))
	assert.EqualValues(t, 3_000_000, <-got)
}

// Nothing comes back, so only the writer can keep the output moving.
func TestAttachSendsToASilentServer(t *testing.T) {
	t.Parallel()
	got := make(chan int64, 1)
	address := rawServer(t, "127.0.0.1", func(conn net.Conn) {
		n, _ := io.Copy(io.Discard, conn)
		got <- n
	})
	assert.Equal(t, outcome{}, piped(t, "", onAttach(t, "", "socket://"+address, `head -c 10000000 /dev/zero >$SOFTTY_PORT`)))
	assert.EqualValues(t, 10_000_000, <-got)
}

func TestAttachCountsWhatIsWrittenBetweenConnections(t *testing.T) {
	t.Parallel()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	defer func() { assert.NoError(t, listener.Close()) }()
	go func() { // later connections are never answered
		if conn, err := listener.Accept(); assert.NoError(t, err) {
			_, _ = io.WriteString(conn, "\xff\xfd\x2c") // it agrees to RFC 2217
			_, _ = bufio.NewReader(conn).ReadString('!')
			_ = conn.Close()
		}
	}()
	const script = `printf ! >$SOFTTY_PORT; until grep -q lost trace; do sleep 0.01; done; head -c 1000000 /dev/zero >$SOFTTY_PORT`
	got := piped(t, "", onAttach(t, "--reconnect --trace trace", "rfc2217://"+listener.Addr().String(), script))
	assert.Contains(t, got.stderr, " 1000000 bytes unsent")
	assert.Zero(t, got.status)
}

func TestAttachHandsOverALostServersLastWords(t *testing.T) {
	t.Parallel()
	const lost = "softty attach: the connection is lost: the server closed the connection\n"
	last := numbers(30_000)
	address := rawServer(t, "127.0.0.1", func(conn net.Conn) { _, _ = io.WriteString(conn, last) })
	const script = `cat $SOFTTY_PORT 2>/dev/null || :; while [ -d ${SOFTTY_PORT%/*} ]; do sleep 0.01; done`
	assert.Equal(t, outcome{last, lost, 0}, piped(t, "", onAttach(t, "", "socket://"+address, script)))

	address = rawServer(t, "127.0.0.1", func(net.Conn) {})
	got := piped(t, "", softty(t, "attach", "socket://"+address))
	assert.Equal(t, lost, got.stderr)
	assert.Equal(t, 125, got.status)
}

func TestAttachReportsWhatAKilledCommandLeftUnsent(t *testing.T) {
	t.Parallel()
	address := rawServer(t, "127.0.0.1", func(conn net.Conn) {
		assert.NoError(t, conn.(*net.TCPConn).SetReadBuffer(4096))
		_, _ = io.WriteString(conn, "\n")
		<-t.Context().Done()
	})
	got := piped(t, "", onAttach(t, "", "socket://"+address, `read a <$SOFTTY_PORT; head -c 120000 /dev/zero >$SOFTTY_PORT; kill $$`))
	assert.Equal(t, 128+15, got.status)
	assert.Regexp(t, `\d+ bytes (may be )?unsent`, got.stderr)
}

// serveAlone starts softty attach with no command, and returns the port's path.
func serveAlone(t *testing.T, args ...string) string {
	cmd := softty(t, append([]string{"attach"}, args...)...)
	cmd.Cancel = func() error { return cmd.Process.Signal(unix.SIGINT) }
	stdout, err := cmd.StdoutPipe()
	require.NoError(t, err)
	require.NoError(t, cmd.Start())
	path, err := bufio.NewReader(stdout).ReadString('\n')
	require.NoError(t, err)
	path = strings.TrimSpace(path)
	t.Cleanup(func() {
		_ = cmd.Wait() // it reports the test's context
		assert.True(t, cmd.ProcessState.Success())
		assert.NoFileExists(t, path)
	})
	return path
}
