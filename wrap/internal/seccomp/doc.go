// Package seccomp starts a process whose terminal ioctls wait for our answer, and
// has what it takes to give one.
package seccomp
