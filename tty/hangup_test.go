package tty_test

import (
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty"
)

func TestADisconnectLeavesNothingOfTheLastUser(t *testing.T) {
	for _, d := range []*tty.Dialect{tty.Linux(), tty.HPUX9(), tty.HPUX11(), tty.Illumos(), tty.V7(), tty.MacOS()} {
		t.Run(d.Name, func(t *testing.T) {
			attr := d.Cooked
			require.NoError(t, attr.Stty("-clocal", "ixon", "iexten", "lnext", "^V", "kill", "^U"))
			term := must(tty.New(tty.Config{Dialect: d, Attr: &attr}))
			line, old := term.Line(), must(term.Open(nil, 0))
			line.SetNonblock(true)
			must(line.Write([]byte("secret")))
			require.Equal(t, "secret", readOnce(line).data)
			if d.SgttyModes { // any key would restart the output
				must(line.Write([]byte("\x13")))
				must(old.Write([]byte("held")))
			} else {
				must(line.Write([]byte("\x13held\x16")))
			}
			require.NoError(t, line.SetModem(termios.TIOCM_CAR, false))
			require.NoError(t, line.SetModem(termios.TIOCM_CAR, true))
			assert.ErrorIs(t, readOnce(line).err, syscall.EAGAIN)

			next := must(term.Open(nil, tty.NonBlock))
			must(line.Write([]byte("\x15a\n")))
			assert.Equal(t, "a\n", readOnce(next).data)
			assert.Contains(t, readOnce(line).data, "a")
		})
	}
}

func TestVhangupBringsBackTheSettingsOfANewPty(t *testing.T) {
	attr := termios.Default()
	require.NoError(t, attr.Stty("erase", "^H"))
	ptmx := tty.Ptmx{Config: tty.Config{Attr: &attr, Width: func(string) int { return 2 }}}
	term := must(ptmx.Open(nil, 0)).Terminal()
	first := term.Attr()
	require.NoError(t, term.SetAttr(termios.Default()))
	require.NoError(t, term.Vhangup())
	assert.Equal(t, first, term.Attr())
}
