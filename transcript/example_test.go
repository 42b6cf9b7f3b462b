package transcript_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/softty/softty/transcript"
)

func Example() {
	f, err := transcript.Parse("erase.txt", strings.NewReader(`case erase
type "ab\x7f\r"
> screen "ab\b \b\r\n"
read 64
> data "ab\n"`))
	if err != nil {
		log.Fatal(err)
	}
	played, err := f.Cases[0].Play()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Print(f.Cases[0].Diff(played))
	// Output:
	// erase.txt:4: case erase: read 64
	// - > data "ab\n"
	// + > data "a\n"
}
