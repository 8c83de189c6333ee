// A view is one form, kept in the address, and the sections that its values feed.

import { addressOf } from "./address.js";
import { button, element } from "./dom.js";
import { createForm } from "./inputs/form.js";
import { createSection } from "./section.js";

// Safari throws if the address changes more than 100 times in 10 seconds, as it would under a slider.
const ADDRESS_PAUSE_MS = 150;

/** `link` is the view's tab. It leads back to the inputs as they were left. */
export function createView({ name, title, sections: definitions }, link) {
  let timer, ownAddress;
  const form = createForm(() => {
    refresh();
    clearTimeout(timer);
    timer = setTimeout(writeAddress, ADDRESS_PAUSE_MS);
  });
  const sections = definitions.map((definition) => createSection(definition, form));
  const root = element(
    "div",
    element("h1.unseen", title),
    sections.length > 1 && contents(sections),
    sections.map((section) => section.element),
  );

  function refresh() {
    link.href = addressOf(name, form.texts());
    for (const section of sections) section.refresh();
  }

  function writeAddress() {
    if (location.href !== ownAddress) return; // the user has moved on
    history.replaceState(null, "", link.href);
    ownAddress = location.href;
  }

  return {
    element: root,
    open(texts) {
      ownAddress = location.href;
      form.load(texts);
      refresh();
      writeAddress();
    },
  };
}

function contents(sections) {
  const jumps = sections.slice(1).map((section) => button(section.title, section.goTo));
  return element("nav.contents", { "aria-label": "Further down" }, element("span", "Further down:"), jumps);
}
