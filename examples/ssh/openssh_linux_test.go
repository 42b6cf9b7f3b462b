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

	"github.com/softty/softty/internal/dev/testenv"
	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty"
	"github.com/softty/softty/ttytest"
	"github.com/softty/softty/wrap"
)

// openSSH is the example, run by its flags, and the real client's way to it.
type openSSH struct{ ssh, dir, port string }

func startOpenSSH(t *testing.T) openSSH {
	o := openSSH{ssh: testenv.Program(t, "ssh"), dir: t.TempDir()}
	keygen := testenv.Program(t, "ssh-keygen")
	for _, name := range []string{"host", "user", "stranger"} {
		out, err := exec.Command(keygen, "-q", "-t", "ed25519", "-N", "", "-f", o.path(name)).CombinedOutput()
		require.NoError(t, err, "%s", out)
	}
	printed, out := io.Pipe()
	done := make(chan error, 1)
	go func() {
		done <- run(t.Context(), []string{"-listen", "127.0.0.1:0", "-authorized-keys", o.path("user.pub"), "-host-key", o.path("host")}, out)
		_ = out.Close()
	}()
	t.Cleanup(func() { assert.NoError(t, <-done) })
	banner, err := bufio.NewReader(printed).ReadString(',')
	require.NoError(t, err)
	_, o.port, err = net.SplitHostPort(strings.TrimSuffix(strings.TrimPrefix(banner, "listening on "), ","))
	require.NoError(t, err)
	hostKey, err := os.ReadFile(o.path("host.pub"))
	require.NoError(t, err)
	require.NoError(t, os.WriteFile(o.path("known_hosts"), append([]byte("[127.0.0.1]:"+o.port+" "), hostKey...), 0o600))
	return o
}

func (o openSSH) path(name string) string { return filepath.Join(o.dir, name) }

// command uses no configuration, key or agent of the user's or the system's.
func (o openSSH) command(key string, args ...string) *exec.Cmd {
	return exec.Command(o.ssh, append([]string{
		"-F", os.DevNull, "-i", o.path(key), "-p", o.port, "-l", "test",
		"-o", "IdentitiesOnly=yes", "-o", "IdentityAgent=none", "-o", "BatchMode=yes", "-o", "StrictHostKeyChecking=yes",
		"-o", "UserKnownHostsFile=" + o.path("known_hosts"), "-o", "GlobalKnownHostsFile=" + os.DevNull,
		"127.0.0.1",
	}, args...)...)
}

// login runs the client on a terminal with the given settings, up to the prompt.
// By then the client has made that terminal raw, so the server does all the rest.
func (o openSSH) login(t *testing.T, stty ...string) *ttytest.Terminal {
	attr := termios.Default()
	require.NoError(t, attr.Stty(stty...))
	term := ttytest.New(t, tty.Config{Attr: &attr, Winsize: termios.Winsize{Rows: 30, Cols: 100}})
	term.Timeout = patience
	term.Start(o.command("user"), wrap.Config{})
	term.Expect("Try help.\r\n$ ")
	require.Zero(t, term.Device().Attr().Lflag&(termios.ICANON|termios.ECHO|termios.ISIG))
	return term
}

func TestOpenSSH(t *testing.T) {
	o := startOpenSSH(t)

	t.Run("the client's modes apply", func(t *testing.T) {
		term := o.login(t, "erase", "#", "intr", "^G", "-echoctl", "iutf8")
		term.Type("echo aé#b\r")
		term.Expect("echo aé\b \bb\r\nab\r\n$ ")
		term.Type("stty\r")
		term.ExpectMatch(`(?s)intr = \^G;.* erase = #;.*\siutf8.*\s-echoctl.*\$ `)
		term.Type("\x07")
		term.Expect("interrupted")
	})

	t.Run("the window's size follows", func(t *testing.T) {
		term := o.login(t)
		term.Type("size\r")
		term.Expect("30 rows, 100 columns")
		term.Device().SetWinsize(termios.Winsize{Rows: 50, Cols: 132})
		term.Expect("50 rows, 132 columns")
	})

	t.Run("a break interrupts", func(t *testing.T) {
		term := o.login(t)
		term.Type("sleep 1h\r")
		term.Expect("sleeping\r\n")
		term.Type("~B")
		term.Expect("interrupted")
	})

	t.Run("^C interrupts one session alone", func(t *testing.T) {
		one, other := o.login(t), o.login(t)
		other.Type("size\r")
		other.Expect("columns")
		one.Type("yes\r")
		one.Expect("y\r\ny\r\n")
		one.Type("\x03")
		one.Expect("interrupted\r\n$ ")
		other.Device().SetWinsize(termios.Winsize{Rows: 1, Cols: 2})
		other.Expect("1 rows, 2 columns")
		assert.NotContains(t, other.Screen(), "interrupted")
	})

	t.Run("a password is not shown, and the status comes back", func(t *testing.T) {
		term := o.login(t)
		term.Type("password\r")
		term.Expect("Password: ")
		term.Type("sesame\r")
		term.Expect("that was 6 bytes\r\n$ ")
		term.Type("exit 7\r")
		require.EqualError(t, term.Wait(), "exit status 7")
		assert.NotContains(t, term.Screen(), "sesame")
	})

	t.Run("a command's last output arrives", func(t *testing.T) {
		out, err := o.command("user", "-tt", "echo", "hello").Output()
		require.NoError(t, err)
		assert.Equal(t, "hello\r\n", string(out))
	})

	t.Run("a session without a terminal is told why", func(t *testing.T) {
		out, err := o.command("user", "-T").CombinedOutput()
		require.EqualError(t, err, "exit status 1")
		assert.Contains(t, string(out), "use ssh -t")
	})

	t.Run("another key is refused", func(t *testing.T) {
		out, err := o.command("stranger", "-tt", "echo", "hello").CombinedOutput()
		require.EqualError(t, err, "exit status 255")
		assert.Contains(t, string(out), "Permission denied (publickey)")
	})

	t.Run("nothing is left of the clients", requireIdle)
}
