// A view and its inputs as `#policy?age=40`. Browsers do not send that part, so it reaches no log.

export function readAddress() {
  const [, view, query] = location.hash.match(/^#?([^?]*)\??(.*)$/s);
  return { view, texts: Object.fromEntries(new URLSearchParams(query)) };
}

export function addressOf(view, texts = {}) {
  const query = new URLSearchParams(texts).toString();
  return query ? `#${view}?${query}` : `#${view}`;
}
