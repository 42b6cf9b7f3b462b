package tty_test

import (
	"context"
	"fmt"
	"io"
	"log"

	"github.com/softty/softty/jobctl"
	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty"
)

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

func Example() {
	t := must(tty.New(tty.Config{
		OnSignal: func(s jobctl.Signal) { fmt.Println("signal", s) },
	}))
	line, f := t.Line(), must(t.Open(nil, 0))
	buf := make([]byte, 64)

	must(io.WriteString(line, "ab\x7fc\r"))
	fmt.Printf("program %q\n", buf[:must(f.Read(buf))])
	fmt.Printf("screen %q\n", buf[:must(line.Read(buf))])
	must(io.WriteString(line, "\x03"))
	// Output:
	// program "ac\n"
	// screen "ab\b \bc\r\n"
	// signal SIGINT
}

func ExampleFile_SetAttr() {
	t := must(tty.New(tty.Config{}))
	f := must(t.Open(nil, 0))

	a := must(f.Attr())
	if err := a.Stty("raw", "-echo"); err != nil {
		log.Fatal(err)
	}
	if err := f.SetAttr(termios.Now, a); err != nil {
		log.Fatal(err)
	}
	must(io.WriteString(t.Line(), "\x03\r"))
	buf := make([]byte, 64)
	fmt.Printf("%q\n", buf[:must(f.Read(buf))])
	// Output: "\x03\r"
}

// On the Seventh Edition, # erases and @ kills.
func ExampleV7() {
	t := must(tty.New(tty.Config{Dialect: tty.V7()}))
	f := must(t.Open(nil, 0))
	must(io.WriteString(t.Line(), "oops@lz#s\r"))
	buf := make([]byte, 64)
	fmt.Printf("%q\n", buf[:must(f.Read(buf))])
	// Output: "ls\n"
}

// Parity settings that disagree give errors, which PARMRK marks.
func ExampleConnect() {
	port := func(words ...string) *tty.File {
		a := termios.Default()
		a.MakeRaw()
		if err := a.Stty(words...); err != nil {
			log.Fatal(err)
		}
		return must(must(tty.New(tty.Config{Attr: &a})).Open(nil, 0))
	}
	even, odd := port("evenp"), port("oddp", "inpck", "parmrk")
	cable := must(tty.Connect(even.Terminal(), odd.Terminal()))

	must(io.WriteString(even, "A"))
	buf := make([]byte, 64)
	fmt.Printf("%q\n", buf[:must(odd.Read(buf))])
	fmt.Println(cable.Close())
	// Output:
	// "\xff\x00A"
	// <nil>
}

func ExampleFile_Reader() {
	t := must(tty.New(tty.Config{}))
	f, buf := must(t.Open(nil, 0)), make([]byte, 64)
	ctx, cancel := context.WithCancel(context.Background())
	abandoned := make(chan error)
	go func() { // as a library's input loop would
		_, err := f.Reader(ctx).Read(make([]byte, 64))
		abandoned <- err
	}()

	cancel()
	must(io.WriteString(t.Line(), "next\r"))
	fmt.Println(<-abandoned)
	fmt.Printf("%q\n", buf[:must(f.Read(buf))])
	// Output:
	// context canceled
	// "next\n"
}
