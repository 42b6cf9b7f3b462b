package ldisc

import (
	"bytes"
	"fmt"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/softty/softty/termios"
)

func stty(t *testing.T, d *Discipline, words string) {
	a := d.Attr()
	require.NoError(t, a.Stty(strings.Fields(words)...))
	d.SetAttr(a)
}

// paste returns the echo of keys.
func paste(t *testing.T, d *Discipline, keys string) string {
	require.Equal(t, len(keys), d.Input([]byte(keys)))
	return string(screen(d))
}

func take(d *Discipline) string {
	p := make([]byte, d.in.Len()+1)
	n, _ := d.Take(p)
	return string(p[:n])
}

func TestLineLimit(t *testing.T) {
	for _, limit := range []int{-1, 1, MaxLine + 1} {
		_, err := New(Config{MaxCanon: limit})
		require.ErrorIs(t, err, syscall.EINVAL)
		assert.ErrorContains(t, err, "16 MiB")
	}
	for _, limit := range []int{2, 10, 100_000} {
		d := newForTest(t, Config{MaxCanon: limit}, false)
		paste(t, d, strings.Repeat("x", limit+5)+"\r")
		assert.Equal(t, strings.Repeat("x", limit-1)+"\n", take(d))
		assert.Equal(t, Dropped{Input: 6}, d.Dropped())
	}
}

func TestLongLineLimitServesEveryDialect(t *testing.T) {
	for _, dialect := range allDialects {
		c := Config{Dialect: dialect(), MaxCanon: 100_000}
		c.Attr = &c.Dialect.Cooked
		d := newForTest(t, c, false)
		long := strings.Repeat("x", 99_000)
		paste(t, d, long+"y"+string(rune(c.Attr.Cc[termios.VERASE]))+"\r")
		assert.True(t, take(d) == long+"\n", c.Dialect.Name)
	}
}

func TestPasswordIsWiped(t *testing.T) {
	for name, remove := range map[string]func(*Discipline){
		"read":    func(d *Discipline) { take(d) },
		"flush":   func(d *Discipline) { d.Flush(termios.TCIFLUSH) },
		"signal":  func(d *Discipline) { d.Input([]byte{0x03}) },
		"raw too": func(d *Discipline) { stty(t, d, "raw"); take(d) },
	} {
		d := newForTest(t, Config{}, false)
		stty(t, d, "-echo")
		paste(t, d, "hunter2ZZ\x7f\x7f\r")
		memory := d.in.Bytes()[:9]
		remove(d)
		assert.Equal(t, make([]byte, 9), memory, name)
	}
}

func TestLinuxFaults(t *testing.T) {
	for _, c := range []struct {
		stty  string
		fault Fault
		want  string
	}{
		{"", Break, "\x00"},
		{"ignbrk brkint", Break, ""},
		{"parmrk", Break, "\xff\x00\x00"},
		{"", ParityError, "x"},
		{"parmrk", FramingError, "x"},
		{"inpck", ParityError, "\x00"},
		{"inpck ignpar", FramingError, ""},
		{"inpck parmrk", ParityError, "\xff\x00x"},
		{"-cread", Break, ""},
	} {
		d := newForTest(t, Config{}, false)
		stty(t, d, "raw -echo "+c.stty)
		d.InputFault(c.fault, 'x')
		assert.Equal(t, c.want, take(d), "%v under %q", c.fault, c.stty)
	}
	for words, left := range map[string]string{"brkint": "", "brkint noflsh": "a\n"} {
		d := newForTest(t, Config{}, false)
		stty(t, d, words)
		paste(t, d, "a\r")
		d.InputFault(Break, 0)
		assert.Equal(t, left, take(d))
		assert.Contains(t, events(d), Interrupt)
	}
}

func events(d *Discipline) (all []Event) {
	for e, ok := d.NextEvent(); ok; e, ok = d.NextEvent() {
		all = append(all, e)
	}
	return all
}

func TestLinuxIXOFF(t *testing.T) {
	d := newForTest(t, Config{}, false)
	stty(t, d, "raw -echo ixoff")
	assert.Empty(t, paste(t, d, strings.Repeat("x", 3968)))
	assert.Equal(t, "\x13", paste(t, d, "x"))
	assert.Empty(t, paste(t, d, "x"), "STOP is sent once")
	d.Take(make([]byte, 3970-129))
	assert.Empty(t, screen(d))
	d.Take(make([]byte, 1))
	assert.Equal(t, "\x11", string(screen(d)))
}

func TestUnreadEventsAreBounded(t *testing.T) {
	d := newForTest(t, Config{}, false)
	d.Input(append(bytes.Repeat([]byte{0x03}, 100_000), 0x1c))
	all := events(d)
	assert.Less(t, len(all), maxEvents+10)
	assert.Equal(t, Quit, all[len(all)-1])
}

func TestUnreadEchoIsBoundedAndCounted(t *testing.T) {
	const typed = 1 << 20
	d := newForTest(t, Config{}, false)
	d.Input(bytes.Repeat([]byte{'x'}, typed))
	shown := len(screen(d))
	assert.Less(t, shown, 300<<10)
	assert.EqualValues(t, typed-shown, d.Dropped().Echo)
}

func TestTraceSeesEveryKey(t *testing.T) {
	var actions []Action
	d := newForTest(t, Config{Trace: func(s Step) { actions = append(actions, s.Action) }}, true)
	paste(t, d, "a\x7f\x17\x15\x12\x16\x03\x13\x11\r\x04\x03")
	assert.Equal(t, []Action{
		Stored, Erased, ErasedWord, Killed, Reprinted, QuotedNext, Stored,
		StoppedOutput, StartedOutput, EndedLine, EndedFile, Signaled,
	}, actions)
}

func TestSwitchesPrintTheirNames(t *testing.T) {
	for want, value := range map[string]fmt.Stringer{
		"OverflowReplace": OverflowReplace, "OverflowDiscard": OverflowDiscard, "OverflowRestart": OverflowRestart,
		"OverflowRefuse": OverflowRefuse, "Overflow(4)": Overflow(4),
		"BackslashPlain": BackslashPlain, "BackslashTyped": BackslashTyped, "BackslashRubbed": BackslashRubbed, "BackslashLast": BackslashLast,
		"Backslash(4)": Backslash(4),
		"LiteralCaret": LiteralCaret, "LiteralSilent": LiteralSilent, "LiteralAnyMode": LiteralAnyMode,
		"LiteralNext(3)":   LiteralNext(3),
		"WordAlphanumeric": WordAlphanumeric, "WordNonBlank": WordNonBlank,
		"WordRule(2)":   WordRule(2),
		"RuboutColumns": RuboutColumns, "RuboutReprint": RuboutReprint, "RuboutKeys": RuboutKeys, "RuboutNever": RuboutNever,
		"Rubout(4)":     Rubout(4),
		"NonblockEmpty": NonblockEmpty, "NonblockNeverZero": NonblockNeverZero, "NonblockBelowMin": NonblockBelowMin,
		"NonblockUnlessMinZero": NonblockUnlessMinZero, "Nonblock(4)": Nonblock(4),
		"CaseEscaped": CaseEscaped, "CasePunctuation": CasePunctuation,
		"Case(2)": Case(2),
	} {
		assert.Equal(t, want, value.String())
	}
}
