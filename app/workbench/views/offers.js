// A quote's answer as four offers with the same lines, for the screen and for paper.

import { element, fill } from "../dom.js";
import { counted, percent, shown, signed } from "../outputs/units.js";

/** They are gross where the basis has expenses. An offer that cannot be made has no `terms`. */
export function offersOf(answer, values, unit) {
  const { gross, mixed_offer: mixed, age_rate_up_offer: older } = answer;
  const charged = gross ?? answer;
  const [{ flat_extra: flat }] = charged.payments;
  const money = (value) => shown(value, unit);
  const inYears = (count) => counted(count, "year");

  const isLifelong = !(values.term || values.premium_term || values.extra_years);
  const lasting = `a year for ${isLifelong ? "life" : inYears(answer.level_extra.years)}`;

  const terms = ({ premium = charged.standard_premium, extra = 0, lien }) => [
    ["Premium", money(premium)],
    ["Extra premium", extra ? money(extra) : "none"],
    ...(flat ? [["Flat extra", money(flat)]] : []),
    ["To pay, first year", money(premium + extra + flat)],
    ["Benefit, first year", money(lien ? lien.benefits[0] : values.sum_insured)],
    ["Full benefit", lien?.value ? `after ${inYears(lien.years)}` : "at once"],
  ];

  function extraOffer(extra) {
    if (extra === null) return refused("Its own costs would take all of it.");
    return { figure: shown(extra, signed(unit)), note: lasting, terms: terms({ extra }) };
  }

  function lienOffer(lien) {
    if (!lien?.feasible) return refused(noLien(lien));
    const note = `less benefit, running off over ${inYears(lien.years)}`;
    return { figure: shown(lien.value, percent()), note, terms: terms({ lien }) };
  }

  function mixedOffer(extra, lien) {
    if (extra === null) return extraOffer(extra);
    if (!lien.feasible) return refused(noLien(lien));
    const course = lien.kind === "linear" ? "running off" : "level";
    const note = `${lasting}, and a lien of ${shown(lien.value, percent())}, ${course}`;
    return { figure: shown(extra, signed(unit)), note, terms: terms({ extra, lien }) };
  }

  function olderOffer(premium) {
    if (premium === null) return refused("At that age the costs would take all of the premium.");
    const figure = `${answer.age_rate_up < 0 ? "" : "+"}${inYears(answer.age_rate_up)}`;
    return { figure, note: `priced as a standard life of\u00a0${older.age}`, terms: terms({ premium }) };
  }

  return [
    { title: "Extra premium", ...extraOffer(gross ? gross.level_extra : answer.level_extra.value) },
    { title: "Lien", ...lienOffer(charged.lien) },
    {
      title: "Extra and lien",
      ...mixedOffer(gross ? gross.mixed_extra_premium : mixed.extra_premium, mixed.lien),
    },
    { title: "Age rate-up", ...olderOffer(gross ? gross.age_rate_up_premium : older.premium) },
  ];
}

function refused(note) {
  return { figure: "No offer", note };
}

function noLien(lien) {
  if (lien === null) return "Lifelong cover needs a length for the lien.";
  const shortest = lien.shortest
    ? `The shortest that can lasts ${counted(lien.shortest.years, "year")}, at ${shown(lien.shortest.value, percent())}.`
    : "Nor can a longer one.";
  return `No lien of ${counted(lien.years, "year")} can pay for this risk. ${shortest}`;
}

export function offerCards() {
  const root = element("div.offers.wide");
  const offerCard = ({ title, figure, note, terms }) =>
    element(
      "section.card.offer",
      { "aria-label": title },
      element("h3", title),
      element("p.figure", figure),
      element("p.note", note),
      terms && termList(terms),
    );
  return { element: root, show: (offers) => fill(root, offers.map(offerCard)) };
}

export function termList(terms) {
  return element(
    "dl.terms",
    terms.map(([name, text]) => element("div", element("dt", name), element("dd.figure", text))),
  );
}
