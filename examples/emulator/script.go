package main

import "github.com/softty/softty/jobctl"

// script runs a shell on a new pty, and relays between that and its own terminal.
func script(p *process) {
	master := p.must(p.openPtmx())
	p.setInt(master, tiocsptlck, 0)
	slave := p.must(p.ioctl(master, tiocgptpeer, oRDWR|oNOCTTY))

	// The pty starts out like the terminal, which then leaves all the editing to it.
	saved := p.get(terminal, tcgets, termiosSize)
	p.set(master, tcsets, saved)
	p.set(master, tiocswinsz, p.get(terminal, tiocgwinsz, winsizeSize))
	p.setInt(master, tiocpkt, 1)
	p.set(terminal, tcsets, rawSettings(saved))
	p.printf("Script started on /dev/pts/%d\r\n", p.getInt(master, tiocgptn))

	sh, err := p.fork(func(p *process) {
		p.check(p.setsid())
		p.must(p.ioctl(slave, tiocsctty, 0))
		p.check(p.close(master))
		p.check(p.close(terminal))
		p.must(p.dup(slave)) // which takes the number that was just freed
		p.check(p.close(slave))
		shell(p)
	})
	p.check(err)
	p.check(p.close(slave))
	keys, err := p.fork(func(p *process) { relayKeys(p, master) })
	p.check(err)

	shown, flushes := relayScreen(p, master)
	p.check(p.kill(keys, jobctl.SIGTERM))
	for _, child := range []jobctl.PID{keys, sh} {
		_, err := p.wait(child)
		p.check(err)
	}
	p.set(terminal, tcsets, saved)
	p.printf("Script done: %d bytes shown, %d flushes\n", shown, flushes)
}

// relayKeys types at the master. When its input ends, it types ^D until it is killed.
func relayKeys(p *process, master int) {
	for buf := make([]byte, 4096); ; {
		n := p.must(p.read(terminal, buf))
		if n == 0 {
			n = copy(buf, "\x04")
		}
		p.must(p.write(master, buf[:n]))
	}
}

// relayScreen copies the master's packets until the slave has been closed.
func relayScreen(p *process, master int) (shown, flushes int) {
	const data, flushWrite = 0, 2
	for buf := make([]byte, 4096); ; {
		n, err := p.read(master, buf)
		switch {
		case err != nil || n == 0:
			return shown, flushes
		case buf[0] == data:
			shown += p.must(p.write(terminal, buf[1:n]))
		case buf[0]&flushWrite != 0:
			flushes++
		}
	}
}
