// Package lost tells a user why a terminal has dropped input.
package lost

import (
	"cmp"
	"fmt"
	"strconv"

	"github.com/softty/softty/ldisc"
	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty"
)

// Input describes the input that t, which was made from c, has dropped so far, as in
// "476 bytes refused: macOS's limit on a line is 1,024". It returns "" if there is none.
func Input(t *tty.Terminal, c tty.Config) string {
	n := t.Dropped().Input
	if n == 0 {
		return ""
	}
	d := c.Dialect
	if d == nil {
		d = tty.Linux()
	}
	what := commas(n) + " bytes"
	if n == 1 {
		what = "1 byte"
	}
	if t.Attr().Cflag&termios.CREAD == 0 {
		return what + " lost: the receiver (CREAD) is off"
	}
	fate, whose := "lost", "the"
	if d.Overflow == ldisc.OverflowRefuse {
		fate = "refused"
	}
	limit := cmp.Or(c.MaxCanon, d.MaxCanon)
	if limit == d.MaxCanon && d.Title != "" {
		whose = d.Title + "'s"
	}
	cause := fmt.Sprintf("%s %s: %s limit on a line is %s", what, fate, whose, commas(uint64(limit)))
	if c.Overrun {
		cause += ", and with Overrun input does not wait for the program to read"
	}
	return cause
}

// commas writes n in groups of three digits.
func commas(n uint64) string {
	if n < 1000 {
		return strconv.FormatUint(n, 10)
	}
	return fmt.Sprintf("%s,%03d", commas(n/1000), n%1000)
}
