package main

import (
	"runtime"
	"syscall"
)

// hugeHeap is how much of the heap is offered huge pages. It takes addresses, and no memory until it is used.
const hugeHeap = 384 << 20

// useHugePages asks for huge pages behind the addresses that the heap will grow
// into, which many systems give only on request. Sorting and hashing reach all
// over their memory, and with small pages a load spends a third of its time on
// page faults and address translation. The advice outlasts the slice.
func useHugePages() {
	if ballast == nil { // The user has set the collector up.
		return
	}
	_ = syscall.Madvise(make([]byte, hugeHeap), syscall.MADV_HUGEPAGE) // Without them things are only slower.
	runtime.GC()
}
