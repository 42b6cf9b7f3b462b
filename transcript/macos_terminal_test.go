package transcript_test

import (
	"errors"
	"io"
	"slices"
	"strings"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/softty/softty/internal/shared/outcome"
	"github.com/softty/softty/jobctl"
	"github.com/softty/softty/ldisc"
	"github.com/softty/softty/termios"
	"github.com/softty/softty/transcript"
	"github.com/softty/softty/tty"
)

// terminalPlayer plays a case on a whole terminal, with its blocking calls, in fake time.
type terminalPlayer struct {
	*testing.T
	line          *tty.Line
	file, waiting *tty.File // the second blocks
	reads         chan []byte
	signals       chan string
	out           outcome.Outcome
}

func (p *terminalPlayer) settle() {
	buf := make([]byte, 4096)
	for synctest.Wait(); p.line.Poll()&tty.Readable != 0; synctest.Wait() {
		n, err := p.line.Read(buf)
		require.NoError(p, err)
		p.out.Screen = append(p.out.Screen, buf[:n]...)
	}
	for len(p.reads) > 0 {
		p.out.Data(<-p.reads)
	}
	for len(p.signals) > 0 {
		p.out.Signals = append(p.out.Signals, <-p.signals)
	}
}

// press returns when the keys are taken, or wait for room.
func (p *terminalPlayer) press(keys string) {
	go func() { _, _ = io.WriteString(p.line, keys) }() // the end of the case may cut it short
	p.settle()
}

func (p *terminalPlayer) do(a transcript.Action) (err error) {
	switch buf := make([]byte, a.N); a.Verb {
	case transcript.Dialect:
	case transcript.Stty:
		attr := p.file.Terminal().Attr()
		return errors.Join(attr.Stty(strings.Fields(a.Text)...), p.file.SetAttr(termios.Now, attr))
	case transcript.Type:
		for i := range len(a.Text) {
			if p.line.Poll()&tty.Writable == 0 { // writes that wait keep no order
				p.press(a.Text[i:])
				break
			}
			p.press(a.Text[i : i+1])
		}
	case transcript.Paste:
		p.press(a.Text)
	case transcript.Write:
		_, err = io.WriteString(p.file, a.Text)
	case transcript.Read:
		if n, err := p.file.Read(buf); errors.Is(err, syscall.EAGAIN) {
			p.out.Results = append(p.out.Results, outcome.Again)
		} else {
			p.out.Data(buf[:n])
		}
	case transcript.Await:
		go func() {
			n, _ := p.waiting.Read(buf)
			p.reads <- buf[:n]
		}()
	case transcript.Wait:
		time.Sleep(a.Time)
	case transcript.Inq:
		n, err := p.file.InputLen()
		p.out.Count(n)
		return err
	case transcript.Flush:
		return p.file.Flush(termios.Queue(slices.Index([]string{"in", "out", "both"}, a.Text)))
	case transcript.Flow:
		return p.file.Flow(termios.Flow(slices.Index([]string{"ooff", "oon", "ioff", "ion"}, a.Text)))
	case transcript.Break:
		return p.line.SendBreak()
	case transcript.Parity:
		return p.line.SendFault(ldisc.ParityError, a.Text[0])
	case transcript.Framing:
		return p.line.SendFault(ldisc.FramingError, a.Text[0])
	}
	return err
}

func TestMacOSCasesOnATerminal(t *testing.T) {
	for _, c := range macOSCases(t) {
		synctest.Test(t, func(t *testing.T) {
			p := &terminalPlayer{T: t, reads: make(chan []byte, 1), signals: make(chan string, 64)}
			term, err := tty.New(tty.Config{Dialect: tty.MacOS(), OnSignal: func(s jobctl.Signal) { p.signals <- s.String() }})
			require.NoError(t, err)
			defer func() { assert.NoError(t, term.Close()) }()
			term.Watch(func(tty.Event) {}) // a watcher must change nothing
			p.line = term.Line()
			p.file, err = term.Open(nil, tty.NonBlock)
			require.NoError(t, err)
			p.waiting, err = term.Open(nil, 0)
			require.NoError(t, err)
			for _, s := range c.Steps {
				require.NoError(t, p.do(s.Action))
				p.settle()
				require.Equal(t, s.Results, p.out.Take(), "%s:%d", c.File, s.Line)
			}
		})
	}
}
