//go:build linux

package doccheck

import (
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/softty/softty/internal/dev/testenv"
)

// api is the packages that a user can import, by name.
type api map[string]*types.Package

var listPackages = sync.OnceValues(func() ([]byte, error) {
	cmd := exec.Command("go", "list", "-export", "-deps", "-f", "{{.DepOnly}} {{.Name}} {{.ImportPath}} {{.Export}}", "./...")
	cmd.Dir, cmd.Stderr = root, os.Stderr
	return cmd.Output()
})

func loadAPI(t *testing.T) api {
	testenv.Program(t, "go")
	rows, err := listPackages()
	require.NoError(t, err)
	exports, public := map[string]string{}, api{}
	load := importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) { return os.Open(exports[path]) })
	for row := range strings.Lines(string(rows)) { // a package comes after those that it imports
		f := strings.SplitN(strings.TrimSuffix(row, "\n"), " ", 4)
		foreign, name, path := f[0] == "true", f[1], f[2]
		exports[path] = f[3]
		if !foreign && name != "main" && !strings.Contains(path, "/internal/") {
			public[name], err = load.Import(path)
			require.NoError(t, err)
			// This makes go test's cache notice a change to the package.
			_, err = os.ReadDir(root + "/" + name)
			require.NoError(t, err)
		}
	}
	require.Contains(t, public, "tty")
	return public
}

var selector = regexp.MustCompile(`[\w./]*\w\.[A-Z]\w*`)

// nameFaults checks each pkg.Name and Type.Member in backticks whose package or type is ours.
func (p page) nameFaults(api api) (faults []string) {
	for _, span := range codeSpan.FindAllString(p.prose, -1) {
		for _, name := range selector.FindAllString(span, -1) {
			if !api.allows(strings.Split(name, ".")) {
				faults = append(faults, name+" does not exist")
			}
		}
	}
	return faults
}

func (a api) allows(parts []string) bool {
	if pkg := a[parts[0]]; pkg != nil {
		// Package tty has a test for the names of tests.
		return strings.HasPrefix(parts[1], "Test") || hasMembers(pkg.Scope().Lookup(parts[1]), parts[2:])
	}
	var candidates []types.Object // several packages may have a type of this name
	for _, pkg := range a {
		if typ, ok := pkg.Scope().Lookup(parts[0]).(*types.TypeName); ok && typ.Exported() {
			candidates = append(candidates, typ)
		}
	}
	return candidates == nil || slices.ContainsFunc(candidates, func(typ types.Object) bool { return hasMembers(typ, parts[1:]) })
}

func hasMembers(object types.Object, path []string) bool {
	if object == nil || len(path) == 0 {
		return object != nil
	}
	member, _, _ := types.LookupFieldOrMethod(object.Type(), true, nil, path[0])
	return hasMembers(member, path[1:])
}

func TestFlagsAndEnumsPrintTheirNames(t *testing.T) {
	checked := map[types.Type]bool{}
	for _, pkg := range loadAPI(t) {
		for _, name := range pkg.Scope().Names() {
			constant, ok := pkg.Scope().Lookup(name).(*types.Const)
			if !ok || !constant.Exported() || checked[constant.Type()] {
				continue
			}
			typ, named := constant.Type().(*types.Named)
			if !named || !typ.Obj().Exported() || typ.Underlying().(*types.Basic).Info()&types.IsInteger == 0 {
				continue
			}
			checked[typ] = true
			method := types.NewMethodSet(typ).Lookup(nil, "String")
			assert.True(t, method != nil && method.Type().String() == "func() string", "%s has constants but no String method", typ)
		}
	}
	assert.NotEmpty(t, checked)
}
