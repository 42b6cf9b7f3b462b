// Package link runs a cable: it gives the state machine of package cable the locks of both
// terminals, a timer and a goroutine. It never looks at a byte, and never decides what crosses.
package link

import (
	"io"
	"os"
	"sync"
	"time"

	"github.com/softty/softty/internal/base/device"
	"github.com/softty/softty/tty/internal/cable"
	"github.com/softty/softty/tty/internal/serial"
	"github.com/softty/softty/tty/internal/trace"
)

// Terminal is one end. Its lock is taken and released in steps, since a link holds two.
type Terminal interface {
	device.Socket
	Lock()
	// Settle brings the terminal up to date, and Pending reports whether that has left
	// anything to deliver.
	Settle()
	Pending() bool
	// Unlock only releases the lock. Deliver releases it, and then delivers.
	Unlock()
	Deliver()
	// HoldCounts keeps changes of the modem lines out of the terminal's counts, until release.
	HoldCounts() (release func())
}

// Config describes a link.
type Config struct {
	Cable cable.Config
	// Direct has a call that sends something carry it too. Otherwise only the goroutine does.
	Direct bool
	Trace  io.Writer
}

// Link is a cable that runs.
type Link struct {
	ends   []Terminal // one, in a loopback plug
	ports  []*serial.Port
	direct bool
	log    *trace.Log // nil without a trace
	carry  func()     // the errand that a sender runs

	// These change only under the locks of both ends.
	cable    *cable.Cable // nil until both ends are claimed
	carrying bool         // the link itself holds the locks
	broken   bool         // a line is closed, so the goroutine is about to end the link
	ended    bool
	alarm    time.Time // when timer is due, or zero

	timer *time.Timer
	wake  chan struct{}
	quit  chan struct{}
	once  sync.Once
	done  chan struct{}
}

// Start joins two terminals, or puts a loopback plug on one.
func Start(config Config, ends ...Terminal) (*Link, error) {
	l := &Link{
		ends: ends, direct: config.Direct,
		wake: make(chan struct{}, 1), quit: make(chan struct{}), done: make(chan struct{}),
	}
	l.carry = func() { l.change(nil) }
	if config.Trace != nil {
		l.log = trace.NewLog(config.Trace)
		config.Cable.Log = l.log.Add
	}
	if err := l.claim(); err != nil {
		return nil, err
	}
	l.timer = time.NewTimer(time.Hour)
	l.timer.Stop()
	l.change(func() { l.join(config.Cable) })
	go l.run()
	return l, nil
}

// claim takes one end at a time. Only the link that has both may hold both locks, so no
// two can take them in opposite orders.
func (l *Link) claim() (err error) {
	for i, t := range l.ends {
		var port *serial.Port
		t.Do(func() {
			if t.Closed() {
				err = os.ErrClosed
			} else if port, err = serial.Of(t); err == nil {
				err = port.Connect(end{l, i})
			}
		})
		if err != nil {
			if i > 0 {
				l.ends[0].Do(l.ports[0].Disconnect)
			}
			return err
		}
		l.ports = append(l.ports, port)
	}
	return nil
}

func (l *Link) join(config cable.Config) {
	var ends []cable.End
	for i, t := range l.ends {
		ends = append(ends, cable.End{Terminal: t, UART: l.ports[i].UART})
		defer t.HoldCounts()() // the lines were only assumed before
	}
	l.cable = cable.New(config, ends...)
	l.cable.Join()
}

// Close ends the link, and waits for its goroutine.
func (l *Link) Close() {
	l.once.Do(func() { close(l.quit) })
	<-l.done
}

// Change runs work with both ends locked, unless the link has ended.
func (l *Link) Change(work func(*cable.Cable)) { l.change(func() { work(l.cable) }) }

// Stats returns the counts by sender.
func (l *Link) Stats() (stats [2]cable.Stats) {
	for i, t := range l.ends {
		t.Lock()
		stats[i] = l.cable.Wire(i).Stats()
		t.Unlock()
	}
	return stats
}
