// Saves an answer as a file.

import * as api from "../api.js";
import { html } from "../dom.js";
import { parseTerm } from "../sparql/terms.js";

/** @typedef {{label: string, hint: string, save: () => Promise<void>}} Download */

const tableFormats = [
  ["JSON", "application/sparql-results+json", "srj"],
  ["XML", "application/sparql-results+xml", "srx"],
  ["TSV", "text/tab-separated-values", "tsv"],
];
const graphFormats = [
  ["Turtle", "text/turtle", "ttl"],
  ["N-Triples", "application/n-triples", "nt"],
  ["JSON-LD", "application/ld+json", "jsonld"],
];

/** How long a browser gets to begin a download, in milliseconds. */
const patience = 60_000;

/**
 * @param {string} name
 * @param {Blob} content
 */
function save(name, content) {
  const url = URL.createObjectURL(content);
  html("a", { href: url, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(url), patience);
}

/** @param {string} value @returns {string} A CSV field that a spreadsheet will not take for a formula. */
function field(value) {
  const isNumber = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i.test(value);
  const defused = /^(?:[\t\r\n]|\s*[=+\-@＝＋－＠])/.test(value) && !isNumber ? `'${value}` : value;
  return `"${defused.replaceAll('"', '""')}"`;
}

/** @param {import("./rows.js").Rows} rows */
function spreadsheet(rows) {
  const lines = [rows.columns.map((name) => name.replace(/^\?/, ""))];
  for (let row = 0; row < rows.length; row++) lines.push(rows.cells(row).map((text) => parseTerm(text).value));
  const byteOrderMark = "\uFEFF"; // without it Excel does not read UTF-8
  return new Blob([byteOrderMark, lines.map((line) => `${line.map(field).join(",")}\r\n`).join("")], {
    type: "text/csv",
  });
}

/**
 * @param {string} query
 * @param {import("./rows.js").Rows} rows
 * @returns {Download[]}
 */
export function downloadsOf(query, rows) {
  return [
    {
      label: "Spreadsheet",
      hint: "These rows as CSV, with formulas defused",
      save: async () => save("results.csv", spreadsheet(rows)),
    },
    ...(rows.isGraph ? graphFormats : tableFormats).map(([label, type, extension]) => ({
      label,
      hint: "Runs the query again, and saves the whole answer",
      save: async () => save(`results.${extension}`, await (await api.query(query, type)).blob()),
    })),
  ];
}
