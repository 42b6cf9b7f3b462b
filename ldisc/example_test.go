package ldisc_test

import (
	"fmt"
	"log"
	"time"

	"github.com/mattn/go-runewidth"

	"github.com/softty/softty/ldisc"
	"github.com/softty/softty/termios"
)

func Example() {
	d, err := ldisc.New(ldisc.Config{})
	if err != nil {
		log.Fatal(err)
	}
	buf := make([]byte, 64)

	d.Input([]byte("ab\x7fc\r"))
	fmt.Printf("screen %q\n", buf[:d.ReadOutput(buf)])
	n, err := d.Read(buf)
	fmt.Printf("read %q, %v\n", buf[:n], err)

	d.Input([]byte("\x03"))
	for event, ok := d.NextEvent(); ok; event, ok = d.NextEvent() {
		fmt.Println(event)
	}
	// Output:
	// screen "ab\b \bc\r\n"
	// read "ac\n", <nil>
	// input flushed
	// output flushed
	// interrupt
}

// A dialect is data: this is Linux, except that ^W erases to the last blank.
func ExampleDialect() {
	dialect := ldisc.Linux()
	dialect.WordRule = ldisc.WordNonBlank
	d, err := ldisc.New(ldisc.Config{Dialect: dialect})
	if err != nil {
		log.Fatal(err)
	}
	d.Input([]byte("cd /usr/local\x17"))
	fmt.Printf("%q\n", d.Unfinished())
	// Output: "cd "
}

// The caller supplies the time, so a timed read needs no clock.
func ExampleDiscipline_BeginRead() {
	attr := termios.Default()
	attr.MakeRaw()
	attr.Min, attr.Time = 10, 5
	d, err := ldisc.New(ldisc.Config{Attr: &attr})
	if err != nil {
		log.Fatal(err)
	}
	now := time.Unix(0, 0)
	read := d.BeginRead(make([]byte, 64))
	d.Input([]byte("abc"))
	fmt.Println(read.Poll(now), read.Deadline().Sub(now))
	fmt.Println(read.Poll(read.Deadline()), read.N())
	// Output:
	// false 500ms
	// true 3
}

// With a width function, one press of DEL takes a whole emoji off the line, and
// both of its columns off the screen.
func ExampleConfig_width() {
	d, err := ldisc.New(ldisc.Config{Width: runewidth.StringWidth})
	if err != nil {
		log.Fatal(err)
	}
	buf := make([]byte, 64)
	d.Input([]byte("ok👍🏽"))
	d.ReadOutput(buf)

	d.Input([]byte("\x7f"))
	fmt.Printf("%q %q\n", d.Unfinished(), buf[:d.ReadOutput(buf)])
	// Output: "ok" "\b \b\b \b"
}
