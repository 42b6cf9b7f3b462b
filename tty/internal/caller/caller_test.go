package caller_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/softty/softty/jobctl"
	"github.com/softty/softty/tty/internal/caller"
)

func start(t *testing.T) *jobctl.Process {
	p, err := new(jobctl.Table).Start(jobctl.Options{OnSignal: func(*jobctl.Process, jobctl.Delivery) {}})
	require.NoError(t, err)
	return p
}

func TestNothingEndsACallWithNoProcess(t *testing.T) {
	v := caller.Begin(nil)
	v.NoteStops()
	assert.True(t, v.MayWait())
	assert.False(t, v.Interrupted() || v.WasStopped())
}

func TestACaughtSignalBreaksOnlyTheCallsThatHadBegun(t *testing.T) {
	p := start(t)
	require.NoError(t, p.SetDisposition(jobctl.Catch, jobctl.SIGINT))
	before := caller.Begin(p)
	p.Signal(jobctl.SIGINT)
	after := caller.Begin(p)
	assert.True(t, before.Signalled())
	assert.False(t, before.MayWait())
	assert.True(t, after.MayWait())

	p.Exit()
	closing := caller.Begin(p)
	assert.True(t, closing.Interrupted())
	assert.False(t, closing.Signalled())
}

func TestAStopThatHasBeenAndGoneIsNoticed(t *testing.T) {
	p := start(t)
	v := caller.Begin(p)
	p.Signal(jobctl.SIGSTOP)
	p.Signal(jobctl.SIGCONT)
	assert.True(t, v.WasStopped())
	assert.False(t, v.MayWait())
	v.NoteStops()
	assert.False(t, v.WasStopped())
	assert.True(t, v.MayWait())
}
