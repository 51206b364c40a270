package sparql

import "context"

// DefaultMaxDepth is the nesting limit when ParseOptions sets none.
const DefaultMaxDepth = 256

// ParseOptions adjusts ParseQuery and ParseUpdate. The zero value is ready to use.
type ParseOptions struct {
	// Base resolves relative IRIs until the text declares a BASE of its own.
	Base string
	// MaxDepth limits how deeply brackets of any kind nest.
	MaxDepth int
	// Context, if set, stops the parse of a long text with the context's error.
	Context context.Context
}
