package jobctl_test

import (
	"errors"
	"fmt"
	"log"
	"syscall"

	"github.com/softty/softty/jobctl"
)

// A background job reads its terminal, is stopped, and is brought to the
// foreground. Package tty makes the Open and Access calls for you.
func Example() {
	var table jobctl.Table
	shell, err := table.Start(jobctl.Options{PID: 100, OnSignal: func(p *jobctl.Process, d jobctl.Delivery) {
		fmt.Println(p.PID(), d.Signal, d.Effect)
		if d.Effect == jobctl.Terminate {
			p.Exit()
		}
	}})
	check(err)
	term := jobctl.NewTerminal(jobctl.Linux(), nil)
	term.Open(shell, false)

	job, err := shell.Fork(jobctl.Options{PID: 101})
	check(err)
	check(job.Setpgid(0, 0))
	_, err = term.Access(job, jobctl.Read, false)
	check(err)

	check(term.SetForeground(shell, job.PGID()))
	check(shell.Kill(-job.PGID(), jobctl.SIGCONT))
	shell.Exit()
	fmt.Println(table.Len(), "processes left")
	// Output:
	// 101 SIGTTIN stop
	// 101 SIGCONT continue
	// 101 SIGHUP terminate
	// 0 processes left
}

func ExampleCheckAccess() {
	caller := jobctl.Caller{Background: true}
	fmt.Println(jobctl.CheckAccess(jobctl.Linux(), caller, jobctl.Write, true))
	caller.Orphaned = true
	_, err := jobctl.CheckAccess(jobctl.Linux(), caller, jobctl.Write, true)
	fmt.Println(errors.Is(err, syscall.EIO))
	// Output:
	// SIGTTOU <nil>
	// true
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
