//go:build linux && (amd64 || arm64)

package tty_test

import "testing"

func TestZombiesMatchKernel(t *testing.T) {
	for name, scenario := range map[string]string{
		"true | cat": jobStarted + `
			job exec; job zombie; sh fork cat
			sh setpgid cat job => sh ok
			sh TIOCSPGRP job => sh ok
			cat read => cat EAGAIN
			sh reap job; sh TIOCGPGRP; line key ^C => cat killed by SIGINT`,
		"a group of one zombie": jobStarted + `
			job zombie; sh TIOCSPGRP job => sh ok
			sh TIOCGPGRP; line key ^C => job zombie
			sh read => sh EIO
			sh reap job => job exited
			sh TIOCGPGRP; sh TIOCSPGRP job => sh ESRCH
			sh fork late; late setpgid 0 job => late EPERM
			sh reap job => sh ECHILD`,
		"setpgid of a zombie": jobStarted + `
			sh fork kid; kid zombie; sh TIOCSPGRP kid => sh ok
			job setpgid kid 0 => job ESRCH
			sh setpgid kid job => sh ok
			sh setpgid kid 0 => sh ok
			job setpgid 0 kid; job read => job EAGAIN
			sh fork execed; execed exec; execed zombie; sh setpgid execed 0 => sh EACCES
			sh fork daemon; daemon setsid; daemon zombie; sh setpgid daemon 0 => sh EPERM
			sh TIOCSPGRP daemon => sh EPERM`,
		"setsid while a zombie has the group": jobStarted + `
			job fork kid; kid zombie; job setpgid 0 sh
			job setsid => job EPERM
			job reap kid; job setsid => job ok`,
		"kill": jobStarted + `
			job zombie; sh kill job KILL => sh ok
			sh kill -job STOP => sh ok
			sh kill -job CONT => job zombie`,
		"getpgid and getsid": jobStarted + `
			job getpgid 0; job getsid 0; job getpgid init; job getsid init
			job getpgid -1 => job ESRCH
			job getsid 99999999 => job ESRCH
			job fork kid; job zombie; sh getpgid job => sh ok
			sh getsid job => sh ok
			sh reap job; sh getpgid job => sh ESRCH
			sh getsid job => sh ESRCH`,
		"SIGCHLD comes at the exit": jobStarted + `
			sh catch CHLD; job zombie => sh caught [SIGCHLD]
			sh reap job => sh caught []`,
		"a parent that ignores SIGCHLD has no zombies": jobStarted + `
			sh fork early; early zombie; sh ignore CHLD => early zombie
			sh block CHLD; job zombie => job exited
			sh TIOCSPGRP job => sh ESRCH
			sh reap early => sh ok`,
		"a zombie does not keep its group from being orphaned": jobStarted + `
			job catch HUP CONT; job fork kid; job fork peer; sh kill kid STOP
			job zombie => kid caught [SIGHUP SIGCONT]
			kid read => kid EIO
			sh kill kid STOP; sh reap job => kid stopped`,
		"nor does one that is moved into it": jobStarted + `
			job fork kid; job exit; sh fork other; other zombie; sh setpgid other job => sh ok
			kid read => kid EIO`,
		"a zombie is not a stopped member": jobStarted + `
			job catch HUP CONT; job fork kid; kid zombie; sh exit => job caught []`,
		"the exit of a zombie's parent hangs its group up again": jobStarted + `
			job catch HUP CONT; job fork kid; job zombie; sh kill kid STOP
			sh exit => kid caught [SIGHUP SIGCONT]`,
		"a session leader frees the terminal at its exit": jobStarted + `
			job catch HUP CONT; sh TIOCSPGRP job; sh zombie => job caught [SIGHUP]
			job TIOCGSID => job ENOTTY
			job getsid sh; job setpgid 0 sh => job ok
			job fork next; next setsid; next TIOCSCTTY => next ok
			init reap sh => job caught []`,
		"zombies pass to init": jobStarted + `
			job fork kid; kid setpgid 0 0; kid zombie; job zombie => kid zombie
			sh TIOCSPGRP kid => sh ok
			init reap kid => kid exited`,
		"an init that ignores SIGCHLD drops them": jobStarted + `
			init ignore CHLD; job fork kid; kid zombie; job exit => kid exited`,
	} {
		t.Run(name, func(t *testing.T) { compareJobs(t, scenario) })
	}
}

func TestZombieIDsMatchKernel(t *testing.T) {
	k := newJobKernel(t)
	if !k.privileged() {
		t.Skip("choosing a child's id needs CAP_SYS_ADMIN")
	}
	k.play(jobStarted + `
		job fork kid; job zombie; kid zombie; sh reuse job => sh EEXIST
		sh reap job; sh reuse job => sh EEXIST
		sh reuse kid => sh EEXIST
		init reap kid; sh reuse job => sh ok`)
	replayJobs(t, k)
}
