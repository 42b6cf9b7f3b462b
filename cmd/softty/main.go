// Command softty runs a program on a software terminal, makes a pair of virtual serial
// ports, attaches a remote one, or replays transcripts. Run "softty help" for its usage.
package main

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"runtime"
	"runtime/debug"
)

const mainHelp = `softty is a Unix terminal driver in software.

Usage:
  softty run [OPTION...] [-- COMMAND [ARG...]]    run a program on it
  softty pair [OPTION...] [-- COMMAND [ARG...]]   make two serial ports and a cable
  softty attach [OPTION...] URL [-- COMMAND...]   make a remote serial port a local one
  softty replay [--check] [--kernel] FILE...      play transcripts on it
  softty version
  softty help [run|pair|attach|replay]

Examples:
  softty run -- bash
  softty run --dialect v7 -- sh       # erases, @ kills, DEL interrupts
  softty run --trace keys.log -- cat
  softty pair -- pytest               the ports are $SOFTTY_A and $SOFTTY_B
  softty attach rfc2217://pi:4000 -- sh -c 'picocom $SOFTTY_PORT'
`

const exitUsage = 2

func main() {
	status, isLeader := runAsLeader(os.Args)
	if !isLeader {
		status = dispatch(os.Args[1:])
	}
	os.Exit(status)
}

func dispatch(args []string) int {
	if len(args) == 0 {
		_, _ = io.WriteString(os.Stderr, mainHelp)
		return exitUsage
	}
	switch args[0] {
	case "run":
		return runCommand(args[1:])
	case "pair":
		return pairCommand(args[1:])
	case "attach":
		return attachCommand(args[1:])
	case "replay":
		return replayCommand(args[1:], os.Stdin, os.Stdout, os.Stderr)
	case "version", "--version", "-version":
		fmt.Printf("softty %s %s %s/%s\n", version(), runtime.Version(), runtime.GOOS, runtime.GOARCH)
		return 0
	case "help", "--help", "-help", "-h":
		if len(args) > 1 && args[1] != "help" && args[1] != "version" {
			return dispatch([]string{args[1], "--help"})
		}
		fmt.Print(mainHelp)
		return 0
	}
	fmt.Fprintf(os.Stderr, "softty: unknown command %q; try softty help\n", args[0])
	return exitUsage
}

func version() string {
	var version string
	if info, ok := debug.ReadBuildInfo(); ok {
		version = info.Main.Version
	}
	return cmp.Or(version, "(devel)")
}
