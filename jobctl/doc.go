// Package jobctl gives the processes of an emulator, a WASM runtime or an
// in-process shell the job control of a Unix kernel: ^C and ^Z reach the right
// ones, a background job that reads the terminal is stopped, and a lost
// connection hangs the shell up. It never touches a real process.
//
// # Words
//
// The host is your program, which runs the processes. A process group is the
// processes of one job, such as a pipeline. A session is the groups of one login,
// and its leader, normally the shell, is the process that created it. A session
// can own one terminal, its controlling terminal. One of its groups is in the
// foreground, and gets the signals of the keys; the others are in the background.
// A group is orphaned when no living member has a parent in another group of the
// same session, so that no shell could continue it if it stopped.
//
// # Using it
//
//  1. Make one [Table]. Package tty's Dialect.NewTable gives it a system's rules;
//     the zero Table follows Linux.
//  2. Create the first process with [Table.Start]. Its [Options.OnSignal] tells
//     you of each signal that takes effect, so that you can run a handler, or
//     suspend, resume or end the process.
//  3. Open a tty.Terminal for that process. Package tty then applies the rules to
//     each read, write and ioctl.
//  4. Pass on the system calls that your processes make: [Process.Fork],
//     [Process.Setpgid], [Process.Kill] and so on. For exit and wait call
//     [Process.ExitAsZombie] and [Process.Reap], or [Process.Exit] for both at once.
//
// You need [Terminal] only for a terminal device of your own. If you already have
// a process table, [CheckAccess] gives you the rule for background jobs alone.
//
// # Errors and concurrency
//
// Every error wraps a [syscall.Errno], which [errors.Is] and [errors.As] find. A
// call made for a process that has exited fails with ESRCH.
//
// Everything is safe for concurrent use. No callback runs under a lock, so a
// callback may call back into the package.
package jobctl
