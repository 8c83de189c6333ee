// The kinds of field. Each reads typed text as the value that the API takes, or throws a Fault.
//
// A field has a `name` (in the address) and a `label`, and may have:
//   example    the text that it opens with
//   pointer    its place in a request, which is also where the API points at it in an error
//   empty      what an empty box means; without this, it must be filled in
//   hint       a line under the box
//   when       a test of the form's texts, for whether it applies

import { findTable, importedTables, isImported, library, mortalityOf } from "../service/library.js";

export class Fault extends Error {}

export function whole(field) {
  const read = (text) => {
    if (!/^[+-]?\d{1,9}$/.test(plain(text))) throw new Fault("Enter a whole number.");
    return within(Number(plain(text)), field);
  };
  return { unit: "years", inputMode: "numeric", read, ...field };
}

/** The point is moved in the text, so 2.75 % is exactly 0.0275. A comma serves as a point. */
export function decimal(field, exponent = 0) {
  const read = (text) => {
    const digits = plain(text).replace(field.unit, "").replace(",", ".");
    if (!/^[+-]?(\d{1,20}\.?\d*|\.\d+)$/.test(digits)) throw new Fault("Enter a number, such as 2.75.");
    within(Number(digits), field);
    return Number(`${digits}e${exponent}`);
  };
  // A phone's decimal keypad has no minus sign.
  return { inputMode: field.range?.[0] < 0 ? "text" : "decimal", read, ...field };
}

// The API states its limits as decimals, which would mislead here. So this field has a `range` of its own.
export const percent = (field) => decimal({ unit: "%", range: [0, 100], ...field }, -2);

/** Money as the workbench writes it (100,000.50), or with spaces or apostrophes for the commas. */
export function amount(field) {
  const read = (text) => {
    const digits = plain(text).replace(/['’]/g, "");
    if (/^[1-9]\d{0,2}\.\d{3}$/.test(digits)) {
      throw new Fault(`This can be read in two ways. For thousands, enter ${digits.replace(".", ",")}.`);
    }
    if (!/^([1-9]\d{0,2}(,\d{3}){1,6}|\d{1,20})(\.\d+)?$/.test(digits)) {
      throw new Fault("Enter an amount, such as 100,000 or 1250.50.");
    }
    return Number(digits.replaceAll(",", ""));
  };
  return { inputMode: "decimal", read, ...field };
}

/** `choices` are `[value, label]`. The first is the example, unless the field has its own. */
export function choice({ choices, ...field }) {
  const read = (text) => {
    const chosen = choices.find(([value]) => String(value) === text);
    if (!chosen) throw new Fault("Choose one from the list.");
    return chosen[0];
  };
  const options = () => choices.map(([value, label]) => ({ text: String(value), label }));
  return { example: String(choices[0][0]), choices, options, read, ...field };
}

export function labelOf(field, value) {
  return field.choices.find(([candidate]) => candidate === value)[1];
}

export function words(field) {
  const read = (text) => {
    if (text.length > field.longest) throw new Fault(`Enter at most ${field.longest} characters.`);
    return text;
  };
  return { read, ...field };
}

export function table(field) {
  const listed = (tables, group) => tables.map(({ id, name }) => ({ text: id, label: name, group }));
  const read = (id) => {
    if (isImported(id) && !findTable(id)) {
      throw new Fault("This browser does not have that imported table. Import its file, or choose another.");
    }
    return id;
  };
  const options = () => [
    ...listed(importedTables(), "Imported"),
    ...listed(library.tables, "On the service"),
  ];
  return { wide: true, options, read, sent: mortalityOf, ...field };
}

function plain(text) {
  return text.replace(/\s/g, "").replace("−", "-");
}

function within(number, { range, unit }) {
  if (range && (number < range[0] || number > range[1])) {
    const [lowest, highest] = range.map((limit) => String(limit).replace("-", "−"));
    throw new Fault(`Enter ${lowest} to ${highest}${unit ? ` ${unit}` : ""}.`);
  }
  return number;
}
