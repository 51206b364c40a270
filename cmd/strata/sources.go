package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/strata-sparql/strata/engine"
	"github.com/strata-sparql/strata/rdf"
)

// standardInput is the argument that stands for it.
const standardInput = "-"

// findSources turns files, folders and "-" into the documents to load.
func findSources(command *cobra.Command, paths []string) ([]engine.Source, error) {
	var sources []engine.Source
	for _, path := range paths {
		if path == standardInput {
			sources = append(sources, stdinSource(command))
			continue
		}
		info, err := os.Stat(path)
		if err != nil {
			return nil, fileError(err)
		}
		if !info.IsDir() {
			sources = append(sources, engine.FileSource(path))
			continue
		}
		found, err := folderSources(command.ErrOrStderr(), path)
		if err != nil {
			return nil, err
		}
		sources = append(sources, found...)
	}
	return sources, nil
}

// folderSources finds the files with an RDF extension at any depth, hidden ones aside.
func folderSources(messages io.Writer, folder string) ([]engine.Source, error) {
	var sources []engine.Source
	var others []string
	root := folder + string(filepath.Separator) // so that a link to a folder is followed
	err := filepath.WalkDir(root, func(path string, entry fs.DirEntry, err error) error {
		if err != nil || path == root {
			return fileError(err)
		}
		_, isRDF := rdf.FormatForFile(path)
		switch hidden := strings.HasPrefix(entry.Name(), "."); {
		case hidden && entry.IsDir():
			return fs.SkipDir
		case hidden || entry.IsDir():
		case isRDF:
			sources = append(sources, engine.FileSource(path))
		default:
			others = append(others, path)
		}
		return nil
	})
	switch {
	case err != nil:
		return nil, err
	case len(sources) == 0:
		return nil, fmt.Errorf("%s holds no file with an RDF extension, such as .ttl or .nt.gz; name the files to load them anyway", folder)
	case len(others) > 0:
		say(messages, "Left out %s with no RDF extension, such as %s", count(len(others), "file"), others[0])
	}
	return sources, nil
}

// fileError drops the name of the system call, which tells a user nothing.
func fileError(err error) error {
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		return fmt.Errorf("%s: %w", failure.Path, failure.Err)
	}
	return err
}

// stdinSource reads through a pipe, whose Close ends a Read that is waiting.
// Standard input's own does not, and Ctrl-C would go unheard.
func stdinSource(command *cobra.Command) engine.Source {
	return engine.Source{Name: "stdin", Open: func() (io.ReadCloser, error) {
		reader, writer := io.Pipe()
		go func() {
			_, err := io.Copy(writer, command.InOrStdin())
			writer.CloseWithError(err)
		}()
		return reader, nil
	}}
}
