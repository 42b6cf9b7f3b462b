package ttytest_test

import (
	"bufio"
	"fmt"
	"strings"
	"testing"

	"github.com/softty/softty/jobctl"
	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty"
	"github.com/softty/softty/ttytest"
)

// example stands in for go test, which gives an Example no testing.TB.
func example(test func(t testing.TB)) {
	for _, f := range failures(test) {
		fmt.Println(f)
	}
}

// askPassword is the program under test.
func askPassword(f *tty.File) error {
	if _, err := fmt.Fprint(f, "Password: "); err != nil {
		return err
	}
	attr, err := f.Attr()
	if err != nil {
		return err
	}
	attr.Lflag &^= termios.ECHO
	if err := f.SetAttr(termios.Flush, attr); err != nil {
		return err
	}
	line, err := bufio.NewReader(f).ReadString('\n')
	if err != nil {
		return err
	}
	_, err = fmt.Fprintf(f, "\n%d letters\n", len(strings.TrimSpace(line)))
	return err
}

func Example() {
	example(func(t testing.TB) {
		term := ttytest.New(t, tty.Config{})
		term.Go(askPassword)
		term.Expect("Password: ")
		term.TypeSecret("sesamo\x7fe\r")
		fmt.Println(term.ExpectMatch(`(\d+) letters`)[1])
		fmt.Println(term.Wait())
		fmt.Printf("%q\n", term.Screen())
	})
	// Output:
	// 6
	// <nil>
	// "Password: \r\n6 letters\r\n"
}

func ExampleTerminal_ExpectSignal() {
	example(func(t testing.TB) {
		term := ttytest.New(t, tty.Config{Dialect: tty.V7(), Attr: &tty.V7().Cooked})
		term.Type("\x7f") // DEL interrupts in the Seventh Edition
		term.ExpectSignal(jobctl.SIGINT)
		fmt.Println("interrupted")
	})
	// Output: interrupted
}

// A wait that fails prints the whole exchange.
func Example_failure() {
	example(func(t testing.TB) {
		term := ttytest.New(t, tty.Config{})
		term.Go(askPassword)
		term.Expect("Password: ")
		term.TypeSecret("sesame\r")
		term.Expect("Welcome")
	})
	// Output:
	// ttytest: expected "Welcome", but the program has closed the terminal
	// typed:     (7 secret bytes)
	// matched:   "Password: "
	// unmatched: "\r\n"
	//            "6 letters\r\n"
	// echo:      off
	// program:   ended
}
