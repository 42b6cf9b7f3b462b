// Package recipes tests softty against real Go libraries and programs. It is a module
// of its own, so that those stay out of softty's go.mod. The code in docs/recipes.md and
// the README's test come from here.
package recipes
