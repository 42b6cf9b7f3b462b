package outcome

import "fmt"

// MaxResults is how many bytes one case may cause. The size of the case does not
// bound that well enough: one key, such as REPRINT, can echo thousands of bytes.
const MaxResults = 64 << 20

// ErrTooLarge ends a play that has passed [MaxResults].
var ErrTooLarge = fmt.Errorf("the case's results are larger than %d MiB, the limit for one case", MaxResults>>20)
