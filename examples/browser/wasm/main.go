//go:build js && wasm

// Command wasm is the half of the browser example that runs in the page. It
// defines one JavaScript function:
//
//	const terminal = openTerminal("linux", {screen, read, signal, state})
//
// The four are callbacks. The result has the methods type, sendBreak, stty and
// close, which return promises; await one before calling the next. If the
// terminal cannot be opened, the result is an Error.
package main

import (
	"errors"
	"io"
	"os"
	"strconv"
	"strings"
	"syscall/js"
	"time"

	"github.com/softty/softty/jobctl"
	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty"
)

func main() {
	js.Global().Set("openTerminal", js.FuncOf(func(_ js.Value, args []js.Value) any {
		s, err := open(args[0].String(), args[1])
		if err != nil {
			return jsError(err)
		}
		return s.export()
	}))
	select {}
}

// session is a terminal, with a program that reads it and reports each result.
type session struct {
	terminal *tty.Terminal
	file     *tty.File
	page     js.Value // the callbacks
	methods  []js.Func
}

func open(dialectName string, page js.Value) (*session, error) {
	dialect, err := tty.LookupDialect(dialectName)
	if err != nil {
		return nil, err
	}
	attr := dialect.Cooked
	attr.Iflag |= (termios.IUTF8 | termios.BRKINT) &^ dialect.Lacks.Iflag
	s := &session{page: page}
	s.terminal, err = tty.New(tty.Config{
		Dialect:  dialect,
		Attr:     &attr,
		OnSignal: func(sig jobctl.Signal) { page.Call("signal", sig.String()) },
		Status:   func(*tty.Terminal) string { return "waiting for input" },
	})
	if err != nil {
		return nil, err
	}
	if s.file, err = s.terminal.Open(nil, 0); err != nil {
		return nil, err
	}
	go func() { _, _ = io.Copy(screen{page}, s.terminal.Line()) }() // ends at close
	go s.program()
	s.showState()
	return s, nil
}

// screen passes bytes to xterm.js, which decodes UTF-8 across writes.
type screen struct{ page js.Value }

func (s screen) Write(p []byte) (int, error) {
	bytes := js.Global().Get("Uint8Array").New(len(p))
	js.CopyBytesToJS(bytes, p)
	s.page.Call("screen", bytes)
	return len(p), nil
}

func (s *session) program() {
	buf := make([]byte, 4096)
	for {
		n, err := s.file.Read(buf)
		if errors.Is(err, os.ErrDeadlineExceeded) { // from stty
			_ = s.file.SetReadDeadline(time.Time{})
			continue
		}
		if err != nil && !errors.Is(err, io.EOF) {
			return
		}
		s.page.Call("read", n, strconv.Quote(string(buf[:n])))
		if n == 0 && s.file.Poll()&tty.Hangup != 0 {
			return
		}
		// Under "min 0 time 0" no read waits, and the page has but one thread.
		if attr := s.terminal.Attr(); n == 0 && attr.Lflag&termios.ICANON == 0 && attr.Time == 0 {
			time.Sleep(250 * time.Millisecond)
		}
	}
}

func (s *session) showState() { s.page.Call("state", describe(s.terminal)) }

func (s *session) typeKeys(bytes js.Value) error {
	keys := make([]byte, bytes.Length())
	js.CopyBytesToGo(keys, bytes)
	_, err := s.terminal.Line().Write(keys)
	return err
}

func (s *session) stty(words js.Value) error {
	attr := s.terminal.Attr()
	if err := attr.Stty(strings.Fields(words.String())...); err != nil {
		return err
	}
	if err := s.terminal.SetAttr(attr); err != nil {
		return err
	}
	// A read keeps the MIN and TIME that it began with, so begin another.
	return s.file.SetReadDeadline(time.Now())
}

func (s *session) close(js.Value) error {
	for _, m := range s.methods {
		m.Release()
	}
	return s.terminal.Close()
}

func (s *session) export() js.Value {
	return js.ValueOf(map[string]any{
		"type":      s.method(s.typeKeys),
		"stty":      s.method(s.stty),
		"sendBreak": s.method(func(js.Value) error { return s.terminal.Line().SendBreak() }),
		"close":     s.method(s.close),
	})
}

// method makes do a function that returns a promise. It runs on a goroutine of
// its own, since a call from JavaScript that blocked would stop the page.
func (s *session) method(do func(arg js.Value) error) js.Func {
	m := js.FuncOf(func(_ js.Value, args []js.Value) any {
		arg := js.Undefined()
		if len(args) > 0 {
			arg = args[0]
		}
		start := js.FuncOf(func(_ js.Value, settle []js.Value) any {
			go func() {
				err := do(arg)
				s.showState()
				if err != nil {
					settle[1].Invoke(jsError(err))
				} else {
					settle[0].Invoke()
				}
			}()
			return nil
		})
		defer start.Release()
		return js.Global().Get("Promise").New(start)
	})
	s.methods = append(s.methods, m)
	return m
}

func jsError(err error) js.Value { return js.Global().Get("Error").New(err.Error()) }
