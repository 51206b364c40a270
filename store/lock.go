package store

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/gofrs/flock"
)

const (
	lockName = "lock"
	// ownerName is a file of its own because Windows lets no one read a locked file.
	ownerName = "lock.owner"
)

// writerLock is held by the operating system, so it ends with its process.
type writerLock struct {
	file      *flock.Flock
	ownerPath string
}

func lockWriter(dir string) (*writerLock, error) {
	l := &writerLock{flock.New(filepath.Join(dir, lockName), flock.SetPermissions(0o666)), filepath.Join(dir, ownerName)}
	locked, err := l.file.TryLock()
	if err != nil {
		return nil, fmt.Errorf("locking %s: %w", dir, err)
	}
	if !locked {
		return nil, fmt.Errorf("%s: %w, %s; stop it, or make the change through it", dir, ErrLocked, l.owner())
	}
	program, _ := os.Executable()
	host, _ := os.Hostname()
	owner := fmt.Sprintf("process %d (%s) on %s since %s\n", os.Getpid(), filepath.Base(program), host, time.Now().Format(time.RFC3339))
	_ = os.WriteFile(l.ownerPath, []byte(owner), 0o666) // It only serves the message above.
	return l, nil
}

func (l *writerLock) owner() string {
	owner, _ := os.ReadFile(l.ownerPath)
	if len(owner) == 0 {
		return "a process that has not given its name"
	}
	return strings.TrimSpace(string(owner))
}

func (l *writerLock) unlock() error {
	_ = os.Remove(l.ownerPath)
	return l.file.Unlock()
}
