package tty

import (
	"context"
	"errors"
	"io"
	"os"
)

// sshChannel is the part of x/crypto's ssh.Channel that sets it apart.
type sshChannel interface {
	SendRequest(name string, wantReply bool, payload []byte) (bool, error)
}

// Join makes conn the terminal's keyboard and screen, until one of them ends:
//
//   - the last File is closed and all output has been written to conn;
//   - conn fails or reads EOF, or ctx ends;
//   - the line or the terminal is closed.
//
// It then hangs the terminal up, and returns conn's or ctx's error, if any. On an SSH
// channel, EOF only ends the input, as [Line.CloseWrite] does, since the client still
// wants the output.
//
// Join does not close conn, so that you can still send an exit status. Close it
// afterwards: that ends the Read that may be waiting on it.
func (t *Terminal) Join(ctx context.Context, conn io.ReadWriter) error {
	line, ended := t.Line(), make(chan error, 2)
	defer func() { _ = line.Close() }() // it may be closed already
	go func() { ended <- copyErr(conn, line) }()
	go func() {
		err := copyErr(line, conn)
		if _, halfClosed := conn.(sshChannel); halfClosed && err == nil {
			_ = line.CloseWrite() // if the line is closed, the screen's copy ends
		} else if !errors.Is(err, io.ErrClosedPipe) || !t.hasInputEnded() {
			ended <- err
		}
	}()
	select {
	case err := <-ended:
		if errors.Is(err, os.ErrClosed) && t.isLineClosed() {
			return nil
		}
		return err
	case <-ctx.Done():
		return context.Cause(ctx)
	}
}

func copyErr(to io.Writer, from io.Reader) error {
	_, err := io.Copy(to, from)
	return err
}

func (t *Terminal) isLineClosed() bool {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.lineClosed
}

func (t *Terminal) hasInputEnded() bool {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.writeClosed
}
