package tty

import "github.com/softty/softty/internal/base/names"

// String returns the name of the constant.
func (r NoDelayRule) String() string {
	return names.Constant("NoDelayRule", r, "NoDelayAgain", "NoDelayZero", "NoDelayZeroRead")
}
