//go:build linux

package doccheck

import (
	"go/types"
	"io/fs"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestTheGuideInPackageTTYPlacesEveryMethodOfFile(t *testing.T) {
	guide, err := fs.ReadFile(module, "tty/doc.go")
	require.NoError(t, err)
	var placed, methods []string
	for _, link := range regexp.MustCompile(`\[File\.\w+]`).FindAllString(string(guide), -1) {
		placed = append(placed, strings.Trim(link, "[]"))
	}
	for method := range types.NewMethodSet(types.NewPointer(loadAPI(t)["tty"].Scope().Lookup("File").Type())).Methods() {
		if method.Obj().Exported() {
			methods = append(methods, "File."+method.Obj().Name())
		}
	}
	assert.ElementsMatch(t, methods, slices.Compact(slices.Sorted(slices.Values(placed))))
}
