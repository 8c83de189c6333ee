// Policy: premiums, the reserve curve, risk and savings, and surrender values.

import { addressOf } from "../address.js";
import { element } from "../dom.js";
import { choice, labelOf, percent } from "../inputs/kinds.js";
import { callFrom } from "../inputs/request.js";
import { cards } from "../outputs/card.js";
import { chart } from "../outputs/chart.js";
import { grid } from "../outputs/grid.js";
import { headline } from "../outputs/headline.js";
import { money, number, years } from "../outputs/units.js";
import { storedBasis } from "../service/library.js";
import {
  basisFields,
  DURATION,
  expenseFields,
  FREQUENCY,
  isWrittenOut,
  POLICY_YEAR,
  policyFields,
} from "./fields.js";

const POLICY = policyFields({ age: "40", term: "25", sum_insured: "100,000" });
const BASIS = basisFields({ table: "ch-1998-2003-male", interest: "2.5" });
const EXPENSES = expenseFields({ acquisition: "3", collection: "3", administration: "60", zillmer: "3" });

const SURRENDER = [
  choice({
    name: "surrender_reserve",
    label: "Starts from",
    pointer: "/basis/surrender/reserve",
    choices: [
      ["net", "Net reserve"],
      ["zillmer", "Zillmer reserve"],
      ["gross", "Gross reserve"],
    ],
    example: "zillmer",
    when: isWrittenOut,
  }),
  percent({
    name: "deduction",
    label: "Deduction",
    pointer: "/basis/surrender/deduction/of_reserve",
    example: "5",
    empty: "none",
    when: isWrittenOut,
  }),
];

const FIELDS = [...POLICY, ...BASIS, ...EXPENSES, ...SURRENDER];

function create({ form }) {
  const premiums = headline();
  const reserves = chart({ title: "Reserve", note: "At each anniversary, just before the payments due." });
  const split = chart({ title: "Risk and savings", note: "What each year’s premium pays for." });
  const surrender = chart({
    title: "Surrender value and paid-up sum",
    note: "If premiums stop at that duration.",
  });
  const atRisk = chart({
    title: "Sum at risk",
    note: "The death benefit less the reserve at the year’s end.",
  });
  const schedule = grid({ title: "Schedule", wide: true });
  const links = { sensitivity: element("a", "Sensitivity"), underwriting: element("a", "Underwriting") };

  function load(values, send) {
    const hasExpenses = values.basis
      ? storedBasis(values.basis)?.expenses
      : EXPENSES.some((field) => values[field.name] !== undefined);
    const methods = hasExpenses ? ["gross", "zillmer", "surrender"] : ["surrender"];
    return send(callFrom("/v1/reserves", FIELDS, values, { "/methods": methods }));
  }

  function draw(answer, values) {
    const unit = money(values.sum_insured);
    const rows = answer.schedule;
    const yearRows = rows.filter((row) => row.risk_premium !== null);
    const column = (label, value, more) => ({ label, value, unit, ...more });
    const [net, zillmer, gross, risk, savings, costs, value, paidUp, sumAtRisk] = [
      column("Net reserve", "net_reserve"),
      column("Zillmer reserve", "zillmer_reserve"),
      column("Gross reserve", "gross_reserve", { style: "dashed" }),
      column("Risk premium", "risk_premium", { colour: 2, style: "bars" }),
      column("Savings premium", "savings_premium", { colour: 1, style: "bars" }),
      column("Cost premium", "cost_premium", { colour: "muted", style: "bars" }),
      column("Surrender value", "surrender_value"),
      column("Paid-up sum", "paid_up_sum", { colour: 3 }),
      column("Sum at risk", "sum_at_risk", { colour: 2, style: "area" }),
    ];
    premiums.show(premiumFigures(answer, values, unit));
    reserves.show({ rows, x: DURATION, y: { label: "Reserve", unit }, series: [net, zillmer, gross] });
    split.show({
      rows: yearRows,
      x: POLICY_YEAR,
      y: { label: "Premium", unit },
      series: [savings, risk, costs],
    });
    surrender.show({ rows: yearRows, x: DURATION, y: { label: "Value", unit }, series: [value, paidUp] });
    atRisk.show({ rows: yearRows, x: POLICY_YEAR, y: { label: "Sum at risk", unit }, series: [sumAtRisk] });
    const columns = [net, zillmer, gross, sumAtRisk, risk, savings, costs, value, paidUp];
    schedule.show({
      rows,
      columns: [
        DURATION,
        { label: "Age", unit: years(), value: "age" },
        ...columns.filter((one) => one.value in rows[0]),
      ],
      note: "Reserves and values at the duration; the sum at risk and the premiums are those of the year that follows.",
    });
    const texts = form.texts();
    const carried = Object.fromEntries(
      [...POLICY, ...BASIS, ...EXPENSES].map(({ name }) => [name, texts[name] ?? ""]),
    );
    for (const [view, link] of Object.entries(links)) link.href = addressOf(view, carried);
  }

  return {
    element: cards(premiums, reserves, split, surrender, atRisk, schedule),
    belowFields: element(
      "p.note.onward",
      "Open this policy in ",
      links.sensitivity,
      " or ",
      links.underwriting,
      ".",
    ),
    load,
    draw,
  };
}

function premiumFigures(answer, values, unit) {
  const isSplit = typeof values.premium_frequency === "number" && values.premium_frequency > 1;
  const paid = `${labelOf(FREQUENCY, values.premium_frequency).toLowerCase()}, ${"gross_premium" in answer ? "gross" : "net"}`;
  return [
    { label: "Net premium", value: answer.net_premium, unit, note: "a year" },
    { label: "Gross premium", value: answer.gross_premium, unit, note: "a year, with expenses" },
    {
      label: "Instalment",
      value: isSplit ? (answer.gross_instalment ?? answer.net_instalment) : undefined,
      unit,
      note: paid,
    },
    { label: "Billed", value: answer.billed?.instalment, unit, note: "each instalment, with fees" },
    { label: "Zillmer premium", value: answer.zillmer_premium, unit, note: "a year" },
    { label: "Net single premium", value: answer.net_single_premium, unit, note: "value of the benefits" },
    { label: "Premium annuity", value: answer.premium_annuity, unit: number(4), note: "value of 1 a year" },
  ];
}

export const policy = {
  name: "policy",
  title: "Policy",
  sections: [
    {
      name: "reserves",
      title: "Premiums and reserves",
      groups: [
        { title: "Policy", fields: POLICY },
        { title: "Basis", fields: BASIS },
        { title: "Expenses", fields: EXPENSES },
        { title: "Surrender value", fields: SURRENDER },
      ],
      create,
    },
  ],
};
