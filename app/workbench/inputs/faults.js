// Finds the field that each of the API's errors points at, and puts the error in the form's words.

/** `placed` maps fields to messages. `rest` has the messages that belong to none. */
export function placeProblem(problem, shownFields) {
  const isShown = (field) => shownFields.some((shown) => shown.name === field.name);
  const fields = (problem.call.fields ?? []).filter(isShown);
  const [placed, rest] = [new Map(), []];
  for (const { pointer, detail } of problem.errors) {
    const field = fieldAt(pointer, fields);
    const message = inWords(detail, fields);
    if (!field) rest.push(message);
    else if (!placed.has(field)) placed.set(field, message);
  }
  if (placed.size === 0 && rest.length !== 1) rest.unshift(problem.message);
  return { placed, rest };
}

/** The field at the pointer or around it. Failing that, the first field within an inner object. */
function fieldAt(pointer, fields) {
  const holds = (outer, inner) => `${inner}/`.startsWith(`${outer}/`);
  const placed = fields.filter((field) => field.pointer);
  const isInner = pointer.lastIndexOf("/") > 0 || pointer === "/rating";
  return (
    placed.find((field) => holds(field.pointer, pointer)) ??
    placed.find((field) => isInner && holds(pointer, field.pointer))
  );
}

/** The API writes `premium_term` where the form says "Premium term", and asks for decimals in place of percent. */
function inWords(detail, fields) {
  const sentences = detail.split(/(?<=\.) (?=[A-Z])/);
  const kept = sentences.filter((sentence, index) => index === 0 || !sentence.includes("as a decimal"));
  return kept.join(" ").replace(/`([^`]*)`/g, (_, name) => {
    const named = fields.filter((field) => field.pointer?.endsWith(`/${name}`));
    const chosen = fields.flatMap((field) => field.choices ?? []).find(([value]) => value === name);
    return `“${named.length === 1 ? named[0].label : (chosen?.[1] ?? name)}”`;
  });
}
