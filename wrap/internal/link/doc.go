// Package link keeps symbolic links to ptys, and tells one that is in use from one that a
// killed process has left.
package link
