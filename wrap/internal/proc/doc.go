// Package proc reads what Linux's /proc says of other processes. Whatever it cannot
// read, because the process has gone or is not ours to see, is zero.
package proc
