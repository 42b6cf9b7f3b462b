package main

import (
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"golang.org/x/sys/unix"
)

// Each step is "facts: verdict", or an event that has no verdict.
func TestSharing(t *testing.T) {
	for name, steps := range map[string]string{
		"alone":                  ": hold | tick: hold | background: | : hold",
		"background reader":      "background reading: TTIN | continued | background reading tick: | background reading tick: | background reading: TTIN",
		"background poller":      "background polling keys tick:",
		"background password":    "background mode: mute TTOU | continued | background mode: mute | mode: hold",
		"mode set before bg":     "mode: hold | background mode: | background: | background mode: mute TTOU",
		"tostop":                 "background tostop: mute TTOU | background:",
		"orphan":                 "orphaned | background tostop mode reading:",
		"hangup while held":      ": hold | gone: hangup",
		"hangup of a quiet job":  "background: | gone: | gone reading: hangup",
		"pipeline":               "redirected | : | tick keys new: | reading: hold | : hold | tick reading: hold | tick:",
		"pipeline with a paste":  "redirected | reading: hold | typed | tick: hold | typed | tick: hold | tick:",
		"pipeline with a mode":   "redirected | mode: hold | tick mode: hold | tick:",
		"pipeline with a poller": "redirected | tick polling: | keys polling: | keys new polling: hold | tick polling: hold | tick:",
		"pipeline with a shell":  "redirected | reading: hold | tick job: hold | background job:",
		"poller after typeahead": "redirected | keys new: | keys tick polling: hold",
		"pipeline in background": "redirected | reading: hold | background reading: TTIN",
	} {
		var s sharing
		for step := range strings.SplitSeq(steps, "|") {
			given, want, decides := strings.Cut(step, ":")
			is := func(word string) bool { return slices.Contains(strings.Fields(given), word) }
			switch {
			case is("redirected"):
				s.redirected = true
			case is("continued"):
				s.continued()
			case is("typed"):
				s.keysCame()
			case is("orphaned"):
				s.neverStop(unix.SIGTTIN)
				s.neverStop(unix.SIGTTOU)
			}
			if !decides {
				continue
			}
			got := s.decide(facts{
				tick: is("tick"), background: is("background"), gone: is("gone"), keysWaiting: is("keys"), newKeys: is("new"),
				tostop: is("tostop"), keyboardMode: is("mode"),
				reading: func() bool { return is("reading") }, polling: func() bool { return is("polling") },
				runsJob: func() bool { return is("job") },
			})
			given = want
			expected := verdict{hold: is("hold"), mute: is("mute"), hangUp: is("hangup")}
			if is("TTIN") {
				expected.stop = unix.SIGTTIN
			} else if is("TTOU") {
				expected.stop = unix.SIGTTOU
			}
			assert.Equal(t, expected, got, "%s, at%s", name, step)
		}
	}
}

func TestFate(t *testing.T) {
	const interrupt, quit, term = unix.SIGINT, unix.SIGQUIT, unix.SIGTERM
	type event func(*fate)
	pass := func(sig unix.Signal) event { return func(f *fate) { f.pass(sig) } }
	press := func(sig unix.Signal) event { return func(f *fate) { f.press(sig) } }
	die := func(sig unix.Signal) event { return func(f *fate) { f.end(syscall.WaitStatus(sig)) } }
	exit := func(n syscall.WaitStatus) event { return func(f *fate) { f.end(n << 8) } }
	late := event((*fate).giveUp)
	for name, c := range map[string]struct {
		events []event
		want   ending
		doom   unix.Signal
		over   bool
	}{
		"exit":             {[]event{exit(130)}, ending{status: 130}, 0, false},
		"its own signal":   {[]event{die(interrupt)}, ending{status: 130}, 0, false},
		"^C":               {[]event{press(interrupt), die(interrupt)}, ending{130, interrupt, true}, 0, false},
		"^\\":              {[]event{press(quit), die(quit)}, ending{131, quit, true}, 0, false},
		"^C is handled":    {[]event{press(interrupt), exit(1)}, ending{status: 1}, 0, false},
		"^C, then SIGINT":  {[]event{press(interrupt), pass(interrupt), die(interrupt)}, ending{130, interrupt, false}, interrupt, false},
		"^C after the end": {[]event{exit(0), press(interrupt)}, ending{130, interrupt, true}, interrupt, true},
		"SIGQUIT":          {[]event{pass(quit), die(quit)}, ending{status: 131}, quit, false},
		"SIGHUP, survived": {[]event{pass(unix.SIGHUP), exit(0)}, ending{}, 0, false},
		"SIGTERM, handled": {[]event{pass(term), exit(3)}, ending{status: 3}, term, false},
		"SIGTERM, ignored": {[]event{pass(term), late, die(unix.SIGKILL)}, ending{status: 143}, term, false},
		"cannot be killed": {[]event{pass(term), late, late}, ending{status: 143}, term, true},
		"screen is stuck":  {[]event{exit(0), pass(unix.SIGHUP), late}, ending{status: 129}, unix.SIGHUP, true},
	} {
		var f fate
		for _, e := range c.events {
			e(&f)
		}
		got, _ := f.ending()
		assert.Equal(t, c.want, got, name)
		assert.Equal(t, c.doom, f.doom, name)
		assert.Equal(t, c.over, f.over, name)
	}
}
