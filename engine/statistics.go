package engine

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"maps"
	"slices"

	"github.com/strata-sparql/strata/rdf"
	"github.com/strata-sparql/strata/stats"
	"github.com/strata-sparql/strata/typeinfer"
)

// BuildStatistics replaces the statistics index, and has later loads keep its
// settings. A setting with too many keys gives a *stats.LimitError and leaves
// the old index in place. progress may be nil.
func (db *DB) BuildStatistics(ctx context.Context, settings stats.Settings, progress func(Progress)) (summary stats.Summary, err error) {
	if err := settings.Validate(); err != nil {
		return summary, fmt.Errorf("%w: %w", ErrInvalidOption, err)
	}
	var report stats.Progress
	if progress != nil {
		report = func(phase string, done, total int) { progress(Progress{phase, int64(done), int64(total)}) }
	}
	err = db.exclusively(ctx, func(v *view) error {
		var records map[string][]byte
		if records, summary, err = stats.Build(ctx, v.snapshot, settings, report); err != nil {
			return err
		}
		return db.store.PutRecords(v.snapshot.Generation(), records)
	})
	return summary, err
}

// Statistics is a database's statistics index at one moment, addressed by names.
//
// A name is an IRI, bare or in angle brackets; a prefixed name, with a prefix
// from a loaded file or one of rdf, rdfs, owl and xsd; a blank node label; or
// the last part of an IRI, if only one class or predicate ends so. A name that
// the graph lacks gives ErrInvalidOption.
type Statistics struct {
	view     *view
	index    *stats.Index
	schema   *typeinfer.Schema
	prefixes prefixList
}

// Statistics returns the latest statistics, which the caller must close.
func (db *DB) Statistics() (*Statistics, error) {
	v, err := db.view()
	if err != nil {
		return nil, err
	}
	s := &Statistics{v, v.statistics, v.statistics.Schema(), storedPrefixes(v.snapshot)}
	for name, namespace := range standardPrefixes {
		s.prefixes.add(name, namespace)
	}
	return s, nil
}

// Close releases the snapshot that the statistics belong to.
func (s *Statistics) Close() { s.view.release() }

// Settings returns the settings last chosen.
func (s *Statistics) Settings() stats.Settings { return s.index.Settings() }

// Summary describes the build that made the index.
func (s *Statistics) Summary() stats.Summary { return s.index.Summary() }

// Stale reports whether updates have made a rebuild due.
func (s *Statistics) Stale() bool { return s.index.Stale(s.view.snapshot) }

// KeyFilter chooses keys of the index. The zero value chooses all bound ones.
type KeyFilter struct {
	// Unbound chooses the unbound key types instead.
	Unbound bool
	// Class, at either end, and Predicate are names, or empty for any.
	Class, Predicate string
}

func (s *Statistics) filter(f KeyFilter) (filter stats.Filter, err error) {
	filter.Unbound = f.Unbound
	if f.Class != "" {
		filter.Class = new(typeinfer.Class)
		if *filter.Class, err = s.classOrAny(f.Class); err != nil {
			return filter, err
		}
	}
	if f.Predicate != "" {
		filter.Predicate, err = s.predicateOrAny(f.Predicate)
	}
	return filter, err
}

// Dump writes the chosen keys and their counters as tab-separated lines.
func (s *Statistics) Dump(ctx context.Context, w io.Writer, f KeyFilter) error {
	filter, err := s.filter(f)
	if err != nil {
		return err
	}
	return s.index.Dump(ctx, w, s.view.snapshot, filter)
}

// NamedKey is a schema triple or an unbound key type.
type NamedKey struct {
	Subject   Name `json:"subject"`
	Predicate Name `json:"predicate"`
	Object    Name `json:"object"`
}

func (k NamedKey) String() string {
	return fmt.Sprintf("(%s, %s, %s)", k.Subject.Short, k.Predicate.Short, k.Object.Short)
}

func (s *Statistics) namedKey(k stats.Key) NamedKey {
	return NamedKey{s.className(k.Subject), s.predicateName(k.Predicate), s.className(k.Object)}
}

// CountedKey is a key with its counters: Distinct if it is listed as an unbound
// key type, and else Counters.
type CountedKey struct {
	NamedKey
	Triples  uint64  `json:"triples"`
	Distinct *uint64 `json:"distinct,omitempty"`
	*stats.Counters
}

// Keys returns up to limit of the chosen keys, from offset on, and how many
// there are in all.
func (s *Statistics) Keys(f KeyFilter, offset, limit int) (page []CountedKey, total int, err error) {
	filter, err := s.filter(f)
	if err != nil {
		return nil, 0, err
	}
	page = []CountedKey{}
	for key, counters := range s.index.Keys(filter) {
		if total++; total <= offset || len(page) >= limit {
			continue
		}
		counted := CountedKey{NamedKey: s.namedKey(key), Triples: counters.Triples}
		if f.Unbound {
			counted.Distinct = new(counters.Distinct(key))
		} else {
			counted.Counters = new(counters)
		}
		page = append(page, counted)
	}
	return page, total, nil
}

// Retrieval is a stats.Answer with names.
type Retrieval struct {
	NamedKey
	Case    stats.Case `json:"lookup"`
	Certain bool       `json:"certain"`
	stats.Counters
	Keys []NamedKey `json:"keys"`
}

// Get retrieves the counters of any schema triple. "_" matches anything.
func (s *Statistics) Get(subject, predicate, object string) (r Retrieval, err error) {
	var key stats.Key
	if key.Subject, err = s.classOrAny(subject); err != nil {
		return r, err
	}
	if key.Predicate, err = s.predicateOrAny(predicate); err != nil {
		return r, err
	}
	if key.Object, err = s.classOrAny(object); err != nil {
		return r, err
	}
	answer := s.index.Retrieve(key)
	r = Retrieval{s.namedKey(key), answer.Case, answer.Certain, answer.Counters, []NamedKey{}}
	for _, from := range answer.Keys {
		r.Keys = append(r.Keys, s.namedKey(from))
	}
	return r, nil
}

// VoIDOptions adjust a VoID description.
type VoIDOptions struct {
	// Dataset is the IRI that is described. Without one it is a blank node.
	Dataset string
	// Endpoint is the URL of the SPARQL endpoint, if there is one.
	Endpoint string
	// Format is Turtle unless set.
	Format rdf.Format
}

// WriteVoID writes a VoID description with class and property partitions.
func (s *Statistics) WriteVoID(w io.Writer, o VoIDOptions) error {
	dataset := rdf.NewBlank("dataset")
	if o.Dataset != "" {
		iri, err := rdf.ResolveIRI("", o.Dataset)
		if err != nil {
			return fmt.Errorf("%w: the dataset: %w", ErrInvalidOption, err)
		}
		dataset = rdf.NewIRI(iri)
	}
	quads := s.index.VoID(s.view.snapshot, dataset)
	if o.Endpoint != "" {
		quads = slices.Insert(quads, 1, rdf.Quad{Subject: dataset, Predicate: rdf.NewIRI(stats.VoIDNamespace + "sparqlEndpoint"), Object: rdf.NewIRI(o.Endpoint)})
	}
	prefixes := maps.Clone(s.prefixes)
	prefixes.add("void", stats.VoIDNamespace)
	writer := rdf.NewWriter(w, cmp.Or(o.Format, rdf.Turtle), prefixes)
	for _, quad := range quads {
		if err := writer.Write(quad); err != nil {
			return err
		}
	}
	return writer.Close()
}
