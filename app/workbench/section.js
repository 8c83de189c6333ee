// A section turns the form's values into requests, and their answers into figures.
//
// Its definition has `groups` of fields for the side, `controls` for above the results, the fields that it
// `borrows` from another section, and `create(tools)`, which gives:
//   element                     its results
//   load(values, send)          makes the requests, and resolves to what `draw` needs
//   draw(loaded, values)        fills in the results
// and, where it needs them:
//   aboveFields, belowFields    more for the side
//   places(warning)             true for a warning that `draw` shows beside its subject
//   remedies(problem)           buttons to offer beside an error
//   waitsFor()                  the label of a button, where a change must not start a request by itself

import { button, element, fill } from "./dom.js";
import { placeProblem } from "./inputs/faults.js";
import { notices } from "./outputs/notices.js";
import { requestPanel } from "./outputs/request.js";
import { Problem, send } from "./service/api.js";
import { inOrder } from "./service/order.js";

export function createSection(definition, form) {
  const { name, title, summary, groups = [], controls = [], borrows = [] } = definition;
  const fields = [...groups.flatMap((group) => group.fields), ...controls, ...borrows];
  const requests = inOrder({ overlapping: controls.length > 0 });
  const results = definition.create({ form, run, cancel: () => stop("Cancelled.", "Start again") });
  const [message, warnings, request] = [element("div.message", { role: "alert" }), notices(), requestPanel()];
  const output = element("div.output", { tabindex: -1 }, warnings.element, results.element);
  const skip = button("Skip to the results", () => output.focus(), { class: "skip" });
  const root = element(
    "section.section",
    { id: name, "aria-label": title, tabindex: -1 },
    summary && element("header", element("h2", title), element("p", summary)),
    element("div.side", skip, results.aboveFields, groups.map(form.group), results.belowFields),
    element("div.results", controls.length > 0 && form.controls(controls), message, output, request.element),
  );
  let lastInputs;

  /** The state is `busy`, `current` or `outdated`. Outdated figures are dimmed, inert and never printed. */
  function setState(state, ...words) {
    root.dataset.state = state;
    output.ariaBusy = state === "busy";
    if (state !== "busy") output.inert = state === "outdated";
    fill(message, words.length > 0 && element("div.problem", words));
  }

  function stop(reason, remedy) {
    requests.abandon();
    setState("outdated", element("span", reason), remedy && button(remedy, run));
  }

  function showFaults(faults) {
    form.showFaults(name, faults);
    if (faults.size === 0) return;
    const links = [...faults.keys()].map((field) => button(field.label, () => form.focus(field)));
    stop("There are no figures for these inputs. Please correct:");
    message.firstChild.append(...links);
  }

  function refresh() {
    const { values, faults } = form.read(fields);
    const inputs = JSON.stringify([values, [...faults.values()]]);
    if (inputs === lastInputs) return;
    lastInputs = inputs;
    const awaited = faults.size === 0 && results.waitsFor?.();
    if (!awaited) return run();
    showFaults(faults);
    stop("The inputs have changed.", awaited);
  }

  function run() {
    const { values, faults } = form.read(fields);
    if (faults.size > 0) return showFaults(faults);
    const [calls, answers] = [[], []];
    setState("busy");
    requests.start({
      load: (signal) =>
        results.load(values, async (call) => {
          calls.push(call);
          const answer = await send(call, signal);
          answers.push(answer);
          return answer;
        }),
      show(loaded, isLatest) {
        root.dataset.drawn = "";
        results.draw(loaded, values);
        warnings.show(answers.flatMap((answer) => answer.warnings).filter((one) => !results.places?.(one)));
        request.show(calls, answers);
        if (!isLatest) return;
        showFaults(new Map());
        setState("current");
      },
      fail(problem) {
        request.show(calls, []);
        if (!(problem instanceof Problem)) {
          stop("The workbench could not show this answer.");
          throw problem;
        }
        const { placed, rest } = placeProblem(problem, fields.filter(form.isShown));
        showFaults(placed);
        if (placed.size === 0) stop(rest.shift(), problem.status !== 422 && "Try again");
        const items = rest.map((text) => element("li", text));
        if (items.length > 0) message.firstChild.append(element("ul", items));
        message.firstChild.append(...(results.remedies?.(problem) ?? []));
      },
    });
  }

  function goTo() {
    root.scrollIntoView();
    root.focus({ preventScroll: true });
  }

  return { element: root, title, refresh, goTo };
}
