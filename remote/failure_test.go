package remote_test

import (
	"context"
	"errors"
	"io"
	"net"
	"os"
	"strings"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/softty/softty/remote"
	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty"
)

func TestURLs(t *testing.T) {
	for url, want := range map[string]string{
		"rfc2217://pi:4000": "", "RFC2217://pi:4000/": "", "socket://[::1]:1?logging=debug": "", "rfc2217://[fe80::1%25eth0]:65535": "",
		"rfc2217://pi:1?ign_set_control&poll_modem&timeout=0.5&logging=info": "",
		"": "must begin", "pi:4000": "must begin", "telnet://pi:23": "must begin", "/dev/ttyS0": "must begin",
		"rfc2217://pi": "needs a port", "rfc2217://pi:0": "needs a port", "rfc2217://pi:65536": "needs a port", "socket://pi:x": "invalid port",
		"rfc2217://:4000": "needs a host", "rfc2217://::1:4000": "brackets", "rfc2217://[::1": "missing ']'",
		"rfc2217://me@pi:1": "no user", "rfc2217://pi:1/poll_modem": "only options", "rfc2217://pi:1?fast": `unknown option "fast"`,
		"socket://pi:1?poll_modem": "unknown option", "rfc2217://pi:1?logging": "debug, info",
		"rfc2217://pi:1?timeout=nan": "seconds", "rfc2217://pi:1?timeout=0": "seconds", "rfc2217://pi:1?timeout=1e99": "seconds",
	} {
		if err := remote.CheckURL(url); want == "" {
			assert.NoError(t, err, url)
		} else {
			assert.ErrorContains(t, err, want, url)
		}
	}
}

func TestServersThatWillNotServe(t *testing.T) {
	talk := func(text string, closes bool) func(net.Conn) {
		return func(conn net.Conn) {
			_, _ = conn.Read(make([]byte, 100))
			go func() { _, _ = io.Copy(io.Discard, conn) }()
			if _, _ = io.WriteString(conn, text); closes {
				_ = conn.Close()
			}
		}
	}
	const other, hint = "the server does not speak RFC 2217", "; for raw TCP use socket://[::1]:1"
	for _, c := range []struct {
		server func(net.Conn)
		want   string
		after  time.Duration
	}{
		{func(net.Conn) {}, other + ": no answer in 2s" + hint, 2 * time.Second},
		{talk("SSH-2.0\x1b\r\nmore", false), other + `: no answer in 2s; it said "SSH-2.0\x1b"` + hint, 2 * time.Second},
		{talk("\xff\xfe\x2c", false), other + ": it refuses the option" + hint, 0},
		{talk(strings.Repeat("x", 1<<20), false), other + `; it said "` + strings.Repeat("x", 80) + `"` + hint, 0},
		{func(conn net.Conn) { _, _ = io.Copy(conn, conn) }, other + ": it echoes" + hint, 0},
		{talk("", true), other + ": the server closed the connection" + hint, 0},
		{talk("\xff\xfd\x2cPort in use\r\n", true), `the server closed the connection; it said "Port in use"`, 0},
	} {
		synctest.Test(t, func(t *testing.T) {
			term := rawTerminal(t)
			dial := func(_ context.Context, network, address string) (net.Conn, error) {
				assert.Equal(t, "tcp [::1]:1", network+" "+address)
				near, far := net.Pipe()
				go c.server(far)
				return near, nil
			}
			assert.Equal(t, c.after, took(func() {
				_, err := remote.Dial(t.Context(), term, "rfc2217://[::1]:1?timeout=2", remote.Config{Dial: dial, Reconnect: true})
				assert.EqualError(t, err, c.want)
			}), c.want)
			near, far := net.Pipe()
			serve(far, habits{})
			client, err := remote.Join(t.Context(), term, near, remote.Config{})
			require.NoError(t, err, "the terminal is free again")
			assert.NoError(t, client.Close())
		})
	}
}

func TestConnectingCanBeCutShort(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		hang := remote.Config{Dial: func(ctx context.Context, _, _ string) (net.Conn, error) {
			<-ctx.Done()
			return nil, ctx.Err()
		}}
		_, err := remote.Dial(t.Context(), rawTerminal(t), "socket://server.test:1", hang)
		assert.ErrorContains(t, err, "cannot connect to server.test:1: no answer in 3s")
		assert.ErrorIs(t, err, os.ErrDeadlineExceeded)

		ctx, cancel := context.WithCancel(t.Context())
		time.AfterFunc(time.Second, cancel)
		near, _ := net.Pipe()
		_, err = remote.Join(ctx, rawTerminal(t), near, remote.Config{})
		assert.ErrorIs(t, err, context.Canceled)

		near, _ = net.Pipe()
		_, err = remote.Join(t.Context(), rawTerminal(t), near, remote.Config{})
		assert.ErrorContains(t, err, "no answer in 3s; for data only, set Config.Raw")
	})
}

func TestMisuse(t *testing.T) {
	plain(t, func(r *rig) {
		join := func(term *tty.Terminal, c remote.Config) error {
			near, far := net.Pipe()
			_, err := remote.Join(r.Context(), term, near, c)
			_, closed := far.Read(nil)
			assert.ErrorIs(t, closed, io.EOF)
			return err
		}
		assert.ErrorIs(t, join(r.term, remote.Config{}), syscall.EBUSY)
		assert.ErrorIs(t, join(nil, remote.Config{}), syscall.EINVAL)
		assert.ErrorIs(t, join(rawTerminal(r.T), remote.Config{Reconnect: true}), syscall.EINVAL)
		assert.ErrorIs(t, join(rawTerminal(r.T), remote.Config{Timeout: -1}), syscall.EINVAL)
		_, err := remote.Join(r.Context(), r.term, nil, remote.Config{})
		assert.ErrorIs(t, err, syscall.EINVAL)
		_, err = tty.NewCable(r.term, r.term, tty.CableConfig{})
		assert.ErrorIs(t, err, syscall.EBUSY)
	})
}

func TestARefusedSettingIsReported(t *testing.T) {
	withRig(t, habits{speed: 9500}, "", remote.Config{}, func(r *rig) {
		assert.Empty(t, r.logs.String(), "it is near enough")
		assert.Zero(t, took(func() { r.stty("115200") }))
		r.write("on")
		assert.Equal(t, "<115200>on", r.seen())
		assert.Equal(t, "the server refused 115200 baud, and has 9500 baud\n", r.logs.String())
	})
}

func TestAServerThatAnswersNothingHangsNothing(t *testing.T) {
	for _, h := range []habits{{noAnswers: true}, {noAnswers: true, noMarks: true}} {
		withRig(t, h, "", remote.Config{}, func(r *rig) {
			assert.Equal(t, firstSettings, r.first)
			assert.Less(t, took(func() {
				r.stty("115200 crtscts")
				r.write("a")
				r.ok(r.file.Drain())
				r.ok(r.file.Flush(termios.TCIOFLUSH))
				r.dtr(false)
			}), time.Millisecond)
			time.Sleep(time.Hour)
			assert.Equal(t, "<115200><rtscts>a<purge1><purge2><dtr->", r.seen())
			assert.Equal(t, "the server has not confirmed 115200 baud; going on without its answers\n", r.logs.String())
		})
	}
}

func TestADeadServerIsNoticed(t *testing.T) {
	for _, h := range []habits{{}, {noMarks: true}} {
		withRig(t, h, "", remote.Config{}, func(r *rig) {
			time.Sleep(time.Hour)
			assert.Empty(t, r.logs.String())
			r.seen()
			defer r.pause()()
			assert.Equal(t, 23*time.Second, took(func() { assert.ErrorContains(t, r.client.Wait(), "has not answered for 23s") }).Truncate(time.Second))
		})
	}
	plain(t, func(r *rig) {
		defer r.pause()()
		r.write("key")
		assert.Equal(t, 13*time.Second, took(func() { r.ok(r.file.Drain()) }).Truncate(time.Second))
		assert.Error(t, r.client.Wait())
	})
	plain(t, func(r *rig) {
		r.stty("ixon")
		r.write("key")
		r.seen()
		defer r.pause()()
		time.Sleep(time.Hour)
		assert.Empty(t, r.logs.String(), "flow control may be holding it")
	})
}

func TestALostConnectionIsAnUnpluggedPort(t *testing.T) {
	for _, words := range []string{"clocal", "-clocal"} {
		plain(t, func(r *rig) {
			r.stty(words)
			last := strings.Repeat("last words", 8000)
			r.say(last)
			r.seen()
			r.ok(r.conn.Close())
			time.Sleep(4 * time.Second)
			r.write("lost")
			r.ok(r.file.Drain())
			got, err := io.ReadAll(r.file)
			r.ok(err)
			assert.True(t, last == string(got), words)
			_, err = r.file.Write([]byte("more"))
			assert.ErrorIs(t, err, syscall.EIO)
			assert.EqualError(t, r.client.Wait(), "the connection is lost: the server closed the connection")
			assert.EqualError(t, r.client.Close(), "4 bytes unsent")
		})
	}
	plain(t, func(r *rig) {
		r.say("unread")
		r.seen()
		r.ok(r.conn.Close())
		assert.Zero(t, r.farLines())
		assert.Equal(t, 5*time.Second, took(func() { assert.Error(t, r.client.Wait()) }))
		assert.EqualError(t, r.client.Close(), "at least 6 bytes of input were never read")
	})
}

func TestReconnecting(t *testing.T) {
	var servers chan *server
	var tries chan time.Time
	var up chan bool
	dial := func(context.Context, string, string) (net.Conn, error) {
		if servers == nil { // channels must be made in fake time
			servers, tries, up = make(chan *server, 9), make(chan time.Time, 99), make(chan bool, 1)
		} else if tries <- time.Now(); len(up) == 0 {
			return nil, errors.New("refused")
		}
		near, far := net.Pipe()
		servers <- serve(far, habits{})
		return near, nil
	}
	withRig(t, habits{}, "", remote.Config{Dial: dial, Reconnect: true}, func(r *rig) {
		r.server = <-servers
		r.say("kept ")
		r.seen()
		r.ok(r.conn.Close())
		assert.Zero(t, r.farLines())
		r.write("lost")
		r.stty("115200 cs7 crtscts")
		r.rts(false)
		r.write("held")
		last := time.Now()
		for _, pause := range []time.Duration{100, 200, 400, 800, 1600, 3200, 5000, 5000} {
			at := <-tries
			assert.Equal(t, pause*time.Millisecond, at.Sub(last))
			last = at
		}
		synctest.Wait()
		up <- true
		r.server = <-servers
		assert.Equal(t, "<115200><size7><parity1><stop1><rtscts><dtr+><rts->held", r.seen())
		assert.Equal(t, cts|dsr|carrier, r.farLines())
		r.say("and new")
		assert.Equal(t, "kept and new", r.input())
		assert.Equal(t, "the connection is lost: the server closed the connection; trying again\nconnected again\n", r.logs.String())

		r.ok(r.file.Drain())
		<-up
		r.ok(r.conn.Close())
		time.Sleep(time.Minute)
		assert.Zero(t, took(func() { assert.EqualError(t, r.client.Close(), "4 bytes unsent") }))
		assert.NoError(t, r.client.Wait())
	})
}
