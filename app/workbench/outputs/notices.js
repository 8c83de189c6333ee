// The warnings of a section's answers.

import { element, fill } from "../dom.js";

export function notices() {
  const root = element("ul.notices", { "aria-label": "Warnings" });
  return {
    element: root,
    show(answers) {
      const details = new Set(answers.flatMap((answer) => answer.warnings ?? []).map(({ detail }) => detail));
      fill(root, [...details].map((detail) => element("li", withCode(detail))));
    },
  };
}

/** The API marks the names of fields and columns with backticks. */
export function withCode(text) {
  return text.split(/`([^`]*)`/).map((part, index) => (index % 2 ? element("code", part) : part));
}
