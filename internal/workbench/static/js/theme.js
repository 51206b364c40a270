// Light or dark: the system's choice, until the reader makes one.

import { part } from "./dom.js";
import { keep, recall } from "./storage.js";

export function startTheme() {
  const { style } = document.documentElement;
  const kept = recall("theme");
  if (kept === "light" || kept === "dark") style.colorScheme = kept;
  part("button", "theme").addEventListener("click", () => {
    const dark = style.colorScheme ? style.colorScheme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
    style.colorScheme = dark ? "light" : "dark";
    keep("theme", style.colorScheme);
  });
}
