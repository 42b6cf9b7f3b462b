package recipes

import (
	"fmt"
	"os"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	goterm "golang.org/x/term"

	"github.com/softty/softty/tty"
	"github.com/softty/softty/ttytest"
)

// confirm has a bug: it restores the terminal only if the answer is yes.
func confirm(f *os.File) error {
	old, err := goterm.MakeRaw(int(f.Fd()))
	if err != nil {
		return err
	}
	_, _ = fmt.Fprint(f, "\x1b[?25lSure? ")
	key := make([]byte, 1)
	if _, err := f.Read(key); err != nil || key[0] != 'y' {
		return err
	}
	_, _ = fmt.Fprint(f, "\x1b[?25h")
	return goterm.Restore(int(f.Fd()), old)
}

func checkConfirm(t testing.TB) {
	term := ttytest.New(t, tty.Config{})
	for _, answer := range []string{"y", "n"} {
		term.GoFile(confirm)
		term.Expect("Sure? ")
		term.Type(answer)
		require.NoError(t, term.Wait())
		term.ExpectRestored()
	}
}

// catcher keeps a failure instead of failing the test.
type catcher struct{ testing.TB }

type caught string

func (catcher) Fatalf(format string, args ...any) { panic(caught(fmt.Sprintf(format, args...))) }

func TestProgramCaughtLeavingTheTerminalRaw(t *testing.T) {
	defer func() {
		assert.Contains(t, recover(), "ttytest: the program did not restore the terminal; it left the hidden cursor; "+
			"changed settings (-icrnl, -ixon, -opost, -isig, -icanon, -iexten, -echo)\ntyped:     \"y\"\n           \"n\"\n")
	}()
	checkConfirm(catcher{t})
}
