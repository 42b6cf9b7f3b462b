package wait_test

import (
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/softty/softty/tty/internal/wait"
)

func TestOnlyTheCallsWhoseConditionHoldsAreWoken(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var mu sync.Mutex
		var list wait.List
		var woken []wait.Condition
		for want := range wait.Condition(3) {
			go func() {
				mu.Lock()
				defer mu.Unlock()
				list.Wait(&mu, want, time.Time{})
				woken = append(woken, want)
			}()
		}
		locked := func(wake func()) {
			synctest.Wait()
			mu.Lock()
			wake()
			mu.Unlock()
			synctest.Wait()
		}
		locked(func() { list.WakeIf(func(c wait.Condition) bool { return c == 1 }) })
		assert.Equal(t, []wait.Condition{1}, woken)
		locked(list.WakeAll)
		assert.ElementsMatch(t, []wait.Condition{0, 1, 2}, woken)
		assert.True(t, list.Empty())
	})
}

func TestAWaitEndsAtItsDeadline(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var mu sync.Mutex
		var list wait.List
		var d wait.Deadlines
		assert.False(t, d.Read.Passed())
		began := time.Now()
		d.Set(began.Add(time.Minute))
		assert.False(t, d.Write.Passed())

		mu.Lock()
		defer mu.Unlock()
		list.Wait(&mu, 0, wait.Earlier(time.Time{}, wait.Earlier(began.Add(time.Hour), d.Read.Time())))
		assert.Equal(t, time.Minute, time.Since(began))
		d.Read.Set(time.Time{})
		assert.False(t, d.Read.Passed())
		assert.True(t, d.Write.Passed())
	})
}
