package wrap_test

import (
	"fmt"
	"io"

	"golang.org/x/sys/unix"

	"github.com/softty/softty/tty"
	"github.com/softty/softty/wrap"
)

func ExampleOpen() {
	t := must(tty.New(tty.Config{}))
	p := must(wrap.Open(t))
	defer func() { _ = p.Close() }()

	_, err := unix.IoctlGetTermios(int(p.File().Fd()), unix.TCGETS) // what isatty does
	fmt.Println("a terminal:", err == nil)

	must(io.WriteString(t.Line(), "ab\x7fc\r"))
	buf := make([]byte, 64)
	fmt.Printf("%q\n", buf[:must(p.File().Read(buf))])
	// Output:
	// a terminal: true
	// "ac\n"
}
