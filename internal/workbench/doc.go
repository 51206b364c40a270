// Package workbench is the web page that the server shows at its root: a query
// editor, and views of plans, of the schema and of the estimators' accuracy.
//
// The page is the ES modules and style sheets under static, served as they are.
// It calls only the server's public routes, by relative URLs. Its scripts build
// elements and never parse markup that holds text from a graph or a query, and
// the content security policy makes the browser refuse any attempt to.
package workbench
