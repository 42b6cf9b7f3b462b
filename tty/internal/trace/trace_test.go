package trace_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/softty/softty/internal/base/device"
	"github.com/softty/softty/internal/base/device/devicetest"
	"github.com/softty/softty/jobctl"
	"github.com/softty/softty/ldisc"
	"github.com/softty/softty/termios"
	"github.com/softty/softty/tty/internal/trace"
)

func TestLinesAreWrittenInOrderOnceTheLockIsFree(t *testing.T) {
	for secrets, keys := range map[bool]string{
		false: "keys with echo off: 2 (hidden)\n",
		true:  "key 'p'    stored\nkey \\xe9   stored\n",
	} {
		var out strings.Builder
		s, tr := devicetest.New(t, "-isig"), trace.New(&out, secrets)
		tr.Follow(s)
		s.Do(func() {
			tr.Step(ldisc.Step{Byte: 'p', Secret: true})
			tr.Step(ldisc.Step{Byte: 0xe9, Secret: true})
			tr.Step(ldisc.Step{Byte: 3, Action: ldisc.Signaled})
			a := s.Attr()
			a.Lflag |= termios.ISIG
			s.LD.SetAttr(a)
			for _, n := range []device.Notice{
				{Kind: device.Signaled, Signal: jobctl.SIGINT}, {Kind: device.AttrChanged}, {Kind: device.Resized},
				{Kind: device.Ready}, {Kind: device.Feeding}, {Kind: device.FaultReceived, Fault: ldisc.Break}, {Kind: device.HungUp},
			} {
				tr.Hear(n)
			}
			tr.Settle()
			assert.Empty(t, out.String())
		})
		assert.Equal(t, keys+"key ^C     signal\nsignal SIGINT\nsettings: isig\nwindow: 24 rows, 80 columns\nline: break\nhung up\n", out.String())
		tr.Settle()
		assert.False(t, s.Pending(), "an idle trace costs no errand")
	}
}
