package recipes

import (
	"bufio"
	"fmt"
	"io"
	"net"
	"os"
	"path/filepath"
	"testing"

	"charm.land/ssh"
	"charm.land/wish/v2"
	"github.com/stretchr/testify/require"
	gossh "golang.org/x/crypto/ssh"

	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty"
	"github.com/softty/softty/ttytest"
)

// withTerminal gives each session a terminal, and runs program on it.
func withTerminal(program func(ssh.Session, *tty.File)) wish.Middleware {
	return func(ssh.Handler) ssh.Handler {
		return func(s ssh.Session) {
			pty, windows, ok := s.Pty()
			if !ok {
				wish.Fatalln(s, "this server needs a terminal: use ssh -t")
				return
			}
			size := func(w ssh.Window) termios.Winsize {
				return termios.Winsize{Rows: uint16(w.Height), Cols: uint16(w.Width)}
			}
			t, _ := tty.New(tty.Config{Winsize: size(pty.Window)}) // neither can fail here
			f, _ := t.Open(nil, 0)
			go func() {
				for w := range windows {
					t.SetWinsize(size(w))
				}
				_ = t.Close() // the session has ended
			}()
			go func() {
				program(s, f)
				_ = f.Close()
			}()
			_ = t.Join(s.Context(), s)
		}
	}
}

func greet(s ssh.Session, f *tty.File) {
	lines := bufio.NewReader(f)
	_, _ = fmt.Fprint(f, "Name: ")
	name, _ := lines.ReadString('\n')
	_ = runTea(s.Context(), f, menu{})
	_, _ = fmt.Fprint(f, "Bye, ", name)
}

func TestWish(t *testing.T) {
	server, err := wish.NewServer(wish.WithHostKeyPath(filepath.Join(t.TempDir(), "key")), wish.WithMiddleware(withTerminal(greet)))
	require.NoError(t, err)
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	go func() { _ = server.Serve(listener) }()
	defer func() { _ = server.Close() }()

	client, err := gossh.Dial("tcp", listener.Addr().String(), &gossh.ClientConfig{HostKeyCallback: gossh.FixedHostKey(server.HostSigners[0].PublicKey())})
	require.NoError(t, err)
	defer func() { _ = client.Close() }()
	session, err := client.NewSession()
	require.NoError(t, err)
	require.NoError(t, session.RequestPty("xterm-256color", 24, 80, nil))

	// The client's own terminal is raw, as ssh makes it.
	raw := termios.Default()
	raw.MakeRaw()
	term := ttytest.New(t, tty.Config{Attr: &raw})
	screen := term.Render()
	term.Go(func(f *tty.File) error {
		keys, err := session.StdinPipe()
		if session.Stdout, session.Stderr = f, os.Stderr; err != nil {
			return err
		}
		if err := session.Shell(); err != nil {
			return err
		}
		go func() { _, _ = io.Copy(keys, f) }()
		return session.Wait()
	})
	screen.Expect("Name: ")
	// Only now: in wish, Session.Pty races with a change of the window.
	go func(sizes <-chan termios.Winsize) {
		for size := range sizes {
			_ = session.WindowChange(int(size.Rows), int(size.Cols))
		}
	}(term.Device().Sizes(t.Context()))
	term.Type("Adx\x7fa\r")
	useMenu(t, term, screen)
	require.NoError(t, term.Wait())
	screen.Expect("Name: Ada\nBye, Ada")
}
