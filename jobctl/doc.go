// Package jobctl models the processes, process groups and sessions of a Unix
// kernel, and their relation to a controlling terminal. It is for hosts that
// run processes of their own: emulators, WASM runtimes, in-process shells. It
// never touches a real process.
//
// The host keeps one [Table], reports what its processes do ([Process.Fork],
// [Process.Setsid], [Process.Exit], ...) and is told of each signal that takes
// effect through [Options.OnSignal]. Package tty gives every terminal a
// [Terminal] and applies its rules to reads, writes and ioctls. A host that
// already has a process table can use [CheckAccess] alone.
//
// Everything is safe for concurrent use. No callback runs under a lock, so a
// callback may call back in. Errors match their errno with [errors.Is]; a call
// made for a process that has exited fails with ESRCH.
package jobctl
