//go:build linux && (amd64 || arm64)

package tty_test

import (
	"errors"
	"io"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/require"

	"github.com/softty/softty/jobctl"
	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty"
)

// jobModel plays on softty what a jobKernel has played.
type jobModel struct {
	t     *testing.T
	pidOf func(name string) int
	table jobctl.Table
	terms map[string]*tty.Terminal

	mu    sync.Mutex // guards procs and their views
	procs map[string]*modelProcess
}

type modelProcess struct {
	*jobctl.Process
	file *tty.File
	view jobView
}

// replayJobs fails at the first step after which the model differs from the kernel.
func replayJobs(t *testing.T, k *jobKernel) {
	user := jobctl.Credentials{Real: 1000, Effective: 1000, Saved: 1000}
	if k.privileged() {
		user.Effective = 0
	}
	rules := jobctl.Linux()
	if kernelSparesRunningOrphans(t) {
		rules.OrphanHangupReachesAll = false
	}
	synctest.Test(t, func(t *testing.T) {
		m := &jobModel{t: t, pidOf: k.pidOf, terms: map[string]*tty.Terminal{}, procs: map[string]*modelProcess{}}
		m.table.Rules = rules
		for name := range k.ptys {
			term, err := tty.New(tty.Config{})
			require.NoError(t, err)
			t.Cleanup(func() { require.NoError(t, term.Close()) })
			m.terms[name] = term
		}
		first, err := m.spawn("init", m.table.Start)
		require.NoError(t, err)
		require.NoError(t, first.AdoptOrphans())
		first.SetCredentials(user)

		var played []string
		for i, s := range k.steps {
			if s.who == "line" {
				m.onLine(s, i)
			} else {
				go m.run(m.procs[s.who], s)
			}
			synctest.Wait()
			played = append(played, s.text)
			require.Equal(t, s.want, m.views(), "the kernel is expected; after:\n%s", strings.Join(played, "\n"))
		}
	})
}

func (m *jobModel) spawn(name string, create func(jobctl.Options) (*jobctl.Process, error)) (p *modelProcess, err error) {
	p = new(modelProcess)
	p.Process, err = create(jobctl.Options{PID: jobctl.PID(m.pidOf(name)), OnSignal: func(_ *jobctl.Process, d jobctl.Delivery) {
		switch d.Effect {
		case jobctl.Terminate:
			p.Exit()
		case jobctl.Caught:
			m.mu.Lock()
			defer m.mu.Unlock()
			p.view.catch(d.Signal)
		}
	}})
	m.mu.Lock()
	defer m.mu.Unlock()
	m.procs[name] = p
	return p, err
}

func (m *jobModel) onLine(s *jobStep, index int) {
	a := m.terms["a"]
	switch s.verb {
	case "key":
		_, err := a.Line().Write([]byte{s.words[0][1] & 0x1f})
		require.NoError(m.t, err)
	case "enter":
		_, err := a.Line().Write([]byte("\r"))
		require.NoError(m.t, err)
	case "tostop":
		attr := a.Attr()
		attr.Lflag |= termios.TOSTOP
		require.NoError(m.t, a.SetAttr(attr))
	case "resize":
		a.SetWinsize(termios.Winsize{Rows: uint16(index + 2)})
	case "hangup":
		require.NoError(m.t, a.Line().Close())
	}
}

func (m *jobModel) run(p *modelProcess, s *jobStep) {
	arg := slices.Clone(s.arg)
	id, err := m.call(p, s, arg)
	// A process that stops itself learns the result when it is continued.
	changed := make(chan struct{}, 1)
	defer p.Watch(func() {
		select {
		case changed <- struct{}{}:
		default:
		}
	})()
	for p.Stopped() {
		select {
		case <-changed:
		case <-m.t.Context().Done():
			return
		}
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	if errno, ok := errors.AsType[syscall.Errno](err); ok || err == nil || errors.Is(err, io.EOF) {
		p.view.Result = s.result(errno, int(id), arg)
	} else {
		p.view.Result = err.Error()
	}
}

func (m *jobModel) call(p *modelProcess, s *jobStep, arg []byte) (id jobctl.PID, err error) {
	switch s.verb {
	case "fork":
		var child *modelProcess
		if child, err = m.spawn(s.words[0], p.Fork); err == nil && p.file != nil {
			child.file, err = p.file.Dup(child.Process)
		}
	case "exec":
		err = p.Exec()
	case "exit":
		p.Exit()
	case "zombie":
		p.ExitAsZombie()
	case "reap":
		err = m.procs[s.words[0]].Reap()
	case "reuse":
		var child *jobctl.Process
		if child, err = p.Fork(jobctl.Options{PID: jobctl.PID(s.ids[0])}); err == nil {
			child.Exit()
		}
	case "getpgid":
		id, err = p.Getpgid(jobctl.PID(s.ids[0]))
	case "getsid":
		id, err = p.Getsid(jobctl.PID(s.ids[0]))
	case "setsid":
		err = p.Setsid()
	case "setpgid":
		err = p.Setpgid(jobctl.PID(s.ids[0]), jobctl.PID(s.ids[1]))
	case "kill":
		err = p.Kill(jobctl.PID(s.ids[0]), s.signals[0])
	case "unprivileged":
		p.SetCredentials(jobctl.Credentials{Real: 1000, Effective: 1000, Saved: 1000})
	case "default", "ignore", "catch":
		err = p.SetDisposition(jobDispositions[s.verb], s.signals...)
	case "block":
		err = p.Block(s.signals...)
	case "unblock":
		err = p.Unblock(s.signals...)
	case "open":
		open, flags := tty.OpenControlling, tty.NonBlock
		if term := m.terms[s.words[0]]; term != nil {
			open = term.Open
		}
		if len(s.words) > 1 {
			flags |= tty.NoCTTY
		}
		var f *tty.File
		if f, err = open(p.Process, flags); err == nil {
			p.file = f
		}
	case "read":
		_, err = p.file.Read(make([]byte, 1))
	case "write":
		_, err = p.file.Write([]byte("x"))
	default:
		err = p.file.Ioctl(s.request, arg)
	}
	return id, err
}

func (m *jobModel) views() map[string]jobView {
	m.mu.Lock()
	defer m.mu.Unlock()
	views := map[string]jobView{}
	for name, p := range m.procs {
		if name != "init" {
			views[name] = m.describe(p)
		}
		p.view = jobView{}
	}
	return views
}

func (m *jobModel) describe(p *modelProcess) jobView {
	switch {
	case p.Zombie():
		return jobView{State: "zombie", Parent: int(p.Parent().PID()), Group: int(p.PGID()), Session: int(p.SID())}
	case p.Killed() != 0:
		return jobView{State: "killed by " + p.Killed().String()}
	case p.Exited():
		return jobView{State: "exited"}
	}
	v := p.view
	v.State, v.Pending = "running", p.Pending()
	v.Parent, v.Group, v.Session = int(p.Parent().PID()), int(p.PGID()), int(p.SID())
	if p.Stopped() {
		v.State = "stopped"
	}
	for name, term := range m.terms {
		if jobs := p.Terminal(); jobs != nil && jobs.Device() == term {
			v.Terminal = name
		}
	}
	return v
}
