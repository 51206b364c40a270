package expr

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"math/rand/v2"
	"strconv"
	"sync"
	"sync/atomic"
	"time"
)

// ErrLimit is wrapped by every failure other than the end of the context.
var ErrLimit = errors.New("an expression passed a limit")

const (
	// maxStringBytes bounds a computed string. Without it, a few nested calls of
	// REPLACE would fill any memory.
	maxStringBytes = 128 << 20
	// longString is the length from which work on a string is worth a look at the context.
	longString = 64 << 10
)

// Environment is what the expressions of one query share. It is safe for
// concurrent use.
type Environment struct {
	ctx       context.Context
	base      string
	maxString int
	started   time.Time
	failure   atomic.Pointer[error]
	// rememberedBytes counts the compiled patterns that Programs hold on to.
	rememberedBytes atomic.Int64

	blankOnce   sync.Once
	blankPrefix string
	blanks      atomic.Uint64
}

// NewEnvironment fixes the value of NOW. Base is what IRI resolves against, and
// may be empty.
func NewEnvironment(ctx context.Context, base string) *Environment {
	return &Environment{ctx: ctx, base: base, maxString: maxStringBytes, started: time.Now()}
}

// Err returns the first failure of any Program of this environment: the error of
// the context, if that cut an evaluation short, or one that wraps ErrLimit.
func (e *Environment) Err() error {
	if failure := e.failure.Load(); failure != nil {
		return *failure
	}
	return nil
}

func (e *Environment) fail(err error) { e.failure.CompareAndSwap(nil, &err) }

// proceed reports whether the query is still worth working on.
func (e *Environment) proceed() bool {
	if err := e.ctx.Err(); err != nil {
		e.fail(err)
	}
	return e.failure.Load() == nil
}

// allows reports whether a function may go on to build a string of this size.
func (e *Environment) allows(function string, size int) bool {
	if size > e.maxString {
		e.fail(stringTooLong(function, e.maxString))
		return false
	}
	return size < longString || e.proceed()
}

func stringTooLong(function string, limit int) error {
	return fmt.Errorf("%w: %s would make a string of more than %d MiB", ErrLimit, function, limit>>20)
}

func (e *Environment) now() Value {
	return parseMoment(e.started.UTC().Format(time.RFC3339Nano), kindDateTime)
}

// blankWithSuffix returns a blank node of this query. The prefix is random
// because an update may store the node beside those of earlier runs.
func (e *Environment) blankWithSuffix(suffix string) Value {
	e.blankOnce.Do(func() { e.blankPrefix = fmt.Sprintf("e%016x%08x_", rand.Uint64(), rand.Uint32()) })
	return blank(e.blankPrefix + suffix)
}

func (e *Environment) freshBlank() Value {
	return e.blankWithSuffix(strconv.FormatUint(e.blanks.Add(1), 10))
}

// namedBlank derives the label from its arguments, so that every Program of the
// query agrees on it with no table to share or to grow.
func (e *Environment) namedBlank(solution uint64, name string) Value {
	digest := sha256.Sum256([]byte(name))
	return e.blankWithSuffix(fmt.Sprintf("%d_%x", solution, digest[:16]))
}
