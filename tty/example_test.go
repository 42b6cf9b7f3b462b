package tty_test

import (
	"context"
	"fmt"
	"io"
	"log"
	"net"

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

// A program asks for a password. What was typed too early is discarded.
func Example_password() {
	t, err := tty.New(tty.Config{}) // the zero Config is a new Linux pty
	check(err)
	f, err := t.Open(nil, 0) // nil: no process, and so no job control
	check(err)

	a, err := f.Attr()
	check(err)
	check(a.Stty("-echo"))
	check(f.SetAttr(termios.Flush, a)) // Flush discards whatever was typed before

	_, err = io.WriteString(t.Line(), "sesamo\x7fe\r") // the user mistypes, erases, and presses Enter
	check(err)
	buf := make([]byte, 4096)
	n, err := f.Read(buf) // one edited line
	check(err)
	fmt.Printf("%q\n", buf[:n])
	check(t.Close())
	// Output: "sesame\n"
}

func ExampleTerminal_Join() {
	conn, user := net.Pipe()
	t := must(tty.New(tty.Config{}))
	f := must(t.Open(nil, 0))
	shown := make(chan []byte)
	go func() { shown <- must(io.ReadAll(user)) }()

	go func() { // the program
		must(fmt.Fprintln(f, "hello"))
		check(f.Close())
	}()
	check(t.Join(context.Background(), conn)) // returns when the program, or the connection, has gone
	check(conn.Close())

	fmt.Printf("%q\n", <-shown)
	// Output: "hello\r\n"
}

func ExampleTerminal_Watch() {
	t := must(tty.New(tty.Config{}))
	f := must(t.Open(nil, tty.NonBlock))
	go func() { must(io.WriteString(t.Line(), "ls\r")) }()

	changed := make(chan struct{}, 1)
	cancel := t.Watch(func(e tty.Event) {
		if e.Kind == tty.Ready {
			select {
			case changed <- struct{}{}:
			default:
			}
		}
	})
	defer cancel()
	for f.Poll()&tty.Readable == 0 {
		<-changed
	}

	fmt.Println(f.Poll())
	// Output: readable|writable
}

// A guest compiled for Linux asks for its window's size.
func ExampleFile_Ioctl_windowSize() {
	t := must(tty.New(tty.Config{Winsize: termios.Winsize{Rows: 24, Cols: 80}}))
	f := must(t.Open(nil, 0))

	const number = 0x5413 // from the guest's registers
	info, known := t.Dialect().ABI.Lookup(number)
	fmt.Println(info.Request, known, info.Size, info.Arg == termios.ArgOut)

	arg := make([]byte, info.Size)
	check(f.Ioctl(number, arg))
	fmt.Printf("%d\n", arg) // for the guest's memory
	// Output:
	// TIOCGWINSZ true 8 true
	// [24 0 80 0 0 0 0 0]
}

// A guest opens a pty as openpty(3) does, and types at it.
func ExamplePtmx() {
	var ptmx tty.Ptmx // one for each emulated system
	guest := must(new(jobctl.Table).Start(jobctl.Options{}))

	master := must(ptmx.Open(guest, 0)) // open("/dev/ptmx")
	check(master.SetLocked(false))      // unlockpt
	slave := must(ptmx.OpenSlave(master.Number(), guest, tty.NoCTTY))
	fmt.Printf("/dev/pts/%d\n", master.Number())

	buf := make([]byte, 64)
	must(io.WriteString(master, "ls\r"))
	fmt.Printf("slave %q\n", buf[:must(slave.Read(buf))])
	fmt.Printf("master %q\n", buf[:must(master.Read(buf))])

	check(master.Close())
	fmt.Println(slave.Poll()&tty.Hangup, ptmx.Numbers())
	// Output:
	// /dev/pts/0
	// slave "ls\n"
	// master "ls\r\n"
	// hangup []
}

func ExampleLine_SetPacketMode() {
	t := must(tty.New(tty.Config{}))
	must(t.Open(nil, 0))

	line, buf := t.Line(), make([]byte, 64)
	check(line.SetPacketMode(true))
	must(io.WriteString(line, "\x03"))
	for line.Poll()&tty.Readable != 0 {
		n := must(line.Read(buf))
		fmt.Printf("%v %q\n", tty.PacketStatus(buf[0]), buf[1:n])
	}
	// Output:
	// flushread|flushwrite ""
	// data "^C"
}
