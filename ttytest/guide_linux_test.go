package ttytest_test

import (
	"os/exec"
	"testing"

	"github.com/softty/softty/internal/dev/testenv"
	"github.com/softty/softty/tty"
	"github.com/softty/softty/ttytest"
	"github.com/softty/softty/wrap"
)

func loginCommand(t *testing.T) *exec.Cmd {
	testenv.Basics(t)
	return exec.Command("sh", "-c", `printf 'Name: '; read name; printf 'Password: '; stty -echo; read word
		[ "$word" = sesame ] && echo "Welcome, $name"`)
}

// docs/testing.md quotes this test.
func TestLogin(t *testing.T) {
	term := ttytest.New(t, tty.Config{})
	term.Start(loginCommand(t), wrap.Config{}) // any *exec.Cmd
	term.Expect("Name: ")
	term.Type("guest\r")
	term.Expect("Password: ")
	term.TypeSecret("sesame\r")
	term.Expect("Welcome, guest")
	if err := term.Wait(); err != nil {
		t.Fatal(err)
	}
}
