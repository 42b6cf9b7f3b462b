package lost_test

import (
	"bytes"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/softty/softty/internal/shared/lost"
	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty"
)

func TestInput(t *testing.T) {
	for want, c := range map[string]tty.Config{
		"": {},
		"476 bytes refused: macOS's limit on a line is 1,024": {Dialect: tty.MacOS()},
		"1 byte refused: the limit on a line is 1,499":        {Dialect: tty.MacOS(), MaxCanon: 1499},
		"1,491 bytes lost: the limit on a line is 10":         {MaxCanon: 10},
		"1,500 bytes lost: the receiver (CREAD) is off":       {Attr: &termios.Termios{Ospeed: 9600}},

		"476 bytes refused: macOS's limit on a line is 1,024, and with Overrun input does not wait for the program to read": {
			Dialect: tty.MacOS(), Overrun: true,
		},
	} {
		term, err := tty.New(c)
		require.NoError(t, err)
		_, err = term.Line().Write(bytes.Repeat([]byte("x"), 1500))
		require.NoError(t, err)
		assert.Equal(t, want, lost.Input(term, c))
		require.NoError(t, term.Close())
	}
}
