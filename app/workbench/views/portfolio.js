// Portfolio: sends a book, shows how far it has got, and fetches the results as a file.

import { button, element } from "../dom.js";
import { filePicker } from "../inputs/file.js";
import { choice, Fault, table, words } from "../inputs/kinds.js";
import { callFrom } from "../inputs/request.js";
import { save } from "../outputs/download.js";
import { progress } from "../outputs/progress.js";
import { Problem, send as sendAlone } from "../service/api.js";
import { bookResults, isAboutGroups } from "./book.js";
import { basisFields, basisInWords, INTEREST } from "./fields.js";

const ROUTE = "/v1/portfolio/valuation/file";
const EXAMPLE = "example-book.csv";
const LARGEST_SENT_UNASKED = 5e6;
const FORMATS = { CSV: "text/csv", Parquet: "application/vnd.apache.parquet" };

const SETS = {
  all: ["t_method", "lidstone", "attained_age"],
  standard: [
    "interest_down",
    "interest_up",
    "solvency2_mortality",
    "solvency2_longevity",
    "solvency2_catastrophe",
  ],
  none: [],
};
const setOf = (name) => SETS[name];
const listed = (text) => text.split(",").map((part) => part.trim());

function headings(text) {
  const pairs = listed(text).map((pair) => pair.split(/\s*=\s*(.*)/s, 2));
  if (pairs.some(([ours, theirs]) => !ours || !theirs))
    throw new Fault("Enter pairs, such as age=Alter, term=Dauer.");
  return Object.fromEntries(pairs);
}

const pointed = (fields) => fields.map((field) => ({ pointer: `/${field.name}`, ...field }));

const BASIS = basisFields({ table: "ch-1998-2003-male", interest: "2.5" });
const TARIFF = [
  table({
    name: "tariff_table",
    label: "Tariff’s table",
    pointer: "/premium_basis/mortality",
    empty: "As the valuation basis",
  }),
  {
    ...INTEREST,
    name: "tariff_interest",
    label: "Tariff’s interest",
    pointer: "/premium_basis/interest",
    when: (texts) => texts.tariff_table,
  },
];
const VALUATION = pointed([
  words({ name: "valuation_date", label: "Valuation date", empty: "YYYY-MM-DD" }),
  choice({
    name: "floor_reserves",
    label: "Negative reserves",
    choices: [
      [false, "As they are"],
      [true, "Floored at 0"],
    ],
  }),
]);
const REPORTS = pointed([
  words({ name: "group_by", label: "Totals by", example: "product", empty: "no column", read: listed }),
  choice({
    name: "group_methods",
    label: "Group methods",
    choices: [
      ["all", "All three"],
      ["none", "None"],
    ],
    sent: setOf,
  }),
  choice({
    name: "scenarios",
    label: "Scenarios",
    choices: [
      ["standard", "Standard five"],
      ["none", "None"],
    ],
    sent: setOf,
  }),
  choice({
    name: "run_off",
    label: "Run-off",
    choices: [
      [true, "By year"],
      [false, "None"],
    ],
  }),
]);
const READING = pointed([
  words({
    name: "columns",
    label: "The file’s own headings",
    wide: true,
    empty: "age=Alter, term=Dauer",
    read: headings,
  }),
  words({ name: "sheet", label: "Sheet", empty: "as found" }),
  choice({
    name: "decimal",
    label: "Decimal mark",
    choices: [
      ["point", "Point"],
      ["comma", "Comma"],
    ],
    example: "",
    empty: "as found",
  }),
  choice({
    name: "date_order",
    label: "Dates",
    choices: [
      ["day_first", "Day first"],
      ["month_first", "Month first"],
    ],
    example: "",
    empty: "as found",
  }),
]);
const PER_POLICY = [...BASIS, ...TARIFF, ...VALUATION, ...READING];

function create({ run, cancel }) {
  let [chosen, shown, downloading] = [null, null, null];
  const working = progress(() => (downloading ? downloading.abort() : cancel()));
  const useExample = button("Use the example", () => choose(null), { hidden: true });
  const caption = element("p");
  const failure = element("span.error", { role: "alert" });
  const downloads = Object.keys(FORMATS).map((format) =>
    button(`Results as ${format}`, () => download(format)),
  );
  const results = bookResults(
    element("div.caption.wide", caption, element("div.actions", failure, downloads)),
  );

  function choose(file) {
    chosen = file;
    useExample.hidden = !file;
    picker.showChosen(file);
    run();
  }

  const callOf = (fields, values, file) => ({
    ...callFrom(ROUTE, fields, values, { "/on_error": "skip" }),
    file,
  });

  async function load(values, send) {
    downloading?.abort();
    for (const control of downloads) control.disabled = true;
    const file = chosen ?? (await exampleBook());
    const call = callOf([...PER_POLICY, ...REPORTS], values, file);
    return { file, answer: await working.during((onProgress) => send({ ...call, onProgress })) };
  }

  function draw({ file, answer }, values) {
    shown = { file, values };
    for (const control of downloads) control.disabled = false;
    failure.textContent = "";
    const name = element("bdi", file.name);
    const about = `${chosen ? "" : ", a made-up book"} · ${basisInWords(values)}`;
    caption.replaceChildren(element("b", name), element("span.note", about));
    results.show(answer, values);
  }

  /** The service keeps nothing, so the book is sent again. */
  async function download(format) {
    downloading?.abort();
    const request = (downloading = new AbortController());
    const call = { ...callOf(PER_POLICY, shown.values, shown.file), accept: FORMATS[format] };
    failure.textContent = "";
    try {
      const file = await working.during((onProgress) => sendAlone({ ...call, onProgress }, request.signal));
      save(file, `reserves.${format.toLowerCase()}`);
    } catch (problem) {
      if (!request.signal.aborted) failure.textContent = problem.message;
    } finally {
      if (downloading === request) downloading = null;
    }
  }

  const picker = filePicker({
    label: "Choose or drop a book",
    formats: "CSV, gzipped CSV, xlsx or Parquet",
    onFile: choose,
  });
  const layout = element("a", { href: `workbench/${EXAMPLE}`, download: EXAMPLE }, "The example");
  return {
    element: results.element,
    aboveFields: element(
      "div.picker",
      picker.element,
      working.element,
      useExample,
      element("p.note", layout, " shows the columns."),
    ),
    places: isAboutGroups,
    waitsFor: () =>
      chosen?.size > LARGEST_SENT_UNASKED && `Value the book (${Math.round(chosen.size / 1e6)} MB)`,
    load,
    draw,
  };
}

async function exampleBook() {
  const response = await fetch(`workbench/${EXAMPLE}`).catch(() => null);
  if (!response?.ok)
    throw new Problem({}, 0, "The example book cannot be loaded. Check that the service is running.");
  return new File([await response.blob()], EXAMPLE);
}

export const portfolio = {
  name: "portfolio",
  title: "Portfolio",
  sections: [
    {
      name: "valuation",
      title: "Valuation of a book",
      groups: [
        { title: "Valuation basis", fields: [...BASIS, ...VALUATION] },
        { title: "Premium basis", fields: TARIFF },
        { title: "Reports", fields: REPORTS },
        { title: "Reading the file", fields: READING, folded: true },
      ],
      create,
    },
  ],
};
