//go:build !linux

package wrap_test

import (
	"errors"
	"os/exec"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/softty/softty/tty"
	"github.com/softty/softty/wrap"
)

func TestUnsupported(t *testing.T) {
	term, err := tty.New(tty.Config{})
	require.NoError(t, err)
	_, err = wrap.Start(t.Context(), term, &exec.Cmd{}, wrap.Config{})
	assert.ErrorIs(t, err, errors.ErrUnsupported)
}
