// Short names for IRIs: to show, and to write into queries.

import { isWritable, parseTerm } from "./terms.js";
import { declaredPrefixes, significantTokens, tokenize } from "./tokens.js";

const validPrefix = /^(?:[A-Za-z](?:[\w.-]*[\w-])?)?$/;
const plainLocal = /^(?:\w(?:[\w.-]*[\w-])?)?$/;

export class Names {
  /** @param {Iterable<[string, string]>} prefixes Of two for one name the later holds. */
  constructor(prefixes) {
    this.prefixes = new Map([...prefixes].filter(([name, iri]) => validPrefix.test(name) && isWritable(iri)));
  }

  /** @param {string} query @returns {Names} These, overruled by what the query declares. */
  within(query) {
    return new Names([...this.prefixes, ...Object.entries(declaredPrefixes(query))]);
  }

  /**
   * @param {string} iri
   * @returns {[prefix: string, local: string] | undefined} The split with the longest namespace.
   */
  #split(iri) {
    /** @type {[string, string] | undefined} */
    let best;
    for (const [prefix, namespace] of this.prefixes) {
      if (!namespace || !iri.startsWith(namespace)) continue;
      if (!best || iri.length - namespace.length <= best[1].length) best = [prefix, iri.slice(namespace.length)];
    }
    return best;
  }

  /** @param {string} iri @returns {string} A name to read, which need not be valid SPARQL. */
  showIRI(iri) {
    return this.#split(iri)?.join(":") ?? iri;
  }

  /** @param {{term: string}} name */
  show({ term }) {
    const { kind, value } = parseTerm(term);
    return kind === "iri" ? this.showIRI(value) : term;
  }

  /** @param {string} text SPARQL, whose full IRIs are to be shown short. */
  showText(text) {
    return tokenize(text)
      .map((token) =>
        token.kind === "iri" ? (this.#split(token.text.slice(1, -1))?.join(":") ?? token.text) : token.text,
      )
      .join("");
  }

  /** @param {string} name @returns {string} Its IRI if it has a known prefix, or else the name itself. */
  expand(name) {
    return name.replace(/^([^:]*):/, (whole, prefix) => this.prefixes.get(prefix) ?? whole);
  }

  /**
   * The one way by which text from the graph enters a query.
   * @param {string} iri
   */
  writeIRI(iri) {
    if (!isWritable(iri)) throw new Error(`SPARQL cannot name the IRI ${JSON.stringify(iri)}`);
    const split = this.#split(iri);
    return split && plainLocal.test(split[1]) ? split.join(":") : `<${iri}>`;
  }

  /** @param {{term: string}} name */
  write({ term }) {
    return this.writeIRI(parseTerm(term).value);
  }

  /** @param {string} query @returns {string} A line for each known prefix that it uses and does not declare. */
  missingDeclarations(query) {
    const declared = declaredPrefixes(query);
    const used = significantTokens(query).flatMap(({ kind, text }) => (kind === "name" ? text.split(":", 1) : []));
    return [...new Set(used)]
      .filter((prefix) => !(prefix in declared) && this.prefixes.has(prefix))
      .map((prefix) => `PREFIX ${prefix}: <${this.prefixes.get(prefix)}>\n`)
      .join("");
  }
}
