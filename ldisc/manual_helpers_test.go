package ldisc_test

// The manual_* tests take every expectation from a system's manual or, where
// that is silent, from the rules in docs/dialects.md. None was recorded from
// this package.

import (
	"errors"
	"io"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/softty/softty/ldisc"
)

// Lists of dialects.
const (
	manualHPUX    = "hpux9 hpux11"
	manualSystemV = "hpux9 hpux11 illumos"
	manualPOSIX   = "linux hpux9 hpux11 illumos"
)

const manualRub = "\b \b"

var manualDialects = map[string]func() *ldisc.Dialect{
	"linux": ldisc.Linux, "hpux9": ldisc.HPUX9, "hpux11": ldisc.HPUX11, "illumos": ldisc.Illumos, "v7": ldisc.V7,
	"macos": ldisc.MacOS,
}

// manualCase is a script and what it must cause.
type manualCase struct {
	name string
	on   string // dialects
	stty string // changes to manualNew's settings
	// in is typed a byte at a time, except for these actions: «write TEXT»,
	// «stty WORDS», «read SIZE», «break», «parity BYTE» and «framing BYTE».
	in      string
	screen  string
	reads   []string // those of the script, then large ones until one would block; "" is a return of 0
	signals string
}

func manualRun(t *testing.T, cases []manualCase) {
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			manualEach(t, c.on, c.stty, func(t *testing.T, m *manualTerm) {
				m.play(c.in)
				assert.Equal(t, c.screen, m.screen(), "screen")
				assert.Equal(t, c.reads, m.readAll(), "reads")
				assert.Equal(t, c.signals, m.signals(), "signals")
			})
		})
	}
}

func manualEach(t *testing.T, dialects, stty string, test func(*testing.T, *manualTerm)) {
	require.NotEmpty(t, dialects)
	for _, name := range strings.Fields(dialects) {
		t.Run(name, func(t *testing.T) {
			test(t, manualNew(t, ldisc.Config{Dialect: manualDialects[name]()}, stty))
		})
	}
}

// manualTerm is a Discipline whose screen is always read at once.
type manualTerm struct {
	*ldisc.Discipline
	t     *testing.T
	shown []byte
	reads []string
}

// manualNew starts from the dialect's first settings. HP-UX starts with every
// flag clear, so it gets the fewest that make a line editor.
func manualNew(t *testing.T, c ldisc.Config, stty string) *manualTerm {
	d, err := ldisc.New(c)
	require.NoError(t, err)
	m := &manualTerm{Discipline: d, t: t}
	if d.Attr().Lflag == 0 {
		m.stty("icrnl ixon opost onlcr isig icanon echo")
	}
	m.stty(stty)
	return m
}

func (m *manualTerm) stty(words string) {
	a := m.Attr()
	require.NoError(m.t, a.Stty(strings.Fields(words)...))
	m.SetAttr(a)
}

func (m *manualTerm) play(script string) {
	for script != "" {
		keys, rest, found := strings.Cut(script, "«")
		for i := range len(keys) {
			m.InputLossy([]byte{keys[i]})
			m.collect()
		}
		if !found {
			return
		}
		var action string
		action, script, _ = strings.Cut(rest, "»")
		m.act(action)
		m.collect()
	}
}

func (m *manualTerm) act(action string) {
	switch verb, arg, _ := strings.Cut(action, " "); verb {
	case "write":
		require.Equal(m.t, len(arg), m.Write([]byte(arg)))
	case "stty":
		m.stty(arg)
	case "read":
		size, err := strconv.Atoi(arg)
		require.NoError(m.t, err)
		require.True(m.t, m.read(size), "the read would block")
	case "break":
		m.InputFault(ldisc.Break, 0)
	case "parity":
		m.InputFault(ldisc.ParityError, arg[0])
	case "framing":
		m.InputFault(ldisc.FramingError, arg[0])
	default:
		m.t.Fatalf("unknown action %q", action)
	}
}

func (m *manualTerm) collect() {
	var p [64]byte
	for n := m.ReadOutput(p[:]); n > 0; n = m.ReadOutput(p[:]) {
		m.shown = append(m.shown, p[:n]...)
	}
}

// screen returns what has been sent since it was last called.
func (m *manualTerm) screen() string {
	m.collect()
	s := string(m.shown)
	m.shown = nil
	return s
}

func (m *manualTerm) read(size int) bool {
	p := make([]byte, size)
	n, err := m.Read(p)
	if errors.Is(err, syscall.EAGAIN) {
		return false
	}
	if n == 0 {
		require.ErrorIs(m.t, err, io.EOF)
	}
	m.reads = append(m.reads, string(p[:n]))
	return true
}

// readAll reads until a read would block, and returns every result since it
// was last called.
func (m *manualTerm) readAll() []string {
	for m.read(8192) {
		require.Less(m.t, len(m.reads), 5000, "reads never block")
	}
	reads := m.reads
	m.reads = nil
	return reads
}

// signals lists those raised since it was last called.
func (m *manualTerm) signals() string {
	names := map[ldisc.Event]string{ldisc.Interrupt: "INT", ldisc.Quit: "QUIT", ldisc.Suspend: "TSTP", ldisc.Status: "INFO"}
	var raised []string
	for e, ok := m.NextEvent(); ok; e, ok = m.NextEvent() {
		if name := names[e]; name != "" {
			raised = append(raised, name)
		}
	}
	return strings.Join(raised, " ")
}
