// Package tty is a terminal in software. It stands between a user and a program, as a
// kernel's pty does: it echoes keys, lets the user correct a line, hands the program
// whole lines, and turns ^C into a signal.
//
//	t, err := tty.New(tty.Config{}) // behaves as a new Linux pty
//	line := t.Line()                // Write is the keyboard, Read is the screen
//	f, err := t.Open(nil, 0)        // Read gets edited lines, Write shows text
//
// # The types
//
//   - A [Terminal] is the device, and you own it. Use it to resize the window
//     ([Terminal.SetWinsize]), to hear of signals and changes ([Terminal.Watch]), and to
//     connect a user over the network ([Terminal.Join]).
//   - Its one [Line] is the user's end, with the keyboard and screen. A pty calls
//     this end the master.
//   - A [File] is the program's end, which a pty calls the slave. A terminal can have
//     any number of them.
//   - A [Cable] joins two terminals as serial ports, so that each is the other's user.
//   - A [Ptmx] is an emulator's /dev/ptmx. It makes terminals for guests that ask for
//     a pty, and gives them the Line as a descriptor, which is a [Master].
//   - A [Dialect] makes a terminal behave as macOS, HP-UX, illumos or Seventh Edition Unix.
//
// To put a real process on a terminal, see package wrap. To test a program, see
// package ttytest.
//
// # Which methods of File you need
//
// File has a method for each thing that a Unix program can ask of a terminal. Most Go
// programs need six:
//
//   - [File.Read], [File.Write] and [File.Close].
//   - [File.Attr] and [File.SetAttr] get and change the settings, for example to
//     turn echo off for a password.
//   - [File.MakeRaw] gives you each key as it is pressed.
//
// You may also want these:
//
//   - To limit a wait: [File.SetDeadline], [File.SetReadDeadline],
//     [File.SetWriteDeadline], [File.Reader], [File.Poll] and [File.PollFor].
//   - For the window: [File.Winsize] and [File.SetWinsize]. [File.Terminal] leads to
//     [Terminal.Sizes], which reports each change.
//   - For the queues: [File.InputLen], [File.OutputLen], [File.Drain], [File.Flush]
//     and [File.Flow].
//   - io.Copy calls [File.WriteTo] and [File.ReadFrom] by itself, which matters if your
//     type embeds a [File].
//
// These are for serial ports:
//
//   - Modem lines: [File.Modem], [File.SetModem], [File.WaitModem],
//     [File.SoftCarrier] and [File.SetSoftCarrier].
//   - Breaks: [File.SendBreak] and [File.SetBreak].
//   - Keeping others out: [File.Exclusive] and [File.SetExclusive].
//   - Special hardware: [File.Counts], [File.RS485], [File.SetRS485], [File.PPS],
//     [File.SetPPS] and [File.LastPulse].
//
// These are for emulators, whose guests are processes of package jobctl:
//
//   - [File.Ioctl] takes a guest's request as a number and bytes, and so stands in
//     for most of the other methods.
//   - Descriptors: [File.Dup], [File.Flags], [File.SetFlags], [File.CloseOnExec] and
//     [File.SetCloseOnExec].
//   - Job control: [File.Foreground], [File.SetForeground], [File.Session],
//     [File.Acquire] and [File.Release].
//   - SIGIO: [File.Async], [File.SetAsync], [File.Owner] and [File.SetOwner].
//   - Privileged calls: [File.Vhangup], [File.Inject] and [File.RedirectConsole].
//
// These are historic, and only a guest from an old system calls for them:
//
//   - Older forms of the settings: [File.Termio], [File.Sgttyb], [File.Tchars],
//     [File.Ltchars] and [File.LocalMode], and [File.SetTermio], [File.SetSgttyb],
//     [File.SetTchars], [File.SetLtchars] and [File.SetLocalMode].
//   - [File.Discipline], [File.SetDiscipline], [File.SNBIO] and [File.SetSNBIO].
//
// # Words in these comments
//
// A name in parentheses, such as (TIOCGWINSZ) or (tcdrain), is the ioctl request or C
// function that a method stands for. Other names in capitals are settings from package
// termios. The host is your own program, and its guests are the processes that it
// emulates; one is privileged if its effective user id is 0. The last close is that
// of the last File on a terminal. Carrier is the modem line which says that the user
// is still connected, and a hangup or disconnect is the loss of that connection.
//
// # Errors and concurrency
//
// Test errors with errors.Is. Most match the syscall.Errno that a kernel would give. A
// passed deadline gives os.ErrDeadlineExceeded, and a closed end os.ErrClosed. Where a
// kernel's read would return 0, as it does for ^D, [File.Read] returns io.EOF. That
// need not be final, since the user can go on typing.
//
// Everything is safe for concurrent use. A Terminal has no goroutine, and holds
// buffers only while bytes are queued.
package tty
