package main

import (
	"encoding/binary"
	"strings"

	"github.com/softty/softty/jobctl"
)

// The shell ignores these, and gives its jobs the defaults back.
var shellSignals = []jobctl.Signal{jobctl.SIGINT, jobctl.SIGQUIT, jobctl.SIGTSTP, jobctl.SIGTTOU}

var programs = map[string]func(*process){
	"cat": func(p *process) {
		buf := make([]byte, 4096)
		for n := p.must(p.read(terminal, buf)); n > 0; n = p.must(p.read(terminal, buf)) {
			p.must(p.write(terminal, buf[:n]))
		}
	},
	"size": func(p *process) {
		size := p.get(terminal, tiocgwinsz, winsizeSize)
		p.printf("%d rows, %d columns\n", binary.LittleEndian.Uint16(size), binary.LittleEndian.Uint16(size[2:]))
	},
	"tty": func(p *process) { p.printf("the terminal of session %d\n", p.getInt(terminal, tiocgsid)) },
}

// shell runs each command as a foreground job. ^Z stops one, and fg continues it.
func shell(p *process) {
	p.check(p.sigaction(jobctl.Ignore, shellSignals...))
	var stopped []jobctl.PID
	for buf := make([]byte, 4096); ; {
		p.printf("$ ")
		n := p.must(p.read(terminal, buf))
		var job jobctl.PID
		switch command := strings.TrimSpace(string(buf[:n])); {
		case n == 0 || command == "exit":
			return
		case command == "":
			continue
		case command == "fg" && len(stopped) > 0:
			job, stopped = stopped[len(stopped)-1], stopped[:len(stopped)-1]
			p.setInt(terminal, tiocspgrp, uint32(job))
			p.check(p.kill(-job, jobctl.SIGCONT))
		case programs[command] != nil:
			job = startJob(p, programs[command])
		default:
			p.printf("try cat, size, tty, exit, or fg after ^Z\n")
			continue
		}
		isStopped, err := p.wait(job)
		p.check(err)
		p.setInt(terminal, tiocspgrp, uint32(p.getpid()))
		if isStopped {
			stopped = append(stopped, job)
			p.printf("\n[%d] Stopped\n", len(stopped))
		}
	}
}

// startJob runs program in a foreground group of its own.
func startJob(p *process, program func(*process)) jobctl.PID {
	job, err := p.fork(func(p *process) {
		p.check(p.setpgid(0, 0))
		p.setInt(terminal, tiocspgrp, uint32(p.getpid()))
		p.check(p.sigaction(jobctl.Default, shellSignals...))
		program(p)
	})
	p.check(err)
	return job
}
