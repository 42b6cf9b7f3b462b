//go:build linux && (amd64 || arm64)

package tty_test

import (
	"cmp"
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/softty/softty/internal/dev/testenv"
	"github.com/softty/softty/jobctl"
)

var jobScenarios = flag.Uint64("job-scenarios", 0, "how many random job-control scenarios to compare with the kernel (default 3, or 20 in a long run)")

const (
	// jobLogin makes sh a shell on terminal a.
	jobLogin = "init fork sh; sh setsid; sh open a; sh ignore TTOU;"
	// jobStarted adds job, in a background group of its own.
	jobStarted = jobLogin + "sh fork job; job setpgid 0 0; job default TTOU;"
)

// orphanProbe remembers the answer of kernelSparesRunningOrphans.
var orphanProbe *bool

// kernelSparesRunningOrphans reports whether this kernel sends a newly orphaned
// group's SIGHUP to its stopped members alone. Linux sends it to all of them, as
// POSIX says, but some modified kernels do not. Only a kernel that is seen to spare
// the running member is compared with a model that does the same.
func kernelSparesRunningOrphans(t *testing.T) bool {
	if orphanProbe == nil {
		k := newJobKernel(t)
		k.play(jobStarted + "job catch HUP CONT; job fork kid; sh kill kid STOP; sh exit => kid caught [SIGHUP SIGCONT]")
		orphanProbe = new(slices.Equal(k.steps[len(k.steps)-1].want["job"].Caught, []jobctl.Signal{jobctl.SIGCONT}))
		if *orphanProbe {
			t.Log("this kernel departs from Linux: it spares an orphaned group's running members the SIGHUP")
		}
	}
	return *orphanProbe
}

func TestAccessTableMatchesKernel(t *testing.T) {
	testenv.Slow(t)
	// Each scenario ends by bringing the group to the foreground, so that a call
	// that was stopped shows its result.
	const resume = "sh TIOCSPGRP lead; sh kill -lead CONT;"
	ops := []string{"read", "write", "TIOCSPGRP sh"}
	for _, name := range slices.Sorted(maps.Keys(jobRequests)) {
		if name != "TIOCSPGRP" && name != "TIOCNOTTY" {
			ops = append(ops, name)
		}
	}
	ops = append(ops, "TIOCNOTTY") // last, since it lasts

	outcomes := map[string]int{}
	for cell := range 32 {
		foreground, orphaned, tostop := cell&1 != 0, cell&2 != 0, cell&4 != 0
		disposition := []string{"default", "ignore", "block", "catch"}[cell>>3]
		t.Run(fmt.Sprintf("%s,foreground=%v,orphaned=%v,tostop=%v", disposition, foreground, orphaned, tostop), func(t *testing.T) {
			when := func(on bool, step string) string { return map[bool]string{true: step}[on] }
			scenario := jobLogin + `sh fork lead; lead setpgid 0 0; lead catch TTIN TTOU WINCH
				lead fork peer; lead fork job; job default TTIN TTOU; job ` + disposition + " TTIN TTOU;" +
				when(orphaned, "lead exit;")
			for _, op := range ops {
				// TCSETS undoes the last operation's settings.
				scenario += "sh TCSETS;" + when(tostop, "line tostop;") + when(!foreground, "sh TIOCSPGRP sh;") +
					when(foreground, "sh TIOCSPGRP lead;") + "job " + op + ";" + resume
			}
			for _, s := range compareJobs(t, scenario) {
				if job := s.want["job"]; s.who == "job" {
					outcomes[job.State+" "+job.Result]++
				}
			}
		})
	}
	if !strings.Contains(flag.Lookup("test.run").Value.String(), "/") {
		for _, outcome := range []string{"stopped ", "running ok", "running EAGAIN", "running EIO", "running EINTR", "running ENOTTY"} {
			assert.NotZero(t, outcomes[outcome], "the table never reached %q", outcome)
		}
	}
}

func TestJobScenariosMatchKernel(t *testing.T) {
	for name, scenario := range map[string]string{
		"setsid": jobStarted + `
			sh setsid => sh EPERM
			job setsid => job EPERM
			job fork kid; job setpgid 0 sh
			job setsid => job EPERM
			kid setsid => kid ok
			job setsid => job ok
			job open tty => job ENXIO
			job read => job EAGAIN`,
		"setpgid": jobStarted + `
			sh setpgid 0 0 => sh EPERM
			job setpgid 0 -1 => job EINVAL
			job setpgid -1 0 => job EINVAL
			job setpgid -1 job => job ESRCH
			job setpgid sh 0 => job ESRCH
			job setpgid 0 99999999 => job EPERM
			job setpgid 0 init => job EPERM
			job fork kid; sh setpgid kid 0 => sh ESRCH
			job setpgid 0 kid => job EPERM
			job setpgid kid sh => job ok
			kid exec; job setpgid kid 0 => job EACCES
			job setpgid kid 99999999 => job EACCES
			sh fork daemon; daemon setsid; daemon exec; sh setpgid daemon 0 => sh EPERM`,
		"TIOCSPGRP": jobStarted + `
			sh TIOCSPGRP -1 => sh EINVAL
			sh TIOCSPGRP 0 => sh ESRCH
			sh TIOCSPGRP 99999999 => sh ESRCH
			sh TIOCSPGRP init => sh EPERM
			sh fork kid; sh TIOCSPGRP kid => sh ok
			sh TIOCGPGRP; kid read => kid EIO
			sh setpgid kid 0; kid read => kid EAGAIN
			kid exit; sh TIOCGPGRP; sh read => sh EIO
			line key ^C; sh TIOCSPGRP kid => sh ESRCH
			job TIOCSPGRP -1 => job stopped
			sh open b; sh TIOCSPGRP sh => sh ENOTTY
			sh TIOCSPGRP -1 => sh EINVAL
			sh TIOCGPGRP => sh ENOTTY
			sh TIOCGSID => sh ENOTTY`,
		"TIOCSPGRP with a dead leader's id": jobLogin + `
			init fork gone; gone setsid; gone fork left; left setpgid 0 0; gone exit
			sh TIOCSPGRP gone`,
		"the foreground id leaves the session": jobLogin + `
			sh fork kid; kid catch INT; sh TIOCSPGRP kid; kid setsid
			line key ^C => kid caught [SIGINT]`,
		"TIOCSCTTY": jobStarted + `
			sh TIOCSCTTY => sh ok
			job TIOCSCTTY => job EPERM
			sh open b; sh TIOCSCTTY => sh EPERM
			job fork other; other setsid; other open a; other TIOCSCTTY => other EPERM
			other fork plain; plain setsid; plain unprivileged; plain TIOCSCTTY 1 => plain EPERM
			other TIOCSCTTY 2 => other EPERM
			other TIOCSCTTY 1; job TIOCGPGRP; sh TIOCSCTTY; sh exit`,
		"only later children inherit the terminal": `
			init fork sh; sh setsid; sh open a noctty; sh fork elder; elder setpgid 0 0
			elder open a; sh open tty => sh ENXIO
			sh TIOCSCTTY; sh open tty => sh ok
			elder open tty => elder ENXIO
			elder read => elder EAGAIN
			elder catch INT; sh TIOCSPGRP elder; line key ^C => elder caught [SIGINT]`,
		"TIOCNOTTY": jobStarted + `
			job catch HUP CONT; job fork kid; kid TIOCNOTTY => kid ok
			kid TIOCNOTTY => kid ENOTTY
			kid read => kid EAGAIN
			sh TIOCSPGRP job; sh TIOCNOTTY => job caught [SIGHUP SIGCONT]
			job open tty => job ENXIO
			sh open a; job TIOCGPGRP => job ENOTTY`,
		"SIGIO stays with the group that was in the foreground": jobStarted + `
			job catch IO; job fork kid; sh TIOCSPGRP job; job FIOASYNC 1
			line enter => kid caught [SIGIO]
			sh TIOCSPGRP sh; sh read; line enter => job caught [SIGIO]
			sh read; job FIOASYNC 0; line enter => job caught []`,
		"SIGIO goes to the caller if there is no foreground": `
			init fork p; p catch IO; p open a; p fork kid; p FIOASYNC 1
			line enter => p caught [SIGIO]`,
		"bg and fg": jobStarted + `
			job read => job stopped
			sh kill -job CONT => job stopped
			sh TIOCSPGRP job; sh kill -job CONT => job EAGAIN`,
		"keys and resize": jobStarted + `
			sh catch INT QUIT TSTP WINCH; sh fork idle; idle setpgid 0 0; job fork kid; kid catch QUIT WINCH
			line key ^Z => sh caught [SIGTSTP]
			sh TIOCSPGRP job; line resize => kid caught [SIGWINCH]
			line key ^Z => kid stopped
			line key ^C => job stopped
			sh kill kid CONT => kid killed by SIGINT
			sh kill job KILL => job killed by SIGKILL
			sh TIOCSPGRP idle; line key ^\ => idle caught [SIGQUIT]`,
		"an orphan ignores the suspend key": jobLogin + "line key ^Z => sh running",
		"SIGCHLD":                           jobStarted + "sh catch CHLD; job exit => sh caught [SIGCHLD]",
		"leader exit": jobStarted + `
			job catch HUP CONT; sh fork bg; bg setpgid 0 0; sh TIOCSPGRP job
			sh exit => job caught [SIGHUP]
			bg read => bg EAGAIN
			bg write => bg ok
			job TIOCGPGRP => job ENOTTY
			bg fork next; next setsid; next TIOCSCTTY => next ok`,
		"leader exit kills the foreground": jobStarted + "sh TIOCSPGRP job; sh exit => job killed by SIGHUP",
		"hangup": jobStarted + `
			sh catch HUP CONT; job catch HUP CONT; sh fork bg; bg setpgid 0 0; sh TIOCSPGRP job
			line hangup => sh caught [SIGHUP SIGCONT]
			job read => job ok
			bg read => bg ok
			job write => job EIO
			job TCGETS => job EIO
			job TIOCGPGRP => job EIO
			job TIOCSPGRP job => job ENOTTY
			sh TIOCSCTTY; sh TIOCGSID; sh TIOCNOTTY; sh open tty => sh ENXIO
			sh exit => job caught [SIGHUP SIGCONT]`,
		"hangup kills a stopped leader, then the foreground": jobStarted + `
			sh TIOCSPGRP job; job kill sh STOP; line hangup => job killed by SIGHUP`,
		"a new terminal forgets the hangup": jobStarted + `
			sh catch HUP; sh TIOCSPGRP job; line hangup; sh open b; sh exit => job running`,
		"orphaned by the parent's exit": jobStarted + `
			job catch HUP CONT; job fork kid; kid default HUP; sh fork bg; bg setpgid 0 0
			sh kill kid TSTP; sh exit => kid killed by SIGHUP`,
		"orphaned by a member's exit": jobStarted + `
			job catch HUP CONT; job fork kid; job fork reader; sh fork second; second setpgid 0 job
			kid ignore TTIN; job ignore TTIN; second ignore TTIN; reader read => reader stopped
			job exit => reader stopped
			second exit => reader EINTR`,
		"orphaned by setsid, with no signal": jobLogin + `
			sh fork mid; mid fork job; job setpgid 0 0; mid kill job TSTP
			mid setsid => job stopped
			mid exit => job stopped`,
	} {
		t.Run(name, func(t *testing.T) { compareJobs(t, scenario) })
	}
}

// Random scenarios keep clear of what the kernel's scheduler decides: no signal
// kills, no call is left stopped, and a zombie's parent is there to reap it.
func TestRandomJobScenariosMatchKernel(t *testing.T) {
	for seed := range cmp.Or(*jobScenarios, testenv.Size[uint64](t, 3, 20)) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			r := rand.New(rand.NewPCG(seed, 0))
			k := newJobKernel(t)
			k.play("init fork p1; p1 setsid; p1 open a; p1 catch HUP INT CONT TTIN TTOU WINCH")
			for range 120 {
				k.play(randomJobStep(r, k))
			}
			replayJobs(t, k)
		})
	}
}

func randomJobStep(r *rand.Rand, k *jobKernel) string {
	pick := func(words ...string) string { return words[r.IntN(len(words))] }
	views := k.steps[len(k.steps)-1].want
	names := slices.Sorted(maps.Keys(views))
	who, other := pick(names...), pick(names...)
	id := pick(other, other, other, "0", "-1", "init")
	v := views[who]
	switch {
	case v.State == "stopped":
		return "init kill " + who + " " + pick("CONT", "HUP", "TSTP", "TTIN")
	case v.State == "zombie":
		for _, name := range append(names, "init") {
			if k.pidOf(name) == v.Parent && views[name].State != "stopped" {
				return name + " " + pick("reap "+who, "setpgid "+who+" "+id, "setpgid "+who+" 0", "getsid "+who)
			}
		}
		return ""
	case !v.alive():
		return ""
	}
	steps := []string{
		"setsid", "setpgid 0 0", "setpgid 0 " + id, "setpgid " + other + " " + pick(id, who),
		pick("catch", "ignore", "block", "unblock") + " " + pick("HUP", "CONT", "TTIN", "TTOU"),
		pick("block", "unblock") + " TSTP", "open " + pick("tty", "b", "b noctty"),
		pick("read", "write", "TCFLSH"), pick("TIOCGPGRP", "TIOCGSID"), "TIOCSPGRP " + id, "TIOCSPGRP " + who,
		pick("TIOCSCTTY", "TIOCSCTTY 1", "TIOCNOTTY"), pick("getpgid", "getsid") + " " + id,
	}
	for i := range steps {
		steps[i] = who + " " + steps[i]
	}
	if len(k.puppets) < maxPuppets {
		fork := fmt.Sprint(who, " fork p", len(k.puppets))
		steps = append(steps, fork, fork)
	}
	if target := pick(other, "-"+other); k.owns(map[bool]int{true: 1, false: -1}[target == other] * k.pidOf(other)) {
		steps = append(steps, who+" kill "+target+" "+pick("STOP", "TSTP", "CONT"))
	}
	if k.ptys["a"].master != nil {
		steps = append(steps, who+" open a", "line "+pick("key ^C", "key ^Z", "resize", "tostop"))
		if r.IntN(6) == 0 {
			steps = append(steps, "line hangup")
		}
	}
	parentStopped := slices.ContainsFunc(names, func(name string) bool {
		return k.pidOf(name) == v.Parent && views[name].State == "stopped"
	})
	if len(names) > 3 && !parentStopped {
		steps = append(steps, who+" "+pick("exit", "zombie", "zombie"))
	}
	return pick(steps...)
}
