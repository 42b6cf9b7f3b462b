package tty

import "fmt"

// String returns the name of the constant.
func (r NoDelayRule) String() string {
	names := [...]string{"NoDelayAgain", "NoDelayZero", "NoDelayZeroRead"}
	if int(r) >= len(names) {
		return fmt.Sprintf("NoDelayRule(%d)", uint8(r))
	}
	return names[r]
}
