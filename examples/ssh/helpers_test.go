//go:build !wasm

package main

import (
	"context"
	"net"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/crypto/ssh"
)

// patience bounds the waits that should end at once.
const patience = 20 * time.Second

// fixture is a server on loopback, and a key that it admits.
type fixture struct {
	address      string
	hostKey, key ssh.Signer
	stop         func()
}

func newKey(t *testing.T) ssh.Signer {
	key, err := readHostKey("")
	require.NoError(t, err)
	return key
}

func newFixture(t *testing.T, serverPatience time.Duration) *fixture {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	f := &fixture{address: listener.Addr().String(), hostKey: newKey(t), key: newKey(t)}
	s := newServer(f.hostKey, []ssh.PublicKey{f.key.PublicKey()})
	s.patience = serverPatience
	ctx, cancel := context.WithCancel(t.Context())
	done := make(chan struct{})
	go func() {
		defer close(done)
		assert.NoError(t, s.serve(ctx, listener))
	}()
	f.stop = func() { cancel(); <-done }
	t.Cleanup(f.stop)
	return f
}

func (f *fixture) dial(t *testing.T) net.Conn {
	conn, err := net.Dial("tcp", f.address)
	require.NoError(t, err)
	t.Cleanup(func() { _ = conn.Close() })
	require.NoError(t, conn.SetDeadline(time.Now().Add(3*patience)))
	return conn
}

func (f *fixture) login(t *testing.T, conn net.Conn) *ssh.Client {
	c, channels, requests, err := ssh.NewClientConn(conn, f.address, &ssh.ClientConfig{
		Auth:            []ssh.AuthMethod{ssh.PublicKeys(f.key)},
		HostKeyCallback: ssh.FixedHostKey(f.hostKey.PublicKey()),
	})
	require.NoError(t, err)
	return ssh.NewClient(c, channels, requests)
}
