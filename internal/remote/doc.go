// Package remote makes the requests that LOAD and SERVICE send to other
// servers. It reaches only the URLs that an allow-list names, checks each
// redirect against the same list, and speaks nothing but HTTP, so that no
// request can read a local file.
package remote
