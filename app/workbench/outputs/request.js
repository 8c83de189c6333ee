// The requests behind a section, as curl commands to copy.

import { button, element } from "../dom.js";
import { curlCommand } from "../service/curl.js";

export function requestPanel() {
  const command = element("pre", { tabindex: 0, role: "group", "aria-label": "curl command" });
  const [paths, origin, status] = [
    element("code"),
    element("span.note"),
    element("span", { role: "status" }),
  ];
  const root = element(
    "details.card.request",
    { hidden: true },
    element("summary", "Request as curl", paths, origin),
    command,
    element("div.actions", button("Copy", copy), status),
  );

  async function copy() {
    try {
      await navigator.clipboard.writeText(command.textContent);
      status.textContent = "Copied.";
    } catch {
      // Browsers give the clipboard only to https and localhost.
      getSelection().selectAllChildren(command);
      status.textContent = "Selected: press Ctrl+C or ⌘C.";
    }
  }

  return {
    element: root,
    /** A call that is `unlisted` is one of a series, whose first stands for it. */
    show(calls, answers) {
      const listed = calls.filter((call) => !call.unlisted);
      const meta = answers.find((answer) => answer.meta)?.meta;
      root.hidden = listed.length === 0;
      command.textContent = listed.map(curlCommand).join("\n\n");
      paths.textContent = [...new Set(listed.map((call) => call.path))].join("  ");
      origin.textContent = meta && answers.length === 1 ? originOf(meta) : "";
      status.textContent = "";
    },
  };
}

export function originOf({ version, basis_fingerprint: fingerprint }) {
  return `thiele ${version}${fingerprint ? ` · basis ${fingerprint}` : ""}`;
}
