package main

import (
	"bytes"
	"sync/atomic"
	"time"

	"golang.org/x/sys/unix"

	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty"
)

// lookInterval is how often the kernel is asked whether the command has begun to read,
// unless softty holds the terminal for good. Keys, output, settings and signals each
// cause a look of their own, so this only bounds how late a silent read is noticed.
const lookInterval = 50 * time.Millisecond

// keyboardModes are what a program turns off to read a password, or single keys.
const keyboardModes = termios.ECHO | termios.ICANON | termios.ISIG

// console gathers the facts for [sharing], and does to the user's terminal what that
// decides. All but awaitTurn is for the session's goroutine.
type console struct {
	host    *host
	rules   sharing
	term    *tty.Terminal
	readers *readers
	modes   termios.LocalFlag // the keyboardModes that the command began with
	behind  bool              // at the last look

	keyNews  chan struct{} // has a value after keys have come
	attrNews chan struct{} // and after the command has changed its settings
	ticker   *time.Ticker  // nil unless it is needed

	keys []byte // read, and yet to be typed
	// pressed holds the signals whose keys were among them. The terminal was raw, so
	// nobody outside has heard of those.
	pressed []unix.Signal

	unhindered atomic.Bool   // output need not wait for its turn
	writer     chan struct{} // asks for one
	writing    bool          // one has been asked for
	turn       chan struct{} // gives it
}

func newConsole(term *tty.Terminal) (*console, error) {
	h := newHost()
	c := &console{
		host: h, rules: sharing{redirected: h.redirected}, term: term,
		readers: &readers{slave: -1}, modes: term.Attr().Lflag & keyboardModes,
		keyNews: make(chan struct{}, 1), attrNews: make(chan struct{}, 1),
		writer: make(chan struct{}, 1), turn: make(chan struct{}, 1),
	}
	if !h.present {
		return c, nil
	}
	term.Watch(func(e tty.Event) {
		if e.Kind == tty.AttrChanged && !c.unhindered.Load() {
			nudge(c.attrNews)
		}
	})
	return c, h.watch(c.keyNews)
}

// awaitTurn lets the console look before output is shown. So the user's terminal has
// stopped echoing by the time that it shows a prompt for a password.
//
// A look for each piece of a flood would halve its speed. That waits only if it must.
func (c *console) awaitTurn(size int) {
	const flood = 1 << 10
	if c.unhindered.Load() || size >= flood && !c.keyboardMode(c.term.Attr()) && !stopsWriter(unix.Stdout) {
		return
	}
	c.writer <- struct{}{}
	<-c.turn
}

func (c *console) keyboardMode(a termios.Termios) bool { return c.modes&^a.Lflag != 0 }

func (c *console) ticks() <-chan time.Time {
	if c.ticker == nil {
		return nil
	}
	return c.ticker.C
}

// look completes the facts and acts on them. What concerns the command is left to the caller.
func (c *console) look(f facts) verdict {
	attr := c.term.Attr()
	f.tostop = c.writing && stopsWriter(unix.Stdout)
	f.reading, f.polling, f.runsJob = c.readers.reading, c.readers.polling, c.readers.runsJob
	if c.host.present {
		f.keysWaiting, f.gone = c.host.poll()
		f.background = behind(unix.Stdin)
		f.keyboardMode = c.keyboardMode(attr)
	} else { // as far as keys go, it is never our turn
		f.background = true
	}
	if c.behind && !f.background { // only the foreground gets SIGWINCH
		c.term.SetWinsize(hostSize())
	}
	c.behind = f.background

	v := c.rules.decide(f)
	switch {
	case !v.hold:
		c.host.release()
	case !c.host.held:
		c.accept(c.host.take(), attr)
		nudge(c.keyNews) // half a line is readable now
	case f.keysWaiting && len(c.keys) == 0:
		c.accept(c.host.read(), attr)
	}
	c.unhindered.Store(c.rules.settled() || !c.host.present && c.host.redirected)
	if c.writing && !v.mute {
		c.writing = false
		c.turn <- struct{}{}
	}
	// Keys that a neighbour's read kept from us cause no second nudge.
	c.keepTicking(c.host.present && !c.rules.settled() || c.writing || f.keysWaiting && len(c.keys) == 0)
	return v
}

func (c *console) keepTicking(on bool) {
	if on && c.ticker == nil {
		c.ticker = time.NewTicker(lookInterval)
	} else if !on && c.ticker != nil {
		c.ticker.Stop()
		c.ticker = nil
	}
}

func (c *console) accept(keys []byte, inner termios.Termios) {
	if len(keys) == 0 {
		return
	}
	c.rules.keysCame()
	c.keys = append(c.keys, keys...)
	// The user's own key counts too: the command may be raw, as a nested softty is.
	note := func(sig unix.Signal, key termios.Char, usersKey byte) {
		if key != termios.Disabled && bytes.IndexByte(keys, byte(key)) >= 0 || usersKey != 0 && bytes.IndexByte(keys, usersKey) >= 0 {
			c.pressed = append(c.pressed, sig)
		}
	}
	note(unix.SIGINT, inner.Cc[termios.VINTR], c.host.saved.Cc[unix.VINTR])
	note(unix.SIGQUIT, inner.Cc[termios.VQUIT], c.host.saved.Cc[unix.VQUIT])
	clear(keys) // they may be a password
}

func (c *console) takePressed() (signals []unix.Signal) {
	signals, c.pressed = c.pressed, nil
	return signals
}

// mayBeTyped reports whether a key could have sent a signal that softty has just had.
func (c *console) mayBeTyped() bool { return !c.host.held && isForegroundJob() }

// continued follows a SIGCONT. The shell may have had the terminal meanwhile.
func (c *console) continued() {
	c.host.held = false
	c.rules.continued()
	c.term.SetWinsize(hostSize())
}
