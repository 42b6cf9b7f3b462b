package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"
)

// outlastPipeline restores the user's terminal after the rest of the pipeline has ended,
// if one of its commands has changed softty's raw settings. A pager that started while
// they were in force takes them for the user's, and leaves them behind.
//
// The shell waits for those commands anyway, so nobody waits longer.
func (h *host) outlastPipeline() {
	if now, err := unix.IoctlGetTermios(unix.Stdin, unix.TCGETS); !h.changed || err != nil || now.Lflag&unix.ICANON != 0 {
		return
	}
	var exits []unix.PollFd
	for _, pid := range downstream() {
		if fd, err := unix.PidfdOpen(pid, 0); err == nil {
			exits = append(exits, unix.PollFd{Fd: int32(fd), Events: unix.POLLIN})
		}
	}
	if len(exits) == 0 {
		return
	}
	// There is no command left to pass these on to. ^C is now the pager's business.
	for _, sig := range []unix.Signal{unix.SIGHUP, unix.SIGTERM, unix.SIGTSTP} {
		if !ignored(sig) {
			swapAction(sig, &defaultAction)
		}
	}
	closeOutput()
	for i := range exits {
		poll(exits[i:i+1], -1)
	}
	h.redirected = false // no neighbour relies on the settings any more
	h.release()
}

// downstream returns the later commands of the pipeline: children of softty's parent, in
// its group, each of which reads what the one before writes.
func downstream() (pids []int) {
	siblings := slices.DeleteFunc(members(unix.Getpgrp()), func(pid int) bool {
		status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid)) // it may have ended
		return pid == unix.Getpid() || !strings.Contains(string(status), fmt.Sprintf("\nPPid:\t%d\n", unix.Getppid()))
	})
	for pipe := pipeOf(unix.Getpid(), unix.Stdout); pipe != ""; {
		i := slices.IndexFunc(siblings, func(pid int) bool { return pipeOf(pid, unix.Stdin) == pipe })
		if i < 0 {
			break
		}
		pids, pipe = append(pids, siblings[i]), pipeOf(siblings[i], unix.Stdout)
		siblings = slices.Delete(siblings, i, i+1)
	}
	return pids
}

// pipeOf names the pipe that a descriptor is, if it is one.
func pipeOf(pid, fd int) string {
	if name, _ := os.Readlink(fmt.Sprintf("/proc/%d/fd/%d", pid, fd)); strings.HasPrefix(name, "pipe:") {
		return name
	}
	return ""
}

// closeOutput lets the next command find the end of its input.
func closeOutput() {
	pipe := pipeOf(unix.Getpid(), unix.Stdout)
	for _, fd := range numbered("/proc/self/fd") {
		if pipeOf(unix.Getpid(), fd) == pipe {
			_ = unix.Dup3(unix.Stdin, fd, 0) // the number stays taken, for a file that owns it
		}
	}
}

// members returns the processes of a group.
func members(group int) []int {
	return slices.DeleteFunc(numbered("/proc"), func(pid int) bool {
		own, err := unix.Getpgid(pid)
		return err != nil || own != group
	})
}

// numbered returns the entries of a folder whose names are numbers.
func numbered(folder string) (numbers []int) {
	paths, _ := filepath.Glob(folder + "/[0-9]*") // only a bad pattern fails it
	for _, path := range paths {
		if n, err := strconv.Atoi(filepath.Base(path)); err == nil {
			numbers = append(numbers, n)
		}
	}
	return numbers
}
