//go:build linux

// Package apicheck holds the tests that keep the module's promises about its API.
package apicheck

import (
	"flag"
	"fmt"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/softty/softty/internal/dev/testenv"
)

const (
	module  = "github.com/softty/softty"
	listing = "../../../api/softty.txt"
)

var add = flag.Bool("add", false, "add new API to the listing; nothing is ever taken out")

func goCommand(t *testing.T, args ...string) string {
	cmd := exec.Command(testenv.Program(t, "go"), args...)
	cmd.Dir = "../../.."
	out, err := cmd.CombinedOutput()
	require.NoError(t, err, "%s", out)
	return string(out)
}

// The listing has a line for each thing that a program can depend on. A line
// that is no longer true is an incompatible change.
func TestAPIIsCompatible(t *testing.T) {
	text, err := os.ReadFile(listing)
	require.NoError(t, err)
	promised := strings.FieldsFunc(string(text), func(r rune) bool { return r == '\n' })
	current := append(libraryFeatures(t), commandFeatures(t)...)
	for _, line := range without(promised, current) {
		t.Errorf("incompatible change; this no longer holds: %s", line)
	}
	added := without(current, promised)
	if !*add {
		assert.Empty(t, added, "new API: list it with go test ./internal/dev/apicheck -add")
		return
	}
	all := slices.Compact(slices.Sorted(slices.Values(append(promised, added...))))
	require.NoError(t, os.WriteFile(listing, []byte(strings.Join(all, "\n")+"\n"), 0o644))
}

func without(lines, others []string) []string {
	return slices.DeleteFunc(slices.Clone(lines), func(line string) bool { return slices.Contains(others, line) })
}

func libraryFeatures(t *testing.T) (lines []string) {
	exports := map[string]string{}
	var public []string
	for row := range strings.Lines(goCommand(t, "list", "-export", "-deps", "-f", "{{.Name}} {{.ImportPath}} {{.Export}}", "./...")) {
		if f := strings.SplitN(strings.TrimSpace(row), " ", 3); len(f) == 3 {
			exports[f[1]] = f[2]
			if f[0] != "main" && strings.HasPrefix(f[1], module) && !strings.Contains(f[1], "/internal/") {
				public = append(public, f[1])
			}
		}
	}
	load := importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) { return os.Open(exports[path]) })
	for _, path := range public {
		pkg, err := load.Import(path)
		require.NoError(t, err)
		for _, name := range pkg.Scope().Names() {
			if token.IsExported(name) {
				for _, feature := range features(pkg.Scope().Lookup(name)) {
					lines = append(lines, pkg.Name()+"."+name+feature)
				}
			}
		}
	}
	return lines
}

func features(object types.Object) []string {
	switch object := object.(type) {
	case *types.Const:
		return []string{fmt.Sprintf(" const %s = %s", spell(object.Type()), object.Val().ExactString())}
	case *types.TypeName:
		return typeFeatures(object.Type())
	}
	return []string{" " + spell(object.Type())}
}

func typeFeatures(typ types.Type) (lines []string) {
	if s, ok := typ.Underlying().(*types.Struct); ok {
		lines, open := append(lines, " type struct"), false
		for field := range s.Fields() {
			if field.Exported() {
				lines, open = append(lines, "."+field.Name()+" field "+spell(field.Type())), true
			}
		}
		if open && types.Comparable(typ) {
			lines = append(lines, " comparable")
		}
		return append(lines, methods(typ)...)
	}
	return append(methods(typ), " type "+spell(typ.Underlying()))
}

func methods(typ types.Type) (lines []string) {
	for kind, receiver := range map[string]types.Type{" method ": typ, " pointer method ": types.NewPointer(typ)} {
		for method := range types.NewMethodSet(receiver).Methods() {
			if method.Obj().Exported() {
				lines = append(lines, "."+method.Obj().Name()+kind+spell(method.Type()))
			}
		}
	}
	return lines
}

// spell writes a type without the names of a function's parameters.
func spell(typ types.Type) string {
	if sig, ok := typ.(*types.Signature); ok {
		unnamed := func(tuple *types.Tuple) *types.Tuple {
			var vars []*types.Var
			for v := range tuple.Variables() {
				vars = append(vars, types.NewParam(token.NoPos, nil, "", v.Type()))
			}
			return types.NewTuple(vars...)
		}
		typ = types.NewSignatureType(nil, nil, nil, unnamed(sig.Params()), unnamed(sig.Results()), sig.Variadic())
	}
	return types.TypeString(typ, (*types.Package).Name)
}

var helpFlag = regexp.MustCompile(`(?m)^ +--([a-z][a-z-]*)`)

func commandFeatures(t *testing.T) (lines []string) {
	for _, command := range []string{"run", "pair", "attach", "replay"} {
		for _, match := range helpFlag.FindAllStringSubmatch(goCommand(t, "run", "./cmd/softty", command, "--help"), -1) {
			lines = append(lines, "softty "+command+" --"+match[1])
		}
	}
	return lines
}

func TestPortablePackagesNeedOnlyTheStandardLibrary(t *testing.T) {
	const format = `{{if not .Standard}}{{.ImportPath}}{{end}}`
	for _, path := range strings.Fields(goCommand(t, "list", "-deps", "-f", format, "./termios", "./ldisc", "./jobctl", "./tty")) {
		if path != "golang.org/x/sys/unix" { // for the conversion to unix.Termios
			assert.True(t, strings.HasPrefix(path, module+"/") && !strings.HasSuffix(path, "/testpty"), path)
		}
	}
}
