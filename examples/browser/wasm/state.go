//go:build js && wasm

package main

import (
	"strconv"
	"strings"

	"github.com/softty/softty/ldisc"
	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty"
)

// The flags and characters that the page shows. Its stty box reaches the rest.
var (
	flagGroups = []struct{ title, flags string }{
		{"Editing", "icanon isig iexten noflsh xcase altwerase"},
		{"Echo", "echo echoe echok echoke echoctl echoprt echonl"},
		{"Input", "icrnl inlcr igncr iuclc istrip iutf8 ixon ixany imaxbel brkint"},
		{"Output", "opost onlcr ocrnl olcuc"},
	}
	characters = []struct {
		name  string
		index termios.CharIndex
	}{
		{"erase", termios.VERASE}, {"erase2", termios.VERASE2}, {"werase", termios.VWERASE}, {"kill", termios.VKILL},
		{"rprnt", termios.VREPRINT}, {"lnext", termios.VLNEXT}, {"eof", termios.VEOF}, {"eol", termios.VEOL},
		{"intr", termios.VINTR}, {"quit", termios.VQUIT}, {"susp", termios.VSUSP}, {"status", termios.VSTATUS},
		{"dsusp", termios.VDSUSP}, {"discard", termios.VDISCARD}, {"stop", termios.VSTOP}, {"start", termios.VSTART},
	}
)

// describe returns what the page shows of t, in the types that js.ValueOf takes.
func describe(t *tty.Terminal) map[string]any {
	attr, lacks := t.Attr(), t.Dialect().Lacks
	var flags, keys []any
	for _, group := range flagGroups {
		for name := range strings.FieldsSeq(group.flags) {
			flags = append(flags, map[string]any{
				"group": group.title, "name": name, "on": has(attr, name), "lacking": has(flagsOf(lacks), name),
			})
		}
	}
	for _, c := range characters {
		if key := attr.Cc[c.index]; key != termios.Disabled && !lacks.Chars[c.index] {
			keys = append(keys, map[string]any{"name": c.name, "key": key.String(), "byte": int(key)})
		}
	}
	quoted := strconv.Quote(string(t.Unfinished()))
	return map[string]any{"flags": flags, "keys": keys, "unfinished": quoted[1 : len(quoted)-1]}
}

// has reports whether a flag is on: setting it then changes nothing.
func has(attr termios.Termios, flag string) bool {
	set := attr
	return set.Stty(flag) == nil && set == attr
}

func flagsOf(f ldisc.Features) termios.Termios {
	return termios.Termios{Iflag: f.Iflag, Oflag: f.Oflag, Cflag: f.Cflag, Lflag: f.Lflag}
}
