// Assembles the workbench, and shows the view that the address names.

import { addressOf, readAddress } from "./address.js";
import { button, element, fill } from "./dom.js";
import { installKeyButton } from "./service/key.js";
import { loadLibrary } from "./service/library.js";
import { installTheme } from "./theme.js";
import { createView } from "./view.js";
import { policy } from "./views/policy.js";
import { portfolio } from "./views/portfolio.js";
import { sensitivity } from "./views/sensitivity.js";
import { tables } from "./views/tables.js";
import { underwriting } from "./views/underwriting.js";

const VIEWS = [policy, sensitivity, underwriting, portfolio, tables];

const main = document.getElementById("view");
const links = new Map(VIEWS.map((view) => [view, tab(view)]));
const opened = new Map();

/** A phone has room for the first word only. */
function tab({ name, title }) {
  const [, first, rest] = title.match(/(\S+)(.*)/);
  return element("a", { href: addressOf(name), "aria-label": title }, first, element("span", rest));
}

function showAddressedView() {
  const address = readAddress();
  const definition = VIEWS.find((view) => view.name === address.view) ?? VIEWS[0];
  for (const [view, link] of links) link.ariaCurrent = view === definition ? "page" : null;
  document.title = `${definition.title} · thiele`;
  if (!opened.has(definition)) opened.set(definition, createView(definition, links.get(definition)));
  const view = opened.get(definition);
  if (!view.element.isConnected) {
    fill(main, view.element);
    scrollTo(0, 0);
  }
  view.open(address.texts);
}

async function start() {
  try {
    await loadLibrary();
  } catch (problem) {
    fill(main, element("div.problem", { role: "alert" }, problem.message, button("Try again", start)));
    return;
  }
  window.addEventListener("hashchange", showAddressedView);
  showAddressedView();
}

fill(document.getElementById("views"), [...links.values()]);
installTheme(document.getElementById("theme"));
installKeyButton(start);
start();
