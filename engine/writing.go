package engine

import (
	"cmp"
	"context"
	"crypto/rand"
	"fmt"
	"strconv"
	"strings"
	"unsafe"

	"github.com/dustin/go-humanize"

	"github.com/strata-sparql/strata/rdf"
	"github.com/strata-sparql/strata/store"
)

const (
	// defaultHeldExpansion is Options.MaxExpansion for a document that is held in memory.
	defaultHeldExpansion = 256 << 20
	// changeSize is roughly what a transaction holds for one change, in all its orders.
	changeSize = 256
	// labelEntropy is how many base-32 digits set a request's blank nodes apart: 80 bits.
	labelEntropy = 16
)

// writing is one request that changes the database.
type writing struct {
	ctx context.Context
	db  *DB
	// tx is set during commit.
	tx *store.Transaction
	// spent is how much of Options.QueryMemory the request has used.
	spent int64
	// label starts the label of each blank node that the request makes, and
	// scopes counts the groups of such nodes.
	label  string
	scopes int
}

func (db *DB) newWriting(ctx context.Context) *writing { return &writing{ctx: ctx, db: db} }

// commit runs change in a transaction, and makes it durable unless it fails.
func (w *writing) commit(change func() error) error {
	err := w.db.store.Update(w.ctx, func(tx *store.Transaction) error {
		w.tx = tx
		return change()
	})
	if err == nil {
		w.db.upkeep.request()
	}
	return err
}

// spend charges memory to the request, and notices when it has been cancelled.
func (w *writing) spend(bytes int) error {
	if w.spent += int64(bytes); w.spent > w.db.options.QueryMemory {
		return fmt.Errorf("%w: the change needs more than %s; make it in parts, or use a bulk load",
			ErrMemoryLimit, humanize.IBytes(uint64(w.db.options.QueryMemory)))
	}
	return w.ctx.Err()
}

// hold charges for a quad that is kept until the transaction.
func (w *writing) hold(quad rdf.Quad) error {
	return w.spend(termSize(quad.Subject) + termSize(quad.Predicate) + termSize(quad.Object) + termSize(quad.Graph))
}

func termSize(t rdf.Term) int { return int(unsafe.Sizeof(t)) + len(t.Value) }

func (w *writing) insert(quad rdf.Quad) error {
	if err := w.spend(changeSize); err != nil {
		return err
	}
	return w.tx.Insert(quad)
}

func (w *writing) delete(quad rdf.Quad) error {
	if err := w.spend(changeSize); err != nil {
		return err
	}
	return w.tx.Delete(quad)
}

// insertAll inserts the quads of one document, whose blank nodes are all new.
func (w *writing) insertAll(quads []rdf.Quad) error {
	scope := w.newScope()
	for _, quad := range quads {
		quad.Subject, quad.Object, quad.Graph = scope.fresh(quad.Subject), scope.fresh(quad.Object), scope.fresh(quad.Graph)
		if err := w.insert(quad); err != nil {
			return err
		}
	}
	return nil
}

// blankScope maps labels to blank nodes that the database has never held.
type blankScope struct {
	request *writing
	number  int
}

func (w *writing) newScope() blankScope {
	w.scopes++
	return blankScope{w, w.scopes}
}

// fresh returns the scope's node for a blank node, and any other term as it is.
func (s blankScope) fresh(t rdf.Term) rdf.Term {
	if t.Kind != rdf.Blank {
		return t
	}
	if s.request.label == "" {
		s.request.label = "u" + strings.ToLower(rand.Text()[:labelEntropy])
	}
	return rdf.NewBlank(s.request.label + strconv.Itoa(s.number) + "_" + t.Value)
}

func (w *writing) readOptions(s Source) rdf.ReadOptions {
	o := w.db.readOptions(s, "")
	o.MaxExpansion = cmp.Or(o.MaxExpansion, defaultHeldExpansion)
	return o
}
