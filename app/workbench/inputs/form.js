// All the fields of a view: their texts, their values and their errors.

import { element } from "../dom.js";
import { createControl } from "./control.js";
import { Fault } from "./kinds.js";

export function createForm(onChange) {
  const controls = new Map();
  const groups = new Map();
  const faultsBySection = new Map();

  function add(field) {
    const control = createControl(field, () => {
      showWhatApplies();
      onChange();
    });
    controls.set(field.name, control);
    return control.element;
  }

  const allTexts = () => Object.fromEntries([...controls].map(([name, control]) => [name, control.text]));
  const isShown = (field) => !controls.get(field.name).element.hidden;

  function showWhatApplies() {
    const texts = allTexts();
    for (const { field, element: row } of controls.values())
      row.hidden = field.when ? !field.when(texts) : false;
    for (const [root, fields] of groups) root.hidden = !fields.some(isShown);
  }

  /** Fields that `texts` lacks get their example. A folded group opens if it holds anything else. */
  function load(texts) {
    for (const [name, control] of controls) {
      const example = control.field.example ?? "";
      control.text = texts[name] ?? example;
      if (control.text !== example) control.unfold();
    }
    showWhatApplies();
  }

  function valueOf(field) {
    const { text } = controls.get(field.name);
    if (text !== "") return field.read(text);
    if (field.empty === undefined) throw new Fault("Fill this in.");
    return undefined;
  }

  return {
    load,
    isShown,

    /** On a phone the results are under the fields, so only a section's first group begins open. */
    group({ title, fields, folded = false }, index) {
      const open = !folded && (index === 0 || !matchMedia("(max-width: 700px)").matches);
      const root = element("details.group", { open }, element("summary", title), fields.map(add));
      groups.set(root, fields);
      return root;
    },

    controls: (fields) => element("div.card.controls", fields.map(add)),

    /** The texts that an address needs: all but those that are empty, and open empty. */
    texts() {
      const needed = ([name, text]) => text !== "" || controls.get(name).field.example;
      return Object.fromEntries(Object.entries(allTexts()).filter(needed));
    },

    change(texts) {
      load({ ...allTexts(), ...texts });
      onChange();
    },

    read(fields) {
      const [values, faults] = [{}, new Map()];
      for (const field of fields.filter(isShown)) {
        try {
          values[field.name] = valueOf(field);
        } catch (fault) {
          if (!(fault instanceof Fault)) throw fault;
          faults.set(field, fault.message);
        }
      }
      return { values, faults };
    },

    /** Sections share fields, so each has its own faults, and a field shows the first section's. */
    showFaults(section, faults) {
      faultsBySection.set(section, faults);
      const all = [...faultsBySection.values()].flatMap((ofSection) => [...ofSection]);
      for (const [name, control] of controls)
        control.showFault(all.find(([field]) => field.name === name)?.[1]);
    },

    focus(field) {
      const control = controls.get(field.name);
      control.unfold();
      control.input.focus();
    },
  };
}
