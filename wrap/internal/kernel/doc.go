// Package kernel makes the system calls on a Linux pty. It decides nothing: package
// bridge does.
package kernel
