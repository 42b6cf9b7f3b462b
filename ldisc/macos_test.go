package ldisc_test

import (
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/mattn/go-runewidth"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/softty/softty/ldisc"
	"github.com/softty/softty/termios"
)

// These tests cover what the recorded cases do not reach.

func newMac(t *testing.T, stty string) *manualTerm {
	return manualNew(t, ldisc.Config{Dialect: ldisc.MacOS()}, stty)
}

func xs(n int) string { return strings.Repeat("x", n) }

func TestMacOSFirstSettings(t *testing.T) {
	a := newMac(t, "").Attr()
	assert.Equal(t, termios.BRKINT|termios.ICRNL|termios.IMAXBEL|termios.IXON|termios.IXANY, a.Iflag)
	assert.Equal(t, termios.OPOST|termios.ONLCR, a.Oflag)
	assert.Equal(t, termios.ICANON|termios.ISIG|termios.IEXTEN|termios.ECHO|termios.ECHOE|termios.ECHOKE|termios.ECHOCTL, a.Lflag)
	assert.Equal(t, termios.CREAD|termios.CS8|termios.HUPCL, a.Cflag)
	assert.EqualValues(t, 9600, a.Ospeed)
	assert.Equal(t, []termios.Char{0x19, 0x14, 0x0f}, []termios.Char{a.Cc[termios.VDSUSP], a.Cc[termios.VSTATUS], a.Cc[termios.VDISCARD]})
}

func TestMacOSRules(t *testing.T) {
	cases := []manualCase{
		{name: "a delimiter that is set later ends a finished line", in: "a;b\n«stty eol ;»", screen: "a;b\r\n", reads: []string{"a;", "b\n"}},
		{name: "but not the unfinished one", in: "a;b«stty eol ;»", screen: "a;b"},
		{name: "until that is finished", stty: "-echo", in: "a;b«stty eol ;»\n", reads: []string{"a;", "b\n"}},
		{name: "a quoted byte never ends one", stty: "-echo", in: "a\x16;b\n«stty eol ;»", reads: []string{"a;b\n"}},
		{name: "a line that loses its delimiter joins the next", stty: "-echo eol ;", in: "a;b\nc;d«stty eol undef»", reads: []string{"a;b\n", "c;"}},
		{name: "EOL2 needs IEXTEN when it is read", stty: "-echo eol2 ;", in: "a;b\n«stty -iexten»", reads: []string{"a;b\n"}},
		{name: "an EOF that is changed becomes data", stty: "-echo", in: "a\x04«stty eof ^A»", reads: []string{"a\x04"}},
		{name: "DSUSP needs ISIG when it is read", stty: "-echo", in: "a\x19\n«stty -isig»", reads: []string{"a\x19\n"}},
		{name: "and not when it is typed", stty: "-echo -isig", in: "a\x19\n«stty isig»", reads: []string{"a", "\n"}, signals: "TSTP"},
		{name: "an EOF after DSUSP is read alone", stty: "-echo", in: "a\x19\x04", reads: []string{"a", ""}, signals: "TSTP"},

		{name: "typeahead is typed again at a key", stty: "-icanon -echo", in: "ab\x7f«stty icanon echo»\n", screen: "ab\b \b\r\n", reads: []string{"a\n"}},
		{name: "and raises signals", stty: "raw -echo", in: "a\x03b\n«stty icanon isig»", reads: []string{"b\n"}, signals: "INT"},
		{name: "but stays quoted", stty: "-icanon -echo", in: "a\x16\x7f\n«stty icanon»", reads: []string{"a\x7f\n"}},
		{name: "and is not doubled twice", stty: "-icanon -echo parmrk", in: "\xff\n«stty icanon»", reads: []string{"\xff\xff\n"}},
		{name: "nor stripped", stty: "-icanon -echo", in: "\xe1\n«stty icanon istrip»", reads: []string{"\xe1\n"}},
		{name: "PENDIN outlasts other settings", stty: "-icanon -echo", in: "ab\x7f\n«stty icanon»«stty -pendin»", reads: []string{"a\n"}},

		{name: "a mark ends no line", stty: "parmrk inpck", in: "«parity \n»\n", screen: "\r\n", reads: []string{"\xff\x00\n\n"}},
		{name: "an unmarked fault is a typed NUL", stty: "-brkint", in: "«break»«framing a»\n", screen: "^@^@\r\n", reads: []string{"\x00\x00\n"}},
		{name: "faults can be ignored", stty: "-echo ignbrk ignpar inpck", in: "«break»«parity a»«framing b»\n", reads: []string{"\n"}},
		{name: "parity needs INPCK, and framing does not", stty: "-echo", in: "«parity a»«framing b»\n", reads: []string{"a\x00\n"}},
		{name: "a mark comes before ISTRIP", stty: "-echo parmrk istrip", in: "«framing \xe1»\xe2\n", reads: []string{"\xff\x00\xe1b\n"}},
		{name: "and before LNEXT", stty: "-echo parmrk", in: "\x16«framing a»\x7f\n", reads: []string{"\xff\x00a\x7f\n"}},
		{name: "pending input comes before a fault", stty: "-icanon -echo parmrk", in: "a\x7f«stty icanon echo»«framing b»", screen: "a\b \b"},
		{name: "a break flushes under NOFLSH", stty: "noflsh -echo", in: "a«break»\n", reads: []string{"\n"}, signals: "INT"},
		{name: "0xff disables, and NUL does not", stty: "-echo erase ^@ kill 0xff", in: "ab\x00\xff\n", reads: []string{"a\xff\n"}},
		{name: "there is no case mapping", stty: "iuclc olcuc xcase", in: "aB\n", screen: "aB\r\n", reads: []string{"aB\n"}},

		{name: "every byte is a column", stty: "iutf8 oxtabs", in: "«write é\t|»", screen: "é      |"},
		{name: "and so is every byte written without OPOST", stty: "-opost", in: "«write a\r\n»«stty opost oxtabs»«write \t|»", screen: "a\r\n     |"},
		{name: "ONLRET and delays do nothing", stty: "onlret ofill nl1 cr2 tab1", in: "«write a\t\n»", screen: "a\t\r\n"},
		{name: "OCRNL comes before ONOCR", stty: "ocrnl onocr", in: "«write \r\n»", screen: "\n\r\n"},
		{name: "ONOEOT needs OPOST", stty: "onoeot -opost", in: "«write \x04»", screen: "\x04"},
		{name: "a flush of output restarts it", stty: "-ixany", in: "\x13«write a»\x0f\x0f«write b»", screen: "^Ob"},
		{name: "turning IXON off does not", stty: "-ixany", in: "\x13«write a»«stty -ixon»"},
		{name: "a flush ends a run of erased keys", stty: "-echoe echoprt", in: "ab\x7f\x03c", screen: "ab\\b^Cc", signals: "INT"},
		{name: "FLUSHO hides the bell", stty: "-echo", in: xs(1024) + "\x0fxx", screen: "\r\n\a"},
		{name: "ALTWERASE takes a run of punctuation", stty: "-echo altwerase", in: "a.-b\x17\n", reads: []string{"a\n"}},
		{name: "and stops at a blank", stty: "-echo altwerase", in: "a b\x17\n", reads: []string{"a \n"}},
	}
	for i := range cases {
		cases[i].on = "macos"
	}
	manualRun(t, cases)
}

func TestMacOSLimit(t *testing.T) {
	var refused int
	m := manualNew(t, ldisc.Config{Dialect: ldisc.MacOS(), Trace: func(s ldisc.Step) {
		if s.Action == ldisc.Overflowed {
			refused++
		}
	}}, "-echo")
	require.Equal(t, 1502, m.Input([]byte(xs(1500)+"\r\x04")), "with no line to read, nothing waits")
	assert.Equal(t, strings.Repeat("\a", 478), m.screen())
	assert.Equal(t, ldisc.Dropped{Input: 478}, m.Dropped())
	assert.Equal(t, 478, refused)
	m.FinishLine()
	assert.Empty(t, m.readAll())

	for _, stty := range []string{"", "parmrk", "-icanon"} {
		m = newMac(t, stty)
		assert.Equal(t, 1022, m.Input([]byte("\n"+xs(2000))), stty)
		m.Lookahead([]byte("\x13"))
		assert.False(t, m.Stopped(), "STOP waits like any key")
	}

	for _, limit := range []int{80, 5000} {
		m = manualNew(t, ldisc.Config{Dialect: ldisc.MacOS(), MaxCanon: limit}, "")
		m.play(xs(limit) + "\r\x7f\r")
		assert.Equal(t, []string{xs(limit-1) + "\n"}, m.readAll())
	}
}

func TestMacOSInputFlow(t *testing.T) {
	m := newMac(t, "ixoff -echo -ixany")
	m.play(xs(600))
	assert.Empty(t, m.screen(), "the program has nothing to read")
	m.play("\n\x13«write held»x\x11")
	assert.Equal(t, "\x13held", m.screen(), "the typed STOP is the first byte to find a finished line")
	m.Write([]byte("lost"))
	m.Flush(termios.TCIOFLUSH)
	assert.Equal(t, "\x11", m.screen())

	m.Write([]byte("first"))
	m.Flow(termios.TCIOFF)
	assert.Equal(t, "first\x13", m.screen())
}

func TestMacOSUnreadOutputIsUnsent(t *testing.T) {
	m := newMac(t, "-ixany")
	m.Write([]byte("a"))
	m.Input([]byte("\x13"))
	assert.Empty(t, m.screen())
	m.Input([]byte("\x11\x03"))
	assert.Equal(t, "^C", m.screen())
}

func TestMacOSStatus(t *testing.T) {
	for stty, want := range map[string][]ldisc.Event{
		"":           {ldisc.Status, ldisc.StatusWanted},
		"nokerninfo": {ldisc.Status},
		"-isig":      {ldisc.StatusWanted},
		"-iexten":    nil,
	} {
		m := newMac(t, stty)
		m.Input([]byte("\x14"))
		var got []ldisc.Event
		for e, ok := m.NextEvent(); ok; e, ok = m.NextEvent() {
			got = append(got, e)
		}
		assert.Equal(t, want, got, stty)
	}
}

func TestMacOSBlockedRead(t *testing.T) {
	start, p := time.Unix(0, 0), make([]byte, 9)
	m := newMac(t, "-icanon -echo min 3 time 0")
	r := m.BeginRead(p)
	m.play("ab")
	require.True(t, m.HasNewInput())
	require.False(t, r.Poll(start))
	assert.False(t, m.HasNewInput(), "or its caller would spin")
	assert.Zero(t, r.N())

	m.play("\x03c") // the flush takes what the read was waiting with
	require.False(t, r.Poll(start))
	m.stty("time 1")
	require.True(t, r.Timed())
	require.False(t, r.Poll(start))
	require.False(t, r.Poll(start.Add(99*time.Millisecond)))
	require.True(t, r.Poll(start.Add(100*time.Millisecond)))
	assert.Equal(t, "c", string(p[:r.N()]))

	r = m.BeginRead(p)
	m.play("\x19")
	require.False(t, r.Poll(start))
	require.False(t, r.Poll(start.Add(time.Second)), "DSUSP is no byte to return")
	assert.Zero(t, r.Deadline())

	m.play("a\n«stty icanon»")
	require.True(t, m.HasNewInput())
	require.True(t, r.Poll(start))
	assert.Equal(t, "a\n", string(p[:r.N()]))
}

func TestMacOSErasesWideCharacters(t *testing.T) {
	m := manualNew(t, ldisc.Config{Dialect: ldisc.MacOS(), Width: runewidth.StringWidth}, "")
	m.play("漢\t\x7fe\u0301\x7f\x15a\n")
	assert.Equal(t, "漢\t\b\b\b\b\b\be\u0301"+strings.Repeat(manualRub, 3)+"a\r\n", m.screen())
	assert.Equal(t, []string{"a\n"}, m.readAll())
}

func TestSwitchesThatCannotWorkTogether(t *testing.T) {
	for _, change := range []func(*ldisc.Dialect){
		func(d *ldisc.Dialect) { d.QuotingFirst = false },
		func(d *ldisc.Dialect) { d.HoldEcho = true },
		func(d *ldisc.Dialect) { d.Rubout = ldisc.RuboutNever },
		func(d *ldisc.Dialect) { d.Overflow = ldisc.OverflowReplace },
	} {
		d := ldisc.MacOS()
		change(d)
		_, err := ldisc.New(ldisc.Config{Dialect: d})
		require.ErrorIs(t, err, syscall.EINVAL)
		assert.ErrorContains(t, err, "QuotingFirst")
	}
}
