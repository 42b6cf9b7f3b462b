package remote_test

import (
	"net"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"

	"github.com/softty/softty/internal/dev/testenv"
	"github.com/softty/softty/remote"
)

// Only TCP can tell whether a raw server is there, so this takes real time.
func TestAHostThatVanishesIsNoticed(t *testing.T) {
	testenv.Slow(t)
	type peer struct {
		name     string
		vanishes bool
		output   int
		ended    chan error
	}
	peers := []peer{{name: "idle", vanishes: true}, {name: "being sent data", vanishes: true, output: 10}, {name: "only full", output: 50 << 20}}
	for i, p := range peers {
		listener, err := net.Listen("tcp", "127.0.0.1:0")
		require.NoError(t, err)
		term := rawTerminal(t)
		client, err := remote.Dial(t.Context(), term, "socket://"+listener.Addr().String(), remote.Config{})
		require.NoError(t, err)
		conn, err := listener.Accept()
		require.NoError(t, err)
		t.Cleanup(func() { _, _ = conn.Close(), listener.Close() })
		if p.vanishes {
			dropEverything(t, conn.(*net.TCPConn))
		}
		f, err := term.Open(nil, 0)
		require.NoError(t, err)
		go func() { _, _ = f.Write(make([]byte, p.output)) }() // closing the terminal ends it
		peers[i].ended = make(chan error, 1)
		go func() { peers[i].ended <- client.Wait() }()
	}
	for _, p := range peers[:2] {
		select {
		case err := <-p.ended:
			assert.ErrorContains(t, err, "the connection is lost", p.name)
		case <-time.After(2 * time.Minute):
			t.Errorf("%s: it has not been noticed", p.name)
		}
	}
	assert.Empty(t, peers[2].ended, peers[2].name)
}

func dropEverything(t *testing.T, conn *net.TCPConn) {
	require.NoError(t, conn.SetKeepAlive(false))
	raw, err := conn.SyscallConn()
	require.NoError(t, err)
	require.NoError(t, raw.Control(func(fd uintptr) {
		drop := &unix.SockFprog{Len: 1, Filter: &unix.SockFilter{Code: unix.BPF_RET}}
		require.NoError(t, unix.SetsockoptSockFprog(int(fd), unix.SOL_SOCKET, unix.SO_ATTACH_FILTER, drop))
	}))
}
