package main

import (
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/softty/softty/termios"
)

var programs = map[string]func(p process, args []string) error{
	"cat": cat, "echo": echo, "sleep": sleep, "count": count, "stty": stty,
}

func cat(p process, _ []string) error {
	_, err := io.Copy(p.tty, p.tty)
	return err
}

func echo(p process, args []string) error {
	_, err := fmt.Fprintln(p.tty, strings.Join(args, " "))
	return err
}

func sleep(p process, args []string) error {
	if len(args) != 1 {
		return errors.New("usage: sleep SECONDS")
	}
	d, err := time.ParseDuration(args[0] + "s")
	if err != nil {
		return fmt.Errorf("%q is not a number of seconds", args[0])
	}
	p.sleep(d)
	return nil
}

// count prints a number a second, up to N or for ever.
func count(p process, args []string) (err error) {
	last := math.MaxInt
	if len(args) > 0 {
		if last, err = strconv.Atoi(args[0]); err != nil {
			return fmt.Errorf("%q is not a whole number", args[0])
		}
	}
	for i := 0; i < last && err == nil && (i == 0 || p.sleep(time.Second)); i++ {
		_, err = fmt.Fprintln(p.tty, i+1)
	}
	return err
}

func stty(p process, args []string) error {
	attr, err := p.tty.Attr()
	if err != nil {
		return err
	}
	if len(args) == 0 {
		_, err = fmt.Fprintln(p.tty, strings.TrimSpace(attr.String()))
		return err
	}
	if err := attr.Stty(args...); err != nil {
		return err
	}
	return p.tty.SetAttr(termios.Now, attr)
}
