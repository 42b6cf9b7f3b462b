package jobctl

// A list is a doubly linked list whose nodes live inside the processes, so that
// joining and leaving take constant time and no memory.
type list struct{ first, last *node }

type node struct {
	prev, next *node
	process    *Process
}

func (l *list) empty() bool { return l.first == nil }

func (l *list) add(n *node, p *Process) {
	*n = node{prev: l.last, process: p}
	if l.last == nil {
		l.first = n
	} else {
		l.last.next = n
	}
	l.last = n
}

func (l *list) remove(n *node) {
	if n.prev == nil {
		l.first = n.next
	} else {
		n.prev.next = n.next
	}
	if n.next == nil {
		l.last = n.prev
	} else {
		n.next.prev = n.prev
	}
	*n = node{}
}

// all yields the members, oldest first. The current one may be removed meanwhile.
func (l *list) all(yield func(*Process) bool) {
	for n := l.first; n != nil; {
		next := n.next
		if !yield(n.process) {
			return
		}
		n = next
	}
}
