package tty_test

import (
	"fmt"

	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty"
)

func ExampleNew() {
	t := must(tty.New(tty.Config{})) // behaves as a new Linux pty
	line := t.Line()                 // the user's end: Write is the keyboard, Read is the screen
	f := must(t.Open(nil, 0))        // the program's end

	buf := make([]byte, 64)
	must(line.Write([]byte("ab\x7fc\r")))          // a, b, Backspace, c, Enter
	fmt.Printf("%q\n", buf[:must(f.Read(buf))])    // the program gets the corrected line
	fmt.Printf("%q\n", buf[:must(line.Read(buf))]) // the screen shows the b being rubbed out
	// Output:
	// "ac\n"
	// "ab\b \bc\r\n"
}

func ExampleFile_Attr() {
	f := must(must(tty.New(tty.Config{})).Open(nil, 0))

	a := must(f.Attr())                   // a copy of the settings
	check(a.Stty("-echo", "erase", "^H")) // hide what is typed, and erase with Ctrl-H
	check(f.SetAttr(termios.Now, a))

	fmt.Println(a.Lflag)
	fmt.Println(a.Cc[termios.VERASE])
	// Output:
	// ISIG|ICANON|IEXTEN|ECHOE|ECHOK|ECHOCTL|ECHOKE
	// ^H
}

func ExampleNoDelayRule() {
	fmt.Println(tty.Linux().NoDelay, tty.NoDelayZeroRead, tty.NoDelayRule(3))
	// Output: NoDelayAgain NoDelayZeroRead NoDelayRule(3)
}
