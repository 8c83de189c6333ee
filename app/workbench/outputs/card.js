// The frame of one result: a title, its actions, and a line of explanation.

import { element } from "../dom.js";

export function card({ title, note, wide = false, actions = [] }, ...content) {
  const words = element("p.note", note);
  const root = element(
    wide ? "section.card.wide" : "section.card",
    { "aria-label": title },
    element("header", element("h3", title), actions),
    words,
    content,
  );
  return {
    element: root,
    setNote(text = note ?? "") {
      words.textContent = text;
    },
  };
}

export function cards(...parts) {
  return element(
    "div.cards",
    parts.map((part) => part.element ?? part),
  );
}
