// The fields that several views have: a policy, and the basis that prices it.

import { amount, choice, labelOf, percent, table, whole, words } from "../inputs/kinds.js";
import { bare, counted, money, number, PERCENT_AS_TYPED, shown, years } from "../outputs/units.js";
import { findTable, library, tableName } from "../service/library.js";

const PRODUCTS = [
  ["endowment", "Endowment"],
  ["term", "Term cover"],
  ["whole_life", "Whole life"],
  ["pure_endowment", "Pure endowment"],
  ["fixed_term", "Fixed term"],
  ["annuity", "Annuity"],
];
const FREQUENCIES = [
  [1, "Yearly"],
  [2, "Half-yearly"],
  [4, "Quarterly"],
  [12, "Monthly"],
  ["continuous", "Continuously"],
];

export const PRODUCT = choice({ name: "product", label: "Product", choices: PRODUCTS });
export const FREQUENCY = choice({ name: "premium_frequency", label: "Premiums paid", choices: FREQUENCIES });
export const INTEREST = percent({ name: "interest", label: "Interest", range: [-10, 99] });

const isAnnuity = ({ product }) => product === "annuity";
const paysOnDeath = ({ product }) => ["endowment", "term", "whole_life"].includes(product);

/** `examples` has the texts that the fields open with, by name. */
export function policyFields(examples, products = PRODUCTS.map(([name]) => name)) {
  const timings = [
    ["end_of_year", "At year end"],
    ["moment_of_death", "At death"],
  ];
  return [
    choice({
      name: "product",
      label: "Product",
      choices: PRODUCTS.filter(([name]) => products.includes(name)),
    }),
    whole({ name: "age", label: "Entry age" }),
    whole({
      name: "term",
      label: "Term",
      empty: "for life",
      when: ({ product }) => product !== "whole_life",
    }),
    whole({ name: "deferral", label: "Deferral", empty: "none", when: isAnnuity }),
    amount({ name: "sum_insured", label: "Sum insured" }),
    whole({ name: "premium_term", label: "Premium term", empty: "in full" }),
    FREQUENCY,
    choice({ name: "annuity_frequency", label: "Annuity paid", choices: FREQUENCIES, when: isAnnuity }),
    choice({ name: "death_timing", label: "Claims paid", choices: timings, when: paysOnDeath }),
    entryYear("entry_year", "table"),
  ].map((field) => ({
    ...field,
    pointer: `/policy/${field.name}`,
    example: examples[field.name] ?? field.example,
  }));
}

/** Only a generational table needs it. A stored basis may hold one. */
export function entryYear(name, ...tableFields) {
  const when = (texts) =>
    !isWrittenOut(texts) || tableFields.some((field) => findTable(texts[field])?.generational);
  return whole({ name, label: "Year of entry", unit: null, pointer: "/entry_year", empty: "none", when });
}

export const isWrittenOut = (texts) => !texts.basis;

/** A stored basis, where the service has any, takes the place of the table and the rate. */
export function basisFields(examples) {
  return [
    words({
      name: "basis",
      label: "Stored basis",
      pointer: "/basis",
      wide: true,
      empty: "None: as entered below",
      options: () => library.bases.map(({ id }) => ({ text: id, label: id })),
      when: (texts) => library.bases.length > 0 || !isWrittenOut(texts),
    }),
    table({
      name: "table",
      label: "Mortality table",
      pointer: "/basis/mortality",
      example: examples.table,
      when: isWrittenOut,
    }),
    { ...INTEREST, pointer: "/basis/interest", example: examples.interest, when: isWrittenOut },
  ];
}

export function expenseFields(examples) {
  const cost = (kind, name, label, place) =>
    kind({
      name,
      label,
      example: examples[name],
      pointer: `/basis/expenses/${place}`,
      empty: "none",
      when: isWrittenOut,
    });
  return [
    cost(percent, "acquisition", "First year, of sum", "first_year/of_sum"),
    cost(percent, "collection", "Later, of premium", "renewal/of_premium"),
    cost(amount, "administration", "Later, per year", "renewal/amount"),
    cost(percent, "zillmer", "Zillmer, of sum", "zillmer/of_sum"),
  ];
}

export function policyInWords(values) {
  const term = values.term ? ` for ${counted(values.term, "year")}` : "";
  const sum = bare(
    values.sum_insured,
    Number.isInteger(values.sum_insured) ? number() : money(values.sum_insured),
  );
  return `${labelOf(PRODUCT, values.product)} of ${sum}${isAnnuity(values) ? " a year" : ""}${term}, entry age ${values.age}`;
}

export function basisInWords(values) {
  if (values.basis) return `Stored basis ${values.basis}`;
  return `${tableName(values.table)}, at ${shown(values.interest, PERCENT_AS_TYPED)}`;
}

export const DURATION = { label: "Duration", unit: years(), value: "t" };

export const POLICY_YEAR = { label: "Policy year", unit: { ...number(), name: "from 0" }, value: "t" };
