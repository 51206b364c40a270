package expr

import (
	"math"
	"math/bits"
	"strconv"
	"strings"

	"github.com/strata-sparql/strata/sparql"
)

// Accumulator computes an aggregate over one group. The caller applies DISTINCT.
type Accumulator interface {
	// Add takes a value as if it had come the given number of times. Errors and
	// unbound values must be added too. For COUNT(*), any value will do.
	Add(v Value, times uint64)
	// Result returns the aggregate of the values so far.
	Result() Value
	// Size returns about how many bytes the accumulator holds.
	Size() int
	// Err returns an error that wraps ErrLimit if Result is an error only because
	// the right one is too large.
	Err() error
}

// NewAccumulator returns the accumulator of an empty group.
func NewAccumulator(a sparql.Aggregate) Accumulator {
	switch a.Function {
	case "COUNT":
		return &count{errorsCount: a.Argument == nil}
	case "SUM":
		return &sum{total: Integer(0)}
	case "AVG":
		return &average{sum: sum{total: Integer(0)}}
	case "MIN":
		return &extreme{direction: -1}
	case "MAX":
		return &extreme{direction: 1}
	case "SAMPLE":
		return &sample{}
	case "GROUP_CONCAT":
		return &groupConcat{separator: a.Separator, limit: maxStringBytes}
	}
	// A sum that starts as an error stays one.
	return &sum{}
}

type neverFails struct{}

func (neverFails) Err() error { return nil }

// tally counts in 128 bits: multiplicities can be products that were never built.
type tally struct{ high, low uint64 }

func (t *tally) add(n uint64) {
	var carry uint64
	t.low, carry = bits.Add64(t.low, n, 0)
	t.high += carry
}

func (t tally) value() Value {
	if t.high == 0 {
		return unsigned(t.low)
	}
	halfWord := Integer(1 << 32)
	return add(multiply(multiply(unsigned(t.high), halfWord), halfWord), unsigned(t.low))
}

func unsigned(n uint64) Value {
	if n > math.MaxInt64 {
		return fromDigits(kindInteger, strconv.FormatUint(n, 10))
	}
	return Integer(int64(n))
}

const tallyBytes = 16

type count struct {
	neverFails
	tally       tally
	errorsCount bool
}

func (c *count) Add(v Value, times uint64) {
	if c.errorsCount || !v.IsError() {
		c.tally.add(times)
	}
}

func (c *count) Result() Value { return c.tally.value() }
func (c *count) Size() int     { return tallyBytes + 8 }

type sum struct {
	neverFails
	total Value
}

func (s *sum) Add(v Value, times uint64) {
	if times == 0 {
		return
	}
	if times > 1 {
		// Repeated addition would be carried out in the type of the total.
		if k := promotion(s.total.kind, v.kind); k.isFloating() {
			v = floating(k, v.promote(k))
		}
		v = multiply(v, unsigned(times))
	}
	s.total = add(s.total, v)
}

func (s *sum) Result() Value { return s.total }
func (s *sum) Size() int     { return s.total.Size() }

type average struct {
	sum
	tally tally
}

func (a *average) Add(v Value, times uint64) {
	a.sum.Add(v, times)
	a.tally.add(times)
}

func (a *average) Result() Value {
	if a.tally == (tally{}) {
		return Integer(0)
	}
	return divide(a.total, a.tally.value())
}

func (a *average) Size() int { return a.sum.Size() + tallyBytes }

// extreme is MIN or MAX. The standard defines them by ORDER BY, where an error
// comes first: so one error makes MIN an error, and does not affect MAX.
type extreme struct {
	neverFails
	best      Value
	direction int8
	started   bool
}

func (e *extreme) Add(v Value, times uint64) {
	if times > 0 && (!e.started || Compare(v, e.best) == int(e.direction)) {
		e.best, e.started = v.Clone(), true
	}
}

func (e *extreme) Result() Value { return e.best }
func (e *extreme) Size() int     { return e.best.Size() + 8 }

type sample struct {
	neverFails
	chosen Value
}

func (s *sample) Add(v Value, times uint64) {
	if times > 0 && s.chosen.IsError() {
		s.chosen = v.Clone()
	}
}

func (s *sample) Result() Value { return s.chosen }
func (s *sample) Size() int     { return s.chosen.Size() }

type groupConcat struct {
	// text has a separator before every value, the first too.
	text      strings.Builder
	separator string
	limit     int
	isError   bool
	tooLong   bool
}

func (g *groupConcat) Add(v Value, times uint64) {
	if times == 0 || g.isError {
		return
	}
	v = lexicalForm(v)
	g.isError = v.IsError()
	each := uint64(len(g.separator) + len(v.text()))
	room := uint64(g.limit + len(g.separator) - g.text.Len())
	if g.tooLong = g.tooLong || each > room/times; g.tooLong || g.isError {
		g.text.Reset()
		return
	}
	if each == 0 {
		return
	}
	g.text.Grow(int(each * times))
	for range times {
		g.text.WriteString(g.separator)
		g.text.WriteString(v.text())
	}
}

func (g *groupConcat) Result() Value {
	if g.isError || g.tooLong {
		return Value{}
	}
	return str(strings.TrimPrefix(g.text.String(), g.separator))
}

func (g *groupConcat) Size() int {
	const structBytes = 64
	return structBytes + g.text.Cap()
}

func (g *groupConcat) Err() error {
	if g.tooLong && !g.isError {
		return stringTooLong("GROUP_CONCAT", g.limit)
	}
	return nil
}
