package ldisc_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/softty/softty/ldisc"
	"github.com/softty/softty/termios"
)

func TestManualLineOverflow(t *testing.T) {
	x := func(n int) string { return strings.Repeat("x", n) }
	for _, c := range []struct {
		name, on, stty string
		maxCanon       int
		in, screen     string
		reads          []string
		dropped        int
	}{
		{name: "the longest fits", on: manualHPUX, in: x(511) + "\n", reads: []string{x(511) + "\n"}},
		{name: "the longest fits", on: "illumos", in: x(2048) + "\n", reads: []string{x(2048) + "\n"}},
		{name: "the longest fits", on: "v7", in: x(255) + "\n", reads: []string{x(255) + "\n"}},
		{name: "line and byte are dropped", on: manualHPUX, in: x(512) + "ab\n", reads: []string{"b\n"}, dropped: 513},
		{name: "line and byte are dropped", on: "v7", in: x(256) + "ab\n", reads: []string{"b\n"}, dropped: 257},
		{name: "finished lines stay", on: manualHPUX, maxCanon: 256,
			in: "1\n" + x(256) + "ab\n", reads: []string{"1\n", "b\n"}, dropped: 257},
		{name: "there is no IMAXBEL", on: "hpux9", stty: "imaxbel", in: x(512) + "ab\n", reads: []string{"b\n"}, dropped: 513},
		{name: "the byte starts a new line", on: "illumos", stty: "-imaxbel",
			in: x(2049) + "ab\n", reads: []string{"ab\n"}, dropped: 2049},
		{name: "finished lines go too", on: "illumos", stty: "-imaxbel",
			in: "1\n\x04" + x(2049) + "ab\n", reads: []string{"ab\n"}, dropped: 2052},
		{name: "finished lines go too at a delimiter", on: "illumos", stty: "-imaxbel", maxCanon: 256,
			in: "1\n" + x(256) + "\n", reads: []string{"\n"}, dropped: 258},
		{name: "IMAXBEL keeps finished lines", on: "illumos",
			in: "1\n" + x(2049) + "a\x04", screen: "\a", reads: []string{"1\n", x(2049)}, dropped: 1},
		{name: "IMAXBEL refuses NL but not EOF", on: "hpux11", stty: "imaxbel",
			in: x(512) + "a\n\x04", screen: "\a\a", reads: []string{x(512)}, dropped: 2},
		{name: "IMAXBEL refuses NL but not EOF", on: "illumos",
			in: x(2049) + "a\n\x04", screen: "\a\a", reads: []string{x(2049)}, dropped: 2},
		{name: "a full line can be edited", on: "hpux11 illumos", stty: "imaxbel erase #", maxCanon: 256,
			in: x(256) + "a#\n", screen: "\a", reads: []string{x(255) + "\n"}, dropped: 1},
	} {
		for _, name := range strings.Fields(c.on) {
			t.Run(c.name+"/"+name, func(t *testing.T) {
				m := manualNew(t, ldisc.Config{Dialect: manualDialects[name](), MaxCanon: c.maxCanon}, "-echo "+c.stty)
				m.play(c.in)
				assert.Equal(t, c.screen, m.screen())
				assert.Equal(t, c.reads, m.readAll())
				assert.EqualValues(t, c.dropped, m.Dropped().Input)
			})
		}
	}
}

func TestManualQueueOverflow(t *testing.T) {
	for _, c := range []struct {
		on, stty string
		limit    int
		bell     bool
		left     string // of "ab\n", after the queue is discarded
	}{
		{on: manualHPUX, limit: 512, left: "b\n"},
		{on: "hpux9", stty: "imaxbel", limit: 512, left: "b\n"},
		{on: "hpux11", stty: "imaxbel", limit: 512, bell: true},
		{on: "illumos", stty: "-imaxbel", limit: 2048, left: "ab\n"},
		{on: "illumos", stty: "imaxbel", limit: 2048, bell: true},
		{on: "v7", limit: 256, left: "b\n"},
	} {
		full := strings.Repeat("xyz\n", c.limit/4)
		for _, mode := range []string{"icanon", "-icanon min 1"} {
			t.Run(mode+" "+c.stty, func(t *testing.T) {
				manualEach(t, c.on, "-echo "+mode+" "+c.stty, func(t *testing.T, m *manualTerm) {
					m.InputLossy([]byte(full))
					require.Equal(t, c.limit, m.InputLen())
					assert.Zero(t, m.Input([]byte("a")), "a line that can wait loses nothing")

					require.Equal(t, 1, m.Write([]byte("X")))
					m.InputLossy([]byte("ab\n"))
					screen, read := "X", c.left
					if c.bell {
						screen, read = "X\a\a\a", full
					}
					assert.Equal(t, screen, m.screen(), "output is never lost")
					assert.Equal(t, read, strings.Join(m.readAll(), ""))
					assert.EqualValues(t, c.limit+3-len(read), m.Dropped().Input)
				})
			})
		}
	}
}

func TestManualIXOFF(t *testing.T) {
	for _, c := range []struct {
		on, stty        string
		stopAt, startAt int // queued bytes
	}{
		{manualHPUX, "-icanon min 1", 181, 59},
		{"illumos", "-icanon", 1869, 132},
		{"v7", "cbreak", 129, 50},
		{"v7", "raw", 129, 50},
	} {
		manualEach(t, c.on, c.stty+" -echo ixoff", func(t *testing.T, m *manualTerm) {
			m.play(strings.Repeat("x", c.stopAt-1))
			assert.Empty(t, m.screen())
			m.play("x")
			assert.Equal(t, "\x13", m.screen())
			m.play("xx")
			m.read(c.stopAt + 1 - c.startAt)
			assert.Empty(t, m.screen(), "STOP is sent once, and START not yet")
			m.read(1)
			assert.Equal(t, "\x11", m.screen())
			m.readAll()
			assert.Empty(t, m.screen())

			m.play(strings.Repeat("x", c.stopAt))
			m.Flush(termios.TCIFLUSH)
			assert.Equal(t, "\x13\x11", m.screen(), "a flush empties the queue too")
			m.play("«stty -ixoff»" + strings.Repeat("x", c.stopAt))
			assert.Empty(t, m.screen())
		})
	}
}

func TestManualIXOFFAvoidsDeadlock(t *testing.T) {
	manualEach(t, manualHPUX, "-echo ixoff", func(t *testing.T, m *manualTerm) {
		m.play(strings.Repeat("x", 200))
		assert.Empty(t, m.screen(), "no STOP while no line can be read")
		m.play("\n")
		assert.Equal(t, "\x13", m.screen())
		m.play(strings.Repeat("y", 190) + "«read 200»")
		assert.Empty(t, m.screen(), "the delimiter is still queued")
		m.play("«read 200»")
		assert.Equal(t, "\x11", m.screen(), "though the partial line is above both marks")
	})
	manualEach(t, "v7", "-echo tandem", func(t *testing.T, m *manualTerm) {
		m.play(strings.Repeat("x", 129))
		assert.Equal(t, "\x13", m.screen(), "V7 has no such rule")
	})
}

func TestManualFlowAndFlush(t *testing.T) {
	manualEach(t, manualSystemV, "-echo", func(t *testing.T, m *manualTerm) {
		m.Flow(termios.TCOOFF)
		m.play("a\n«write X»")
		m.Flow(termios.TCIOFF)
		m.Flow(termios.TCION)
		assert.Equal(t, "\x13\x11", m.screen(), "STOP and START pass suspended output")
		m.Flush(termios.TCOFLUSH)
		m.play("«write Y»")
		assert.Empty(t, m.screen())
		m.Flow(termios.TCOON)
		assert.Equal(t, "Y", m.screen())
		assert.Equal(t, 2, m.InputLen())

		m.Flow(termios.TCOOFF)
		m.play("b«write Z»")
		m.Flush(termios.TCIFLUSH)
		m.play("\x11c\n")
		assert.Equal(t, "Z", m.screen(), "a typed START undoes TCOOFF")
		assert.Equal(t, []string{"c\n"}, m.readAll())
	})
	manualEach(t, "v7", "-echo", func(t *testing.T, m *manualTerm) {
		m.play("a\n\x13«write X»")
		m.Flush(termios.TCIOFLUSH)
		m.play("«write Y»")
		assert.Equal(t, "Y", m.screen(), "TIOCFLUSH restarts output")
		assert.Empty(t, m.readAll())
	})
}
