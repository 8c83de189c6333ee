// The API's warnings, each once.

import { element, fill } from "../dom.js";

export function notices() {
  const root = element("ul.notices", { "aria-label": "Warnings" });
  return {
    element: root,
    show(warnings) {
      const details = new Set(warnings.map(({ detail }) => detail));
      fill(
        root,
        [...details].map((detail) => element("li", withCode(detail))),
      );
    },
  };
}

/** The API marks the names of fields and columns with backticks. */
function withCode(text) {
  return text.split(/`([^`]*)`/).map((part, index) => (index % 2 ? element("code", part) : part));
}
