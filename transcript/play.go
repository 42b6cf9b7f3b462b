package transcript

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/softty/softty/internal/shared/outcome"
	"github.com/softty/softty/ldisc"
	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty"
)

// Play carries out the case's actions on a new software terminal, and returns a
// copy of the case with what they caused. Its errors name the file and line. It
// gives up on a case whose results pass 64 MiB.
func (c Case) Play() (Case, error) {
	c.Steps = slices.Clone(c.Steps)
	p := player{now: time.Unix(0, 0), buf: make([]byte, 4096)}
	if err := p.open(tty.Linux()); err != nil {
		return Case{}, fmt.Errorf("%s:%d: %w", c.File, c.Line, err)
	}
	for i := range c.Steps {
		s := &c.Steps[i]
		err := s.check(i)
		if err == nil {
			err = p.do(s.Action)
		}
		if err == nil {
			err = p.settle()
		}
		if err != nil {
			return Case{}, fmt.Errorf("%s:%d: %w", c.File, s.Line, err)
		}
		s.Results = p.out.Take()
	}
	return c, nil
}

// player is the line, the program and the clock around one discipline.
type player struct {
	d       *ldisc.Discipline
	waits   bool // input waits for room, as a pty's does
	buffers bool // it waits inside the driver, where a flush discards it
	keys    flowKeys
	now     time.Time
	out     outcome.Outcome
	caused  int    // the size of the case's results so far
	buf     []byte // for taking the screen

	input   backlog
	output  []byte // written, and waiting for room
	reader  *ldisc.BlockingRead
	readBuf []byte // reader's, while there is one
}

func (p *player) open(dialect *tty.Dialect) (err error) {
	// The dialects that throw queued input away are played as serial lines, to show that.
	p.waits = dialect.Overflow == ldisc.OverflowReplace || dialect.Overflow == ldisc.OverflowRefuse
	p.buffers, p.keys = dialect.Typeahead > 0, flowKeysOf(dialect.Initial)
	p.d, err = ldisc.New(ldisc.Config{Dialect: &dialect.Dialect})
	return err
}

func (p *player) do(a Action) error {
	p.input.stale = true
	switch a.Verb {
	case Dialect:
		dialect, err := tty.LookupDialect(a.Text)
		if err != nil {
			return err
		}
		return p.open(dialect)
	case Stty:
		attr := p.d.Attr()
		if err := attr.Stty(strings.Split(a.Text, " ")...); err != nil {
			return err
		}
		p.d.SetAttr(attr)
		p.keys = flowKeysOf(attr)
	case Type:
		for i := range len(a.Text) {
			p.arrive(a.Text[i : i+1])
			if err := p.settle(); err != nil {
				return err
			}
		}
	case Paste:
		p.arrive(a.Text)
	case Write:
		p.output = append(p.output, a.Text...)
	case Read:
		p.read(a.N)
	case Await:
		if p.reader != nil {
			return errors.New("await: the previous blocking read has not finished")
		}
		p.reader = new(p.d.BeginRead(p.buffer(a.N)))
	case Wait:
		p.now = p.now.Add(a.Time)
	case Inq:
		p.out.Count(p.d.InputLen())
	case Flush:
		if queues[a.Text] != termios.TCOFLUSH && p.buffers {
			p.input.waiting = nil
		}
		p.d.Flush(queues[a.Text])
	case Flow:
		p.d.Flow(flows[a.Text])
	case Break:
		p.d.InputFault(ldisc.Break, 0)
	case Parity:
		return p.faults(ldisc.ParityError, a.Text)
	case Framing:
		return p.faults(ldisc.FramingError, a.Text)
	}
	return nil
}

func (p *player) arrive(text string) {
	if p.waits {
		p.input.add(text, p.keys)
	} else {
		p.d.InputLossy([]byte(text))
	}
}

func (p *player) faults(f ldisc.Fault, text string) error {
	for _, c := range []byte(text) {
		p.d.InputFault(f, c)
		if err := p.settle(); err != nil {
			return err
		}
	}
	return nil
}

// buffer returns room for a read of the given size.
func (p *player) buffer(size int) []byte {
	size = min(size, outcome.MaxRead)
	p.readBuf = slices.Grow(p.readBuf[:0], size)[:size]
	return p.readBuf
}

func (p *player) read(size int) {
	n, err := 0, error(syscall.EAGAIN) // readers take turns
	if p.reader == nil {
		n, err = p.d.Read(p.buffer(size))
	}
	if errors.Is(err, syscall.EAGAIN) {
		p.out.Results = append(p.out.Results, outcome.Again)
	} else {
		p.noteRead(n)
	}
}

func (p *player) noteRead(n int) {
	p.out.Data(p.readBuf[:n])
	p.caused += n
}

// settle lets everything that was waiting go on, until nothing more can.
func (p *player) settle() error {
	var signals []ldisc.Event
	for moved := true; moved && p.caused <= outcome.MaxResults; {
		moved = p.input.offer(p.d, p.keys)
		moved = p.offerOutput() || moved
		moved = p.pollReader() || moved
		for n := p.d.ReadOutput(p.buf); n > 0; n = p.d.ReadOutput(p.buf) {
			p.out.Screen, moved = append(p.out.Screen, p.buf[:n]...), true
			p.caused += n
		}
		for e, ok := p.d.NextEvent(); ok; e, ok = p.d.NextEvent() {
			if signalNames[e] != "" {
				signals = append(signals, e)
			}
		}
	}
	if p.buffers { // these were recorded by a real process, whose pending signals merge
		slices.Sort(signals)
		signals = slices.Compact(signals)
	}
	for _, e := range signals {
		p.out.Signals = append(p.out.Signals, signalNames[e])
		p.caused += len("> signal \n") + len(signalNames[e])
	}
	if p.caused > outcome.MaxResults {
		return outcome.ErrTooLarge
	}
	return nil
}

var signalNames = map[ldisc.Event]string{
	ldisc.Interrupt: "SIGINT", ldisc.Quit: "SIGQUIT", ldisc.Suspend: "SIGTSTP", ldisc.Status: "SIGINFO",
}

func (p *player) offerOutput() bool {
	if len(p.output) == 0 {
		return false
	}
	n := p.d.Write(p.output)
	p.output = p.output[n:]
	return n > 0
}

func (p *player) pollReader() bool {
	if p.reader == nil {
		return false
	}
	before := p.reader.N()
	if !p.reader.Poll(p.now) {
		return p.reader.N() > before
	}
	p.noteRead(p.reader.N())
	p.reader = nil
	return true
}
