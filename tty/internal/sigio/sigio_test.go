package sigio_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/softty/softty/internal/base/device"
	"github.com/softty/softty/jobctl"
	"github.com/softty/softty/tty/internal/sigio"
)

type terminal struct {
	input  sigio.Input
	full   bool
	raised []jobctl.PID
}

func (t *terminal) Input() sigio.Input        { return t.input }
func (t *terminal) Writable() bool            { return !t.full }
func (t *terminal) Raise(target sigio.Target) { t.raised = append(t.raised, target.Group) }

// after returns the groups that get SIGIO once the input is as given.
func (t *terminal) after(f *sigio.Files, input sigio.Input) []jobctl.PID {
	t.input, t.raised = input, nil
	f.Settle()
	return t.raised
}

func on(group jobctl.PID) *sigio.Switch {
	return &sigio.Switch{On: true, Target: sigio.Target{Group: group}}
}

func bytesIn(n int) sigio.Input { return sigio.Input{Some: n > 0, Readable: n, Room: 100 - n} }

func TestAWholeTerminalSignalsOnlyTheFirstArrival(t *testing.T) {
	term := &terminal{input: bytesIn(1)}
	f := sigio.New(term)
	f.Sync()
	*f.Whole() = *on(1)
	assert.Empty(t, term.after(f, bytesIn(2)))
	assert.Empty(t, term.after(f, bytesIn(0)))
	assert.Equal(t, []jobctl.PID{1}, term.after(f, bytesIn(1)))
	f.Hear(device.Notice{Kind: device.HungUp})
	assert.True(t, f.Whole().On)
	f.Hear(device.Notice{Kind: device.LastClosed})
	assert.Zero(t, *f.Whole())
}

func TestEachFileIsSignalledAtEachArrival(t *testing.T) {
	term, first, second := &terminal{input: bytesIn(0)}, on(1), on(2)
	f := sigio.New(term)
	f.Sync()
	for _, s := range []*sigio.Switch{first, second, second, {}} {
		f.Add(s)
	}
	assert.Equal(t, []jobctl.PID{1, 2}, term.after(f, bytesIn(1)))
	first.Close()
	assert.Equal(t, []jobctl.PID{2}, term.after(f, bytesIn(2)))
	assert.Equal(t, []jobctl.PID{2}, term.after(f, sigio.Input{Some: true, Readable: 2, Room: 97}), "an end of file")
	assert.Empty(t, term.after(f, sigio.Input{Some: true, Readable: 2, Room: 96, Editing: true}), "an unfinished line")
	f.Hear(device.Notice{Kind: device.HungUp})
	assert.Empty(t, term.after(f, bytesIn(9)))
	assert.False(t, second.On)
}

func TestRoomIsSignalledOnceForAFailedWrite(t *testing.T) {
	s := on(1)
	assert.False(t, s.Due(false, true))
	s.AwaitRoom()
	assert.False(t, s.Due(false, false))
	assert.True(t, s.Due(false, true))
	assert.False(t, s.Due(false, true))
}
