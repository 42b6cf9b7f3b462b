// Package ldisc is a line discipline: the part of a terminal driver that echoes
// keys, lets the user edit a line, turns ^C into a signal and NL into CR NL.
//
// A [Discipline] is only a state machine. It never locks, blocks, reads a clock
// or makes a system call, so it suits an emulator or an event loop that does its
// own waiting. Most programs want package tty instead, which puts blocking
// readers and writers on it and adds job control.
//
// # The two sides
//
// A Discipline stands between a program and the wire, which is whatever leads to
// the keyboard and screen: a socket, a pty master or a serial cable. Package tty
// calls that end Line. Here, a line is always a line of text.
//
//	          Input ──▶ edit ──▶ input queue ──▶ Read
//	wire                 │ echo                        program
//	                     ▼
//	     ReadOutput ◀── output queue ◀── process ◀── Write
//
// Make one with [New]. Five calls then run a terminal:
//
//   - [Discipline.Input] takes the keys that the user typed.
//   - [Discipline.ReadOutput] gives the bytes to show on the screen.
//   - [Discipline.Read] gives the program its input.
//   - [Discipline.Write] takes the program's output.
//   - [Discipline.NextEvent] says which signal to raise. Call it after the
//     others, until it has nothing more.
//
// Input and Write return how much they took. Offer the rest again once Read or
// ReadOutput has made room.
//
// # Settings
//
// A new terminal is in canonical mode (ICANON): the user edits an unfinished
// line, and Read sees nothing until Enter finishes it. Without ICANON each byte
// can be read as it arrives, and the settings MIN and TIME say how many bytes a
// read waits for, and how long. [Discipline.Attr] and [Discipline.SetAttr] get
// and change the settings.
//
// Names in capitals are those of package termios. Flags such as ECHO keep their
// names there, and special characters gain a V. These are the special characters
// that this package mentions most, with their usual keys:
//
//	ERASE, WERASE, KILL  DEL, ^W, ^U  erase a character, a word, the whole line
//	EOF                  ^D           finish the line without adding a byte
//	LNEXT                ^V           take the next key as plain data
//	REPRINT              ^R           show the unfinished line again
//	INTR, QUIT, SUSP     ^C, ^\, ^Z   raise SIGINT, SIGQUIT, SIGTSTP
//	STOP, START          ^S, ^Q       pause and resume output
//
// # Going further
//
//   - To make a read wait as a kernel's does, use [Discipline.BeginRead]. For
//     poll, use [Discipline.Readable] and [Discipline.Writable].
//   - For tcflush and tcflow, use [Discipline.Flush] and [Discipline.Flow].
//   - To erase Chinese characters and emoji properly, set Width in the [Config].
//   - To behave as macOS, HP-UX, illumos or Seventh Edition Unix, choose a [Dialect].
//   - To model a serial port, see [Discipline.SetSerial], [Discipline.Transmit],
//     [Discipline.InputLossy] and [Discipline.InputFault].
//   - To learn where a byte went, set Trace in the [Config], or ask
//     [Discipline.Dropped].
package ldisc
