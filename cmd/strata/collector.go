package main

import "os"

// heapFloor is added to the heap that Go's collector believes to be live. The
// data is in mapped files, so the true heap is a few MiB, and would be collected
// every few dozen queries. Large heaps are paced as before, so memory limits hold.
const heapFloor = 32 << 20

// ballast is never touched, so the system gives it addresses but no memory.
var ballast []byte

// tuneCollector leaves the collector alone for a user who has set it up.
func tuneCollector() {
	if ballast == nil && os.Getenv("GOGC") == "" && os.Getenv("GOMEMLIMIT") == "" {
		ballast = make([]byte, heapFloor)
	}
}
