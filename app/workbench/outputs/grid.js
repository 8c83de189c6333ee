// A table of aligned figures, with its download.

import { element, fill } from "../dom.js";
import { card } from "./card.js";
import { cell, downloadButton } from "./download.js";
import { bare, counted } from "./units.js";

const MOST_ROWS_SHOWN = 500;

export function grid({ actions = [], ...frame }) {
  let current;
  const scroller = element("div.scroller", {
    tabindex: 0,
    role: "group",
    "aria-label": `${frame.title}, table`,
  });
  const download = downloadButton(frame.title, () => current);
  const { element: root, setNote } = card({ ...frame, actions: [actions, download] }, scroller);
  return {
    element: root,
    /** Without rows, the card is hidden. */
    show({ columns, rows, note = frame.note }) {
      current = { columns, rows };
      root.hidden = rows.length === 0;
      const cut = `The first ${MOST_ROWS_SHOWN} of ${counted(rows.length, "row")}; the CSV has all.`;
      setNote(rows.length > MOST_ROWS_SHOWN ? `${note ?? ""} ${cut}` : note);
      fill(scroller, tableOf(columns, rows.slice(0, MOST_ROWS_SHOWN)));
    },
  };
}

/** A row is set off if it is `emphasised`. */
export function tableOf(columns, rows) {
  const heading = ({ label, unit }) =>
    element(unit ? "th.figure" : "th", { scope: "col" }, unit?.suffix ? `${label} (${unit.name})` : label);
  const line = (row) =>
    element(
      row.emphasised ? "tr.emphasised" : "tr",
      columns.map((column) =>
        element(column.unit ? "td.figure" : "td", bare(cell(row, column), column.unit)),
      ),
    );
  return element(
    "table",
    element("thead", element("tr", columns.map(heading))),
    element("tbody", rows.map(line)),
  );
}
