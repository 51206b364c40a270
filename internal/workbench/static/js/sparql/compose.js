// The queries that the page writes for its reader.

import { localName, owlThing, parseTerm } from "./terms.js";

/** @import { Class, Name, Overview } from "../api.js" */

const rdfType = "http://www.w3.org/1999/02/22-rdf-syntax-ns#type";

/**
 * @param {Name} name
 * @param {string[]} taken
 * @returns {string} A variable called after a class or predicate.
 */
export function variableFor({ term }, taken = []) {
  const words = localName(parseTerm(term).value).match(/[A-Za-z]+/g) ?? [];
  const word = words.findLast(({ length }) => length > 3) ?? words.at(-1) ?? "value";
  const variable = `?${word.replace(/^[A-Z](?![A-Z])/, (capital) => capital.toLowerCase())}`;
  return taken.includes(variable) ? `${variable}${taken.length + 1}` : variable;
}

export class Composer {
  /**
   * @param {import("./names.js").Names} names
   * @param {Overview["vocabulary"]} vocabulary
   */
  constructor(names, { type, subclass }) {
    this.names = names;
    this.leadToClasses = [...type, ...subclass];
    this.type = type.length === 1 && type[0] === rdfType ? "a" : this.#anyOf(type);
    this.typeOrBelow = subclass.length > 0 ? `${this.type}/${this.#anyOf(subclass)}*` : this.type;
  }

  /** @param {string[]} predicates */
  #anyOf(predicates) {
    const written = predicates.map((iri) => this.names.writeIRI(iri));
    return written.length === 1 ? written[0] : `(${written.join("|")})`;
  }

  /**
   * @param {string} projection
   * @param {string[]} lines
   * @param {string} modifiers
   */
  select(projection, lines, modifiers = "LIMIT 1000") {
    const query =
      `SELECT ${projection} WHERE {\n${lines.map((line) => `  ${line}\n`).join("")}}\n${modifiers}`.trimEnd();
    return this.names.missingDeclarations(query) + query;
  }

  /**
   * A pattern for the instances of a class, those of its subclasses too.
   * @param {string} variable
   * @param {Class} of
   */
  instance(variable, of) {
    if (parseTerm(of.term).value === owlThing) return `${variable} ${this.type} [] .`;
    return `${variable} ${of.direct < of.instances ? this.typeOrBelow : this.type} ${this.names.write(of)} .`;
  }

  /** @param {Class} of */
  instances(of) {
    return this.select("DISTINCT *", [this.instance(variableFor(of), of)]);
  }

  /**
   * The triples of a class's instances with a predicate.
   * @param {Class} of
   * @param {Name} predicate
   * @param {Class} [leadsTo] A direct type or the datatype of the objects; owl:Thing for those with neither.
   */
  usage(of, predicate, leadsTo) {
    const subject = variableFor(of);
    const object = variableFor(predicate, [subject]);
    const lines = [this.instance(subject, of), `${subject} ${this.names.write(predicate)} ${object} .`];
    if (leadsTo) lines.push(this.#directly(object, leadsTo, predicate));
    return this.select("DISTINCT *", lines);
  }

  /**
   * @param {string} variable
   * @param {Class} of The statistics count a class as being of itself, and a literal as being of its datatype.
   * @param {Name} predicate
   */
  #directly(variable, of, predicate) {
    const iri = parseTerm(of.term).value;
    const name = this.names.write(of);
    if (iri === owlThing) return `FILTER NOT EXISTS { ${variable} ${this.type} ?class FILTER (?class != ${name}) }`;
    if (this.leadToClasses.includes(parseTerm(predicate.term).value)) {
      return `FILTER (${variable} = ${name} || EXISTS { ${variable} ${this.type} ${name} })`;
    }
    if (of.direct > 0) return `${variable} ${this.type} ${name} .`;
    return `FILTER (DATATYPE(${variable}) = ${name} || sameTerm(${variable}, ${name}))`;
  }

  /** @param {string} iri */
  explore(iri) {
    const name = this.names.writeIRI(iri);
    const lines = [`{ ${name} ?predicate ?object }`, "UNION", `{ ?subject ?predicate ${name} }`];
    return this.select("?subject ?predicate ?object", lines);
  }
}
