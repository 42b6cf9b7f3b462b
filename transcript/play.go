package transcript

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/softty/softty/internal/outcome"
	"github.com/softty/softty/ldisc"
	"github.com/softty/softty/termios"
)

// Play carries out the case's actions on a new software terminal, and returns a
// copy of the case with what they caused. Its errors name the file and line.
func (c Case) Play() (Case, error) {
	c.Steps = slices.Clone(c.Steps)
	p := player{now: time.Unix(0, 0), buf: make([]byte, 4096)}
	if err := p.open("linux"); err != nil {
		return Case{}, fmt.Errorf("%s:%d: %w", c.File, c.Line, err)
	}
	for i := range c.Steps {
		s := &c.Steps[i]
		err := s.check(i)
		if err == nil {
			err = p.do(s.Action)
		}
		if err != nil {
			return Case{}, fmt.Errorf("%s:%d: %w", c.File, s.Line, err)
		}
		p.settle()
		s.Results = p.out.Take()
	}
	return c, nil
}

// player is the line, the program and the clock around one discipline.
type player struct {
	d   *ldisc.Discipline
	pty bool // input waits for room, and signals merge as a Linux process's do
	now time.Time
	out outcome.Outcome
	buf []byte // for taking the screen

	input   []byte // arrived, and waiting for room
	output  []byte // written, and waiting for room
	reader  *ldisc.BlockingRead
	readBuf []byte
}

func (p *player) open(name string) (err error) {
	p.pty = name == "linux"
	p.d, err = ldisc.New(ldisc.Config{Dialect: dialects[name]()})
	return err
}

func (p *player) do(a Action) error {
	switch a.Verb {
	case Dialect:
		return p.open(a.Text)
	case Stty:
		attr := p.d.Attr()
		if err := attr.Stty(strings.Split(a.Text, " ")...); err != nil {
			return err
		}
		p.d.SetAttr(attr)
	case Type:
		for i := range len(a.Text) {
			p.arrive(a.Text[i : i+1])
			p.settle()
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
		p.readBuf = make([]byte, min(a.N, outcome.MaxRead))
		p.reader = new(p.d.BeginRead(p.readBuf))
	case Wait:
		p.now = p.now.Add(a.Time)
	case Inq:
		p.out.Count(p.d.InputLen())
	case Flush:
		if queues[a.Text] != termios.TCOFLUSH {
			p.input = nil
		}
		p.d.Flush(queues[a.Text])
	case Flow:
		p.d.Flow(flows[a.Text])
	case Break:
		p.d.InputFault(ldisc.Break, 0)
	case Parity:
		p.faults(ldisc.ParityError, a.Text)
	case Framing:
		p.faults(ldisc.FramingError, a.Text)
	}
	return nil
}

func (p *player) arrive(text string) {
	if p.pty {
		p.input = append(p.input, text...)
	} else {
		p.d.InputLossy([]byte(text))
	}
}

func (p *player) faults(f ldisc.Fault, text string) {
	for _, c := range []byte(text) {
		p.d.InputFault(f, c)
		p.settle()
	}
}

func (p *player) read(size int) {
	buf := make([]byte, min(size, outcome.MaxRead))
	n, err := 0, error(syscall.EAGAIN) // readers take turns
	if p.reader == nil {
		n, err = p.d.Read(buf)
	}
	if errors.Is(err, syscall.EAGAIN) {
		p.out.Results = append(p.out.Results, outcome.Again)
	} else {
		p.out.Data(buf[:n])
	}
}

// settle lets everything that was waiting go on, until nothing more can.
func (p *player) settle() {
	var signals []ldisc.Event
	for moved := true; moved; {
		moved = p.offerInput()
		moved = p.offerOutput() || moved
		moved = p.pollReader() || moved
		for n := p.d.ReadOutput(p.buf); n > 0; n = p.d.ReadOutput(p.buf) {
			p.out.Screen, moved = append(p.out.Screen, p.buf[:n]...), true
		}
		for e, ok := p.d.NextEvent(); ok; e, ok = p.d.NextEvent() {
			if signalNames[e] != "" {
				signals = append(signals, e)
			}
		}
	}
	if p.pty {
		slices.Sort(signals)
		signals = slices.Compact(signals)
	}
	for _, e := range signals {
		p.out.Signals = append(p.out.Signals, signalNames[e])
	}
}

var signalNames = map[ldisc.Event]string{
	ldisc.Interrupt: "SIGINT", ldisc.Quit: "SIGQUIT", ldisc.Suspend: "SIGTSTP", ldisc.Status: "SIGINFO",
}

// maxBatch keeps the echo of a huge paste within what the screen can queue.
const maxBatch = 8 << 10

func (p *player) offerInput() bool {
	if len(p.input) == 0 {
		return false
	}
	n := p.d.Input(p.input[:min(len(p.input), maxBatch)])
	p.input = p.input[n:]
	if n > 0 {
		return true
	}
	p.d.Lookahead(p.input)
	return false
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
	p.out.Data(p.readBuf[:p.reader.N()])
	p.reader = nil
	return true
}
