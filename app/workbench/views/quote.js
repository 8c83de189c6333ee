// The quote on paper: one page, which only print.css shows.

import { element, fill } from "../dom.js";
import { labelOf } from "../inputs/kinds.js";
import { cell } from "../outputs/download.js";
import { tableOf } from "../outputs/grid.js";
import { originOf } from "../outputs/request.js";
import { bare } from "../outputs/units.js";
import { storedBasis } from "../service/library.js";
import { basisInWords, FREQUENCY, policyInWords } from "./fields.js";
import { offerCards, termList } from "./offers.js";

// What fits on A4 and on Letter, with room for a few warnings.
const MOST_ROWS = 20;
const SELECTED_ROWS = 15;

export function printedQuote() {
  const root = element("article.quote");

  function show({ answer, values, unit, rating, offers }) {
    const cards = offerCards();
    cards.show(offers);
    const premiums = [
      answer.gross ? "Gross" : "Net (no expenses)",
      `paid ${labelOf(FREQUENCY, values.premium_frequency).toLowerCase()}`,
      values.premium_term && `for ${values.premium_term} of the years`,
    ];
    const today = new Date().toLocaleDateString("en-GB", { dateStyle: "long" });
    fill(
      root,
      element(
        "header",
        element("h2", "Life insurance quote"),
        element("p", values.reference && `${values.reference} · `, today),
      ),
      termList([
        ["Policy", policyInWords(values)],
        ["Rating", rating],
        ["Premiums", `${premiums.filter(Boolean).join(", ")}. All are stated as amounts for a year.`],
        ["Basis", basisInWords(values)],
      ]),
      element("h3", "Offers to choose from"),
      cards.element,
      yearByYear(answer, values, unit),
      element(
        "footer",
        answer.warnings.map(({ detail }) => element("p", detail)),
        storedBasis(values.basis)?.billing &&
          element("p", "The tariff’s policy fee and modal factors are not included."),
        element(
          "p",
          "A lien lowers the benefit on death only. The age rate-up is the nearest in whole years.",
        ),
        element(
          "p",
          "Each figure is rounded by itself, so a total can differ from its parts in the last digit.",
        ),
        element("p", originOf(answer.meta)),
      ),
    );
  }

  return { element: root, show };
}

/** Years that are alike share a row. If that leaves too many, evenly spaced ones are shown. */
function yearByYear(answer, values, unit) {
  const charged = answer.gross ?? answer;
  const under = (label, lien) => lien?.feasible && { label, unit, value: ({ t }) => lien.benefits[t] };
  const figures = [
    { label: "Extra premium: to pay", unit, value: "total_with_level_extra" },
    { label: "Lien: to pay", unit, value: "total_with_lien" },
    under("Lien: benefit", charged.lien),
    under("Extra and lien: benefit", answer.mixed_offer.lien),
  ].filter(Boolean);
  const runs = [];
  for (const row of charged.payments) {
    const texts = figures.map((figure) => bare(cell(row, figure), unit)).join();
    if (runs.at(-1)?.texts === texts) runs.at(-1).last = row.t;
    else runs.push({ ...row, texts, last: row.t });
  }
  const step = runs.length > MOST_ROWS ? Math.ceil(runs.length / SELECTED_ROWS) : 1;
  const span = (first) => (run) =>
    run.last > run.t ? `${first + run.t}–${first + run.last}` : `${first + run.t}`;
  const columns = [
    { label: "Year of cover", value: span(1) },
    { label: "Age", value: span(values.age) },
    ...figures,
  ];
  return [
    element("h3", step > 1 ? "Selected years" : "Year by year"),
    tableOf(
      columns,
      runs.filter((_, index) => index % step === 0 || index === runs.length - 1),
    ),
  ];
}
