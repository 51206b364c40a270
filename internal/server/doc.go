// Package server puts an engine.DB on the web: the SPARQL 1.1 Protocol, the
// Graph Store Protocol, EXPLAIN and metrics.
//
// Every route is one line of routes.go. Its handler gets an exchange, and does
// its work inside Server.read or Server.write, which apply the access rules,
// the queue and the time limit. It answers through exchange.send, or returns an
// error, which failure.go turns into a status and a message.
package server
