// Makes a call from fields, each value at its field's JSON pointer.

/** Empty fields are left out, so the API's defaults hold. `fixed` has further values, by pointer. */
export function callFrom(path, fields, values, fixed = {}) {
  const body = {};
  for (const [pointer, value] of Object.entries(fixed)) put(body, pointer, value);
  for (const field of fields) {
    const value = values[field.name];
    if (field.pointer && value !== undefined)
      put(body, field.pointer, field.sent ? field.sent(value) : value);
  }
  const { basis, policy } = body; // first, where a reader of the request looks for them
  return { path, body: { basis, policy, ...body }, fields };
}

/** The same field, for a request that has it in another place. */
export function at(pointer, field) {
  return { ...field, pointer };
}

function put(body, pointer, value) {
  const steps = pointer.split("/").slice(1);
  const last = steps.pop();
  steps.reduce((parent, step) => (parent[step] ??= {}), body)[last] = value;
}
