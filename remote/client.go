package remote

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"syscall"
	"time"

	"github.com/softty/softty/remote/internal/rfc2217"
	"github.com/softty/softty/tty"
)

// The pause before a new connection is tried doubles from the one to the other.
const firstPause, longestPause = 100 * time.Millisecond, 5 * time.Second

// Client joins a terminal to a server. Its methods are safe for concurrent use, but wait, so
// a handler of the terminal's events must not call them.
//
// A lost connection is an unplugged port. The modem lines fall, and output is lost and counted.
// Unless the client is to reconnect, it then closes the terminal's line, so that reads end and
// writes fail. It first lets what has arrived be read, unless 5 seconds pass in which none is.
type Client struct {
	config  Config
	address string // "" if it cannot dial
	port    *port
	line    *tty.Line

	wanted context.Context // it ends at Close, or when the line is closed
	stop   context.CancelFunc
	done   chan struct{}
	cause  error // of the end, once done is closed
}

// Dial connects t to the server at a URL, spelt as pyserial has it: rfc2217://HOST:PORT, or
// socket://HOST:PORT for [Config.Raw]. The options poll_modem and timeout=SECONDS set those
// fields of config. ign_set_control stops warnings about flow control, and logging=LEVEL has
// no effect.
//
// Dial returns once the server has been given t's settings. ctx can only cut that short.
func Dial(ctx context.Context, t *tty.Terminal, rawURL string, config Config) (*Client, error) {
	address, err := config.takeURL(rawURL)
	if err != nil {
		return nil, err
	}
	c := &Client{config: config, address: address}
	return c.start(ctx, t, c.dial)
}

// Join is [Dial] for a connection that you have made, and so cannot reconnect. The Client
// closes conn, as does a Join that fails.
func Join(ctx context.Context, t *tty.Terminal, conn net.Conn, config Config) (c *Client, err error) {
	if conn == nil {
		return nil, fmt.Errorf("a client needs a connection: %w", syscall.EINVAL)
	}
	if config.Reconnect {
		err = fmt.Errorf("only Dial can reconnect; give it a Config.Dial: %w", syscall.EINVAL)
	} else {
		c, err = (&Client{config: config}).start(ctx, t, func(context.Context) (net.Conn, error) { return conn, nil })
	}
	if err != nil {
		_ = conn.Close() // it may be closed already
	}
	return c, err
}

type dialFunc func(context.Context) (net.Conn, error)

func (c *Client) start(ctx context.Context, t *tty.Terminal, dial dialFunc) (_ *Client, err error) {
	switch c.config.Timeout = cmp.Or(c.config.Timeout, defaultTimeout); {
	case t == nil:
		return nil, fmt.Errorf("a client needs a terminal: %w", syscall.EINVAL)
	case c.config.Timeout < 0:
		return nil, fmt.Errorf("a timeout cannot be %v: %w", c.config.Timeout, syscall.EINVAL)
	}
	if c.port, err = plugIn(t, c.config.Trace); err != nil {
		return nil, err
	}
	c.line = t.Line()
	c.wanted, c.stop = context.WithCancel(c.port.alive)
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	defer context.AfterFunc(c.wanted, func() { cancel(os.ErrClosed) })()
	l, err := c.connect(ctx, dial)
	if err != nil {
		c.port.unplug()
		switch {
		case !errors.Is(err, rfc2217.ErrOtherProtocol):
			return nil, err
		case c.address == "":
			return nil, fmt.Errorf("%w; for data only, set Config.Raw", err)
		}
		return nil, fmt.Errorf("%w; for raw TCP use socket://%s", err, c.address)
	}
	c.done = make(chan struct{})
	go c.run(l)
	return c, nil
}

func (c *Client) dial(ctx context.Context) (net.Conn, error) {
	limited, cancel := context.WithTimeout(ctx, c.config.Timeout)
	defer cancel()
	dial := c.config.Dial
	if dial == nil {
		dial = dialTCP
	}
	conn, err := dial(limited, "tcp", c.address)
	var failed *net.OpError
	var timeout net.Error
	switch {
	case err == nil:
		return conn, nil
	case ctx.Err() != nil:
		err = context.Cause(ctx)
	case errors.As(err, &timeout) && timeout.Timeout():
		err = fmt.Errorf("no answer in %v: %w", c.config.Timeout, os.ErrDeadlineExceeded)
	case c.config.Dial == nil && errors.As(err, &failed):
		err = failed.Err // the rest repeats the address
	}
	return nil, fmt.Errorf("cannot connect to %s: %w", c.address, err)
}

// connect returns a link whose server has been set up.
func (c *Client) connect(ctx context.Context, dial dialFunc) (*link, error) {
	conn, err := dial(ctx)
	if err != nil {
		return nil, err
	}
	l := newLink(c.port, conn, c.config)
	if err := l.setUp(ctx); err != nil {
		l.close()
		return nil, err
	}
	return l, nil
}

// run serves one link after another.
func (c *Client) run(l *link) {
	defer close(c.done)
	defer c.port.unplug()
	for pause := firstPause; l != nil; {
		began := time.Now()
		err := l.serve(c.wanted)
		if err == nil {
			l.finish(c.port.alive)
			l.close()
			return
		}
		if err = fmt.Errorf("the connection is lost: %w", err); !c.config.Reconnect {
			c.cause = err
			c.report("%v", err)
			l.handOver(c.wanted, true)
			l.close()
			_ = c.line.Close() // it may be closed already
			return
		}
		c.report("%v; trying again", err)
		l.handOver(c.wanted, false)
		if l.close(); time.Since(began) > longestPause { // a server that drops us at once is not hammered
			pause = firstPause
		}
		l, pause = c.reconnect(pause)
	}
}

// reconnect returns nil if the client is closed first, and the next pause.
func (c *Client) reconnect(pause time.Duration) (*link, time.Duration) {
	for told := ""; ; {
		select {
		case <-c.wanted.Done():
			return nil, 0
		case <-time.After(pause):
		}
		pause = min(2*pause, longestPause)
		l, err := c.connect(c.wanted, c.dial)
		if err == nil {
			c.report("connected again")
			return l, pause
		}
		if c.wanted.Err() == nil && err.Error() != told {
			told = err.Error()
			c.port.socket.Do(func() { c.port.trace.add("", told) })
		}
	}
}

func (c *Client) report(format string, args ...any) {
	c.port.report(c.config, fmt.Sprintf(format, args...))
}

// Wait waits until the client has ended. It returns why the connection was lost, or nil if
// the client or the terminal was closed first.
func (c *Client) Wait() error {
	<-c.done
	return c.cause
}

// Close waits until the server has all the output that the terminal has sent, and then closes
// the connection. Close the terminal's files first. The terminal stays open, with its modem
// lines low. The error says how many bytes were lost in the client's whole life, if any.
//
// Close gives up on a server that takes nothing for 30 seconds, or for as long as 32 KiB
// need at the port's speed. To give up sooner, close the terminal. It may be called again,
// and returns the same.
func (c *Client) Close() error {
	c.stop()
	<-c.done
	return c.port.lost.err()
}

// losses counts the bytes that did not arrive.
type losses struct{ unsent, unconfirmed, unread int }

func (l losses) err() (err error) {
	for _, kind := range []struct {
		bytes  int
		format string
	}{
		{l.unsent, "%d bytes unsent"},
		{l.unconfirmed, "up to %d bytes may be unsent: the server never confirmed them"},
		{l.unread, "at least %d bytes of input were never read"},
	} {
		if kind.bytes > 0 {
			err = errors.Join(err, fmt.Errorf(kind.format, kind.bytes))
		}
	}
	return err
}
