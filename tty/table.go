package tty

import "github.com/softty/softty/jobctl"

// NewTable returns an empty process table that follows d's job-control rules.
// One table can serve any number of terminals.
func (d *Dialect) NewTable() *jobctl.Table { return &jobctl.Table{Rules: d.Jobs} }
