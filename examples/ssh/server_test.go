//go:build !wasm

package main

import (
	"bufio"
	"bytes"
	"io"
	"net"
	"os"
	"path/filepath"
	"runtime/pprof"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/crypto/ssh"

	"github.com/softty/softty/internal/dev/testenv"
)

type remote struct {
	*ssh.Session
	keys   io.WriteCloser
	screen *bufio.Reader
}

func startRemote(t *testing.T, client *ssh.Client, command string) remote {
	s, err := client.NewSession()
	require.NoError(t, err)
	keys, err := s.StdinPipe()
	require.NoError(t, err)
	screen, err := s.StdoutPipe()
	require.NoError(t, err)
	require.NoError(t, s.RequestPty("xterm", 24, 80, nil))
	require.NoError(t, s.Start(command))
	return remote{s, keys, bufio.NewReader(screen)}
}

func (r remote) send(t *testing.T, keys string) {
	_, err := io.WriteString(r.keys, keys)
	require.NoError(t, err)
}

func (r remote) expectLine(t *testing.T, suffix string) {
	for {
		line, err := r.screen.ReadString('\n')
		require.NoError(t, err, "waiting for %q", suffix)
		if strings.HasSuffix(line, suffix+"\r\n") {
			return
		}
	}
}

// requireIdle waits until no goroutine serves a connection.
func requireIdle(t *testing.T) {
	require.EventuallyWithT(t, func(t *assert.CollectT) {
		var stacks strings.Builder
		require.NoError(t, pprof.Lookup("goroutine").WriteTo(&stacks, 1))
		for _, place := range []string{"serveConn", "/session.go", "/shell.go", "softty/tty."} {
			assert.NotContains(t, stacks.String(), place)
		}
	}, patience, 10*time.Millisecond)
}

func TestOneRawKey(t *testing.T) {
	f := newFixture(t, patience)
	r := startRemote(t, f.login(t, f.dial(t)), "key")
	r.expectLine(t, "Press a key.")
	r.send(t, "\x03")
	r.expectLine(t, `that was "\x03"`)
	require.NoError(t, r.Wait())
}

func TestEndOfInputEndsTheShell(t *testing.T) {
	f := newFixture(t, patience)
	r := startRemote(t, f.login(t, f.dial(t)), "")
	r.send(t, "echo one\r")
	require.NoError(t, r.keys.Close())
	r.expectLine(t, "one")
	require.NoError(t, r.Wait())
}

func (r remote) sendBreak(t *testing.T) (accepted bool) {
	accepted, err := r.SendRequest("break", true, ssh.Marshal(struct{ Length uint32 }{500}))
	require.NoError(t, err)
	return accepted
}

func TestBreakAfterEOFIsRefused(t *testing.T) {
	f := newFixture(t, time.Hour)
	client := f.login(t, f.dial(t))
	r := startRemote(t, client, "")
	r.send(t, "sleep 1h") // with no CR, so that only the EOF can start it
	require.NoError(t, r.keys.Close())
	r.expectLine(t, "sleeping")
	assert.False(t, r.sendBreak(t))
	require.NoError(t, client.Close())
	requireIdle(t)
}

func TestAcceptedBreakActsThoughEOFFollows(t *testing.T) {
	f := newFixture(t, time.Hour)
	client := f.login(t, f.dial(t))
	for range maxSessions {
		r := startRemote(t, client, "sleep 1h")
		r.expectLine(t, "sleeping")
		require.True(t, r.sendBreak(t))
		_ = r.keys.Close() // the session may have ended already
		r.expectLine(t, "interrupted")
	}
}

func TestClientLeavesInEveryState(t *testing.T) {
	f := newFixture(t, time.Hour)
	for command, shows := range map[string]string{"": "help.", "sleep 1h": "sleeping", "size": "columns", "yes": "y"} {
		conn := f.dial(t)
		client := f.login(t, conn)
		startRemote(t, client, command).expectLine(t, shows)
		stopped := startRemote(t, client, command)
		stopped.expectLine(t, shows)
		stopped.send(t, "\x13help\r")
		require.NoError(t, conn.Close())
		requireIdle(t)
	}
}

// silentConn stops sending, without closing, as a client that has lost power does.
type silentConn struct {
	net.Conn
	silent atomic.Bool
}

func (c *silentConn) Write(p []byte) (int, error) {
	if c.silent.Load() {
		return len(p), nil
	}
	return c.Conn.Write(p)
}

func TestSilentClientsAreDropped(t *testing.T) {
	testenv.Slow(t)
	t.Parallel()
	f := newFixture(t, 2*time.Second)
	beforeLogin := f.dial(t)
	conn := &silentConn{Conn: f.dial(t)}
	startRemote(t, f.login(t, conn), "sleep 1h").expectLine(t, "sleeping")
	conn.silent.Store(true)
	requireIdle(t)
	_, err := io.ReadAll(beforeLogin)
	require.NoError(t, err, "the server closes it")
}

func TestIdleClientIsKept(t *testing.T) {
	testenv.Slow(t)
	t.Parallel()
	f := newFixture(t, 2*time.Second)
	startRemote(t, f.login(t, f.dial(t)), "sleep 4s").expectLine(t, "awake")
}

func TestFloodHoldsUpNoOtherSession(t *testing.T) {
	f := newFixture(t, time.Hour)
	client := f.login(t, f.dial(t))
	flooded := startRemote(t, client, "")
	flooded.send(t, "stty -brkint\rsleep 1h\r")
	flooded.expectLine(t, "sleeping")
	const window, chunk = 2 << 20, 32 << 10
	var sent atomic.Int64
	go func() {
		for lines := bytes.Repeat([]byte("a\r"), chunk/2); ; sent.Add(chunk) {
			if _, err := flooded.keys.Write(lines); err != nil {
				return
			}
		}
	}()
	require.Eventually(t, func() bool { return sent.Load() >= window-chunk }, patience, time.Millisecond)
	for i := range 200 {
		require.NoError(t, flooded.WindowChange(i, i))
		flooded.sendBreak(t)
	}
	startRemote(t, client, "echo alive").expectLine(t, "alive")
	assert.LessOrEqual(t, sent.Load(), int64(window+4*chunk), "the sender waits")
	require.NoError(t, client.Close())
	requireIdle(t)
}

func TestLimits(t *testing.T) {
	f := newFixture(t, time.Hour)
	client := f.login(t, f.dial(t))
	for range maxSessions {
		_, err := client.NewSession()
		require.NoError(t, err)
	}
	_, err := client.NewSession()
	assert.ErrorContains(t, err, "too many sessions")
	_, _, err = client.OpenChannel("x11", nil)
	assert.ErrorContains(t, err, "only sessions")

	for range maxConnections - 1 {
		_, err := f.dial(t).Read(make([]byte, 1))
		require.NoError(t, err)
	}
	_, err = f.dial(t).Read(make([]byte, 1))
	assert.ErrorIs(t, err, io.EOF)
	f.stop()
	requireIdle(t)
}

func TestBadRequestsAreRefused(t *testing.T) {
	f := newFixture(t, patience)
	ch, requests, err := f.login(t, f.dial(t)).OpenChannel("session", nil)
	require.NoError(t, err)
	go ssh.DiscardRequests(requests)
	pty := func(modes string) []byte {
		return ssh.Marshal(struct {
			Term                       string
			Cols, Rows, Xpixel, Ypixel uint32
			Modes                      string
		}{Cols: 1 << 16, Rows: 3, Modes: modes})
	}
	for i, r := range []struct {
		name    string
		payload []byte
		ok      bool
	}{
		{"window-change", ssh.Marshal(window{}), false},
		{"break", nil, false},
		{"pty-req", []byte{1}, false},
		{"pty-req", pty("\x35\x00"), false},
		{"pty-req", pty(""), true},
		{"pty-req", pty(""), false},
		{"window-change", []byte{1}, false},
		{"subsystem", nil, false},
		{"exec", []byte{1}, false},
		{"exec", ssh.Marshal(struct{ Command string }{"size"}), true},
		{"shell", nil, false},
	} {
		ok, err := ch.SendRequest(r.name, true, r.payload)
		require.NoError(t, err)
		assert.Equal(t, r.ok, ok, "request %d, %s", i, r.name)
	}
	remote{screen: bufio.NewReader(ch)}.expectLine(t, "3 rows, 65535 columns")
}

func TestBadKeyFiles(t *testing.T) {
	key := string(ssh.MarshalAuthorizedKey(newKey(t).PublicKey()))
	path := filepath.Join(t.TempDir(), "keys")
	args := []string{"-listen", "127.0.0.1:0", "-authorized-keys", path, "-host-key", path}
	assert.ErrorContains(t, run(t.Context(), nil, io.Discard), "-authorized-keys is required")
	assert.ErrorIs(t, run(t.Context(), args, io.Discard), os.ErrNotExist)
	for content, want := range map[string]string{
		"# none\n":             "keys has no public key",
		key + "junk\n":         "keys:2: not a public key",
		`command="ls" ` + key:  `keys:1: this server cannot enforce the option command="ls"`,
		"# fine\r\n\r\n" + key: "host key " + path,
	} {
		require.NoError(t, os.WriteFile(path, []byte(content), 0o600))
		assert.ErrorContains(t, run(t.Context(), args, io.Discard), want)
	}
}
