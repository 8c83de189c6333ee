// Underwriting: a medical rating, and the offers that pay for it.

import { button, element } from "../dom.js";
import { choice, decimal, percent, whole, words } from "../inputs/kinds.js";
import { callFrom } from "../inputs/request.js";
import { cards } from "../outputs/card.js";
import { chart } from "../outputs/chart.js";
import { grid } from "../outputs/grid.js";
import { counted, money, percent as inPercent, PERCENT_AS_TYPED, shown, signed } from "../outputs/units.js";
import { diagrams } from "./diagrams.js";
import { basisFields, expenseFields, POLICY_YEAR, policyFields, policyInWords } from "./fields.js";
import { offerCards, offersOf } from "./offers.js";
import { printedQuote } from "./quote.js";

const POLICY = policyFields({ age: "45", term: "20", sum_insured: "200,000" }, [
  "endowment",
  "term",
  "whole_life",
]);
const BASIS = basisFields({ table: "ch-1998-2003-male", interest: "2.5" });
const EXPENSES = expenseFields({});

const LETTERS = ["A", "AA", "B", "BB", ..."CDEFGHIJKLMNOP"].map((letter) => [letter, `Table ${letter}`]);
const COURSES = [
  ["graded", "Runs off"],
  ["temporary", "Level, then ends"],
  ["permanent", "Permanent"],
];
const isGiven = (name, text) => (texts) => texts[name] === text;

const RATING = [
  choice({
    name: "rated_by",
    label: "Given as",
    choices: [
      ["percent", "Percentage"],
      ["letter", "Table letter"],
    ],
  }),
  percent({
    name: "extra_mortality",
    label: "Extra mortality",
    pointer: "/rating/extra_mortality",
    example: "150",
    range: [0, 2000],
    hint: "On top of standard: 100 % doubles it.",
    when: isGiven("rated_by", "percent"),
  }),
  choice({
    name: "letter",
    label: "Table",
    pointer: "/rating/table",
    choices: LETTERS,
    example: "D",
    when: isGiven("rated_by", "letter"),
  }),
  choice({ name: "course", label: "Course", choices: COURSES }),
  whole({
    name: "grading_years",
    label: "Over",
    pointer: "/rating/grading_years",
    example: "10",
    when: isGiven("course", "graded"),
  }),
  whole({
    name: "rating_years",
    label: "For",
    pointer: "/rating/years",
    example: "5",
    when: isGiven("course", "temporary"),
  }),
];

const perMille = (name, label) => [
  decimal({ name, label, unit: "‰", pointer: `/rating/${name}/per_mille`, empty: "none", range: [0, 1000] }),
  whole({
    name: `${name}_years`,
    label: `${label} for`,
    pointer: `/rating/${name}/years`,
    empty: "all years",
    when: (texts) => texts[name],
  }),
];

const FURTHER = [
  ...perMille("extra_deaths", "Extra deaths"),
  ...perMille("flat_extra", "Flat extra"),
  whole({ name: "age_shift", label: "Age shift", pointer: "/rating/age_shift", empty: "none" }),
];

const TERMS = [
  whole({
    name: "extra_years",
    label: "Extra paid for",
    pointer: "/extra_premium_years",
    empty: "premium term",
  }),
  whole({
    name: "lien_years",
    label: "Lien lasts",
    pointer: "/lien_years",
    empty: "default",
    hint: "By default the run-off, or else the term.",
  }),
  percent({ name: "mixed_share", label: "Mixed: extra paid", pointer: "/mixed_offer/share", example: "50" }),
  words({ name: "reference", label: "Reference", empty: "on the quote", longest: 80 }),
];

const FIELDS = [...POLICY, ...BASIS, ...EXPENSES, ...RATING, ...FURTHER, ...TERMS];

const METHODS = {
  jecklin: "Jecklin",
  jecklin_select: "Jecklin, with rated survival",
  jecklin_linear_reserve: "Jecklin, linear reserve",
  jecklin_linear: "Jecklin, linear run-off",
  simple: "Simple rule α₀/(1 + α₀)",
  koeppler: "Koeppler",
};

function create() {
  const [caption, rated] = [element("b"), element("span.note")];
  const print = button("Print the quote", () => window.print(), { class: "primary" });
  const [offers, quote] = [offerCards(), printedQuote()];
  const benefits = chart({ title: "Death benefit year by year", note: "Payable under each lien." });
  const extras = chart({
    title: "Extra premium year by year",
    note: "Net: each year’s own cost, and the level extra.",
  });
  const nearExtras = grid({ title: "Approximations of the extra premium", note: "Net, a year." });
  const nearLiens = grid({
    title: "Approximations of the lien",
    note: "In the first year, as a share of the sum insured.",
  });
  const byYear = grid({ title: "Year by year", wide: true });

  function draw(answer, values) {
    const unit = money(values.sum_insured);
    const charged = answer.gross ?? answer;
    const rating = ratingInWords(values);
    const made = offersOf(answer, values, unit);
    caption.textContent = policyInWords(values);
    rated.textContent = ` · ${rating} · ${answer.gross ? "gross" : "net"} premiums`;
    offers.show(made);
    quote.show({ answer, values, unit, rating, offers: made });

    const rows = charged.payments;
    const under = (label, lien) => ({ label, unit, value: ({ t }) => lien?.benefits?.[t], style: "steps" });
    const near = (name, colour) => ({
      label: METHODS[name],
      value: ({ t }) => answer.varying_extra?.[t]?.approximations[name]?.value,
      style: "dashed",
      colour,
    });
    const liens = [
      under("Linear lien", charged.lien),
      under("Level lien", charged.level_lien),
      under("Mixed offer", answer.mixed_offer.lien),
    ];
    const selfPaying = {
      label: "Each year pays for itself",
      unit,
      value: ({ t }) => answer.yearly_benefit[t]?.value,
      style: "steps",
    };
    benefits.show({ rows, x: POLICY_YEAR, y: { label: "Benefit", unit }, series: [...liens, selfPaying] });
    extras.show({
      rows,
      x: POLICY_YEAR,
      y: { label: "Extra", unit },
      series: [
        {
          label: "Level",
          value: ({ t }) => (t < answer.level_extra.years ? answer.level_extra.value : 0),
          style: "steps",
        },
        near("jecklin", 4),
        near("jecklin_linear", 3),
        {
          label: "Varying, exact",
          value: ({ t }) => answer.varying_extra?.[t]?.value,
          colour: 2,
          style: "bars",
        },
      ],
    });

    const [firstExtra, firstBenefit] = [answer.varying_extra?.[0], answer.yearly_benefit[0]];
    nearExtras.show(
      approximations(
        [
          ["Level", answer.level_extra],
          ["Varying, first year", firstExtra],
        ],
        unit,
      ),
    );
    nearLiens.show(
      approximations(
        [
          ["Linear lien", answer.lien],
          ["Benefit that pays for itself", firstBenefit, values.sum_insured],
        ],
        inPercent(),
      ),
    );
    byYear.show({
      rows,
      columns: [
        POLICY_YEAR,
        { label: "To pay with a lien", unit, value: "total_with_lien" },
        { label: "With the level extra", unit, value: "total_with_level_extra" },
        { label: "With the varying extra", unit, value: "total_with_varying_extra" },
        ...liens.map((lien) => ({ ...lien, label: `Benefit, ${lien.label.toLowerCase()}` })),
        { ...selfPaying, label: "Benefit that pays for itself" },
      ],
    });
  }

  const heading = element("div.caption.wide", element("p", caption, rated), print);
  return {
    element: element(
      "div",
      cards(heading, offers, benefits, extras, nearExtras, nearLiens, byYear),
      quote.element,
    ),
    load: (values, send) => send(callFrom("/v1/substandard/quote", FIELDS, values)),
    draw,
  };
}

/** A table of each exact figure with its approximations beneath it. The paper has them for endowments only. */
function approximations(figures, unit) {
  const rows = figures.flatMap(([name, figure, per = 1]) => {
    const row = ([method, { value, error }]) => ({
      name: METHODS[method],
      value: value / per,
      error: error / per,
    });
    const near = Object.entries(figure?.approximations ?? {}).map(row);
    return near.length > 0
      ? [{ name: `${name}, exact`, value: figure.value / per, emphasised: true }, ...near]
      : [];
  });
  const columns = [
    { label: "Method", value: "name" },
    { label: "Value", value: "value", unit },
  ];
  return { rows, columns: [...columns, { label: "Error", value: "error", unit: signed(unit) }] };
}

function ratingInWords(values) {
  const lasting = (years) => (years ? ` for ${counted(years, "year")}` : "");
  const size = values.letter
    ? `Table ${values.letter}`
    : `${shown(values.extra_mortality, signed(PERCENT_AS_TYPED))} mortality`;
  const course = values.grading_years
    ? `, running off over ${counted(values.grading_years, "year")}`
    : lasting(values.rating_years);
  const parts = [
    size + course,
    values.extra_deaths && `${values.extra_deaths} ‰ extra deaths${lasting(values.extra_deaths_years)}`,
    values.flat_extra && `a flat extra of ${values.flat_extra} ‰${lasting(values.flat_extra_years)}`,
    values.age_shift && `an age shift of ${counted(values.age_shift, "year")}`,
  ];
  return parts.filter(Boolean).join("; ");
}

export const underwriting = {
  name: "underwriting",
  title: "Underwriting",
  sections: [
    {
      name: "offers",
      title: "Offers",
      groups: [
        { title: "Rating", fields: RATING },
        { title: "Further loadings", fields: FURTHER, folded: true },
        { title: "Policy", fields: POLICY },
        { title: "Basis", fields: BASIS },
        { title: "Expenses", fields: EXPENSES, folded: true },
        { title: "Terms of the offers", fields: TERMS },
      ],
      create,
    },
    diagrams(BASIS),
  ],
};
