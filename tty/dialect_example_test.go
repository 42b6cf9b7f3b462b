package tty_test

import (
	"fmt"
	"io"

	"github.com/softty/softty/jobctl"
	"github.com/softty/softty/ldisc"
	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty"
)

func check(err error) {
	if err != nil {
		panic(err)
	}
}

// The same keys give a program different lines on different systems.
func ExampleLookupDialect() {
	for _, name := range []string{"linux", "hpux11"} {
		d := must(tty.LookupDialect(name))
		t := must(tty.New(tty.Config{Dialect: d, Attr: &d.Cooked}))
		f := must(t.Open(nil, 0))
		must(io.WriteString(t.Line(), "lz#s\r"))
		buf := make([]byte, 64)
		fmt.Printf("%s reads %q\n", name, buf[:must(f.Read(buf))])
	}
	// Output:
	// linux reads "lz#s\n"
	// hpux11 reads "ls\n"
}

// Linux, but with a Ctrl-W that erases back to the last blank.
func ExampleDialect() {
	d := tty.Linux()
	d.WordRule = ldisc.WordNonBlank
	t := must(tty.New(tty.Config{Dialect: d}))
	f := must(t.Open(nil, 0))
	must(io.WriteString(t.Line(), "cd /usr/lib\x17/tmp\r"))
	buf := make([]byte, 64)
	fmt.Printf("%q\n", buf[:must(f.Read(buf))])
	// Output: "cd /tmp\n"
}

// After a disconnect on HP-UX, even a new /dev/tty is at its end.
func ExampleOpenControlling() {
	t := must(tty.New(tty.Config{Dialect: tty.HPUX11()}))
	shell := must(new(jobctl.Table).Start(jobctl.Options{}))
	check(shell.SetDisposition(jobctl.Ignore, jobctl.SIGHUP))
	must(t.Open(shell, 0))

	check(t.Line().SetModem(termios.TIOCM_CAR, false)) // the modem hangs up
	f := must(tty.OpenControlling(shell, 0))           // the shell opens /dev/tty
	_, err := f.Read(make([]byte, 64))
	fmt.Println(err)
	// Output: EOF
}
