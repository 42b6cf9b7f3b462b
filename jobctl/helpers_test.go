package jobctl

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"
)

// A login is a shell that has acquired a terminal, and a log of deliveries.
type login struct {
	*testing.T
	table Table
	term  *Terminal
	shell *Process
	log   []string
}

func newLogin(t *testing.T, rules Rules) *login {
	l := &login{T: t, table: Table{Rules: rules}, term: NewTerminal(rules, nil)}
	l.shell = l.start()
	l.term.Open(l.shell, false)
	return l
}

func (l *login) start() *Process {
	p, err := l.table.Start(Options{OnSignal: func(p *Process, d Delivery) {
		l.log = append(l.log, fmt.Sprint(p.PID(), " ", d.Signal, " ", d.Effect))
	}})
	require.NoError(l, err)
	return p
}

func (l *login) fork(parent *Process) *Process {
	p, err := parent.Fork(Options{})
	require.NoError(l, err)
	return p
}

// job returns a child of the shell in a background group of its own.
func (l *login) job() *Process {
	p := l.fork(l.shell)
	require.NoError(l, p.Setpgid(0, 0))
	return p
}

func (l *login) foregroundJob() *Process {
	p := l.job()
	require.NoError(l, l.term.SetForeground(l.shell, p.PID()))
	return p
}

// delivered checks the deliveries since it was last called.
func (l *login) delivered(want ...string) {
	l.Helper()
	require.Equal(l, want, l.log)
	l.log = nil
}

func errOf[T any](_ T, err error) error { return err }
